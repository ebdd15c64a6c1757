/* The A interface, without SCCP: one BSSAP message (TS 48.006 §9.3) in each datagram. */
#include <errno.h>
#include <string.h>
#include <sys/socket.h>

#include <osmocom/core/msgb.h>
#include <osmocom/core/select.h>
#include <osmocom/core/socket.h>
#include <osmocom/core/talloc.h>
#include <osmocom/gsm/gsm0808.h>
#include <osmocom/gsm/gsm0808_utils.h>
#include <osmocom/gsm/tlv.h>

#include "host.h"

/* How long a connection may stay without a call. */
#define IDLE_S 10

static struct osmo_fd socket_fd;
static LLIST_HEAD(conns);

static void transmit(struct conn *conn, struct msgb *msg)
{
	if (sendto(socket_fd.fd, msg->data, msg->len, 0, (struct sockaddr *)&conn->peer, sizeof conn->peer) < 0)
		LOGP(DA, LOGL_ERROR, "cannot send: %s\n", strerror(errno));
	msgb_free(msg);
}

void a_send_dtap(struct conn *conn, const uint8_t *layer3, size_t len)
{
	struct msgb *msg = msgb_alloc_headroom(len + sizeof(struct dtap_header) + 1, sizeof(struct dtap_header), "DTAP");
	memcpy(msgb_put(msg, len), layer3, len);
	gsm0808_prepend_dtap_header(msg, 0);
	transmit(conn, msg);
}

/* Ends a connection, and any call that it has started. */
void a_clear(struct conn *conn)
{
	call_release(conn);
	transmit(conn, gsm0808_create_clear_command(GSM0808_CAUSE_CALL_CONTROL));
	osmo_timer_del(&conn->idle);
	llist_del(&conn->entry);
	talloc_free(conn);
}

static void on_idle(void *conn)
{
	call_abort(conn, CAUSE_NORMAL);
	a_clear(conn);
}

static struct conn *conn_of(const struct sockaddr_in *peer)
{
	struct conn *conn;
	llist_for_each_entry(conn, &conns, entry) {
		if (conn->peer.sin_port == peer->sin_port && conn->peer.sin_addr.s_addr == peer->sin_addr.s_addr)
			return conn;
	}
	return NULL;
}

/* The connection that started a call, if it still runs. */
struct conn *a_conn_of_call(uint64_t call)
{
	struct conn *conn;
	llist_for_each_entry(conn, &conns, entry) {
		if (conn->in_call && conn->setup.call == call)
			return conn;
	}
	return NULL;
}

static struct conn *conn_new(const struct sockaddr_in *peer)
{
	struct conn *conn = talloc_zero(NULL, struct conn);
	OSMO_ASSERT(conn);
	conn->peer = *peer;
	llist_add(&conn->entry, &conns);
	osmo_timer_setup(&conn->idle, on_idle, conn);
	osmo_timer_schedule(&conn->idle, IDLE_S, 0);
	return conn;
}

/* Cell Identifier (TS 48.008 §3.2.2.17), in the three forms that name one GSM cell. */
static bool read_cell(erec_cell *cell, const struct tlv_p_entry *ie)
{
	struct gsm0808_cell_id read;
	if (!ie || gsm0808_dec_cell_id(&read, ie->val, ie->len) < 0)
		return false;

	const struct osmo_cell_global_id *cgi = &read.id.global;
	switch (read.id_discr) {
	case CELL_IDENT_WHOLE_GLOBAL:
		*cell = (erec_cell){ cgi->lai.plmn.mcc, cgi->lai.plmn.mnc, cgi->lai.lac, cgi->cell_identity };
		return true;
	case CELL_IDENT_LAC_AND_CI:
		*cell = (erec_cell){ .lac = read.id.lac_and_ci.lac, .ci = read.id.lac_and_ci.ci };
		return true;
	case CELL_IDENT_CI:
		*cell = (erec_cell){ .ci = read.id.ci };
		return true;
	default:
		return false;
	}
}

/* COMPLETE LAYER 3 INFORMATION (TS 48.008 §3.2.1.32). */
static bool complete_layer3(const struct sockaddr_in *peer, const uint8_t *ies, size_t len)
{
	struct tlv_parsed parsed;
	erec_cell cell;

	/* A fault after the two elements that matter must not cost an emergency call. */
	osmo_bssap_tlv_parse(&parsed, ies, len);
	const struct tlv_p_entry *layer3 = TLVP_GET(&parsed, GSM0808_IE_LAYER_3_INFORMATION);
	if (!layer3 || !read_cell(&cell, TLVP_GET(&parsed, GSM0808_IE_CELL_IDENTIFIER)))
		return false;
	call_setup(conn_new(peer), cell, layer3->val, layer3->len);
	return true;
}

/* False for what is malformed, or does not fit the state of the connection. */
static bool receive(const struct sockaddr_in *peer, const uint8_t *data, size_t len)
{
	struct conn *conn = conn_of(peer);

	if (len < 3)
		return false;
	if (data[0] == BSSAP_MSG_DTAP && data[2] == len - 3 && conn) {
		call_message(conn, data + 3, len - 3);
		return true;
	}
	if (data[0] != BSSAP_MSG_BSS_MANAGEMENT || data[1] != len - 2)
		return false;
	switch (data[2]) {
	case BSS_MAP_MSG_COMPLETE_LAYER_3:
		return !conn && complete_layer3(peer, data + 3, len - 3);
	case BSS_MAP_MSG_CLEAR_RQST:
		if (conn)
			a_clear(conn);
		return true;
	default:
		return data[2] == BSS_MAP_MSG_CLEAR_COMPLETE;
	}
}

static int on_readable(struct osmo_fd *ofd, unsigned int what)
{
	uint8_t data[512]; /* Longer than any BSSAP message, so one that is cut fails its length. */
	struct sockaddr_in peer;
	socklen_t peer_len = sizeof peer;

	ssize_t len = recvfrom(ofd->fd, data, sizeof data, 0, (struct sockaddr *)&peer, &peer_len);
	if (len >= 0 && !receive(&peer, data, len))
		LOGP(DA, LOGL_NOTICE, "ignored a message of %zd octets: %s\n", len, osmo_hexdump_nospc(data, len));
	return 0;
}

int a_listen(uint16_t port)
{
	char bound[6] = "";

	osmo_fd_setup(&socket_fd, -1, OSMO_FD_READ, on_readable, NULL, 0);
	if (osmo_sock_init_ofd(&socket_fd, AF_INET, SOCK_DGRAM, IPPROTO_UDP, "127.0.0.1", port, OSMO_SOCK_F_BIND) < 0) {
		LOGP(DA, LOGL_FATAL, "cannot listen on 127.0.0.1:%u\n", port);
		return -1;
	}
	osmo_sock_get_local_ip_port(socket_fd.fd, bound, sizeof bound);
	LOGP(DA, LOGL_INFO, "listening on 127.0.0.1:%s\n", bound);
	return 0;
}

void a_close(void)
{
	struct conn *conn, *next;
	llist_for_each_entry_safe(conn, next, &conns, entry) {
		call_abort(conn, CAUSE_NETWORK_FAILURE);
		a_clear(conn);
	}
	osmo_fd_close(&socket_fd);
}
