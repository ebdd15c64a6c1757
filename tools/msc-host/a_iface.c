/* The A interface, without SCCP: one BSSAP message (TS 48.006 §9.3) in each datagram.
 * A datagram that starts with a letter is for lines.c. */
#include <ctype.h>
#include <errno.h>
#include <netinet/in.h>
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

/* How long a connection may stay without being a talker's. */
#define IDLE_S 10

static struct osmo_fd socket_fd;
static LLIST_HEAD(conns);

/* Nothing ever goes to another address than this. */
void a_send(uint16_t port, const void *data, size_t len)
{
	struct sockaddr_in to = { .sin_family = AF_INET, .sin_port = htons(port), .sin_addr.s_addr = htonl(INADDR_LOOPBACK) };
	if (sendto(socket_fd.fd, data, len, 0, (struct sockaddr *)&to, sizeof to) < 0)
		LOGP(DA, LOGL_ERROR, "cannot send: %s\n", strerror(errno));
}

static void transmit(uint16_t port, struct msgb *msg)
{
	a_send(port, msg->data, msg->len);
	msgb_free(msg);
}

void a_send_dtap(struct conn *conn, const uint8_t *layer3, size_t len)
{
	struct msgb *msg = msgb_alloc_headroom(len + sizeof(struct dtap_header) + 1, sizeof(struct dtap_header), "DTAP");
	memcpy(msgb_put(msg, len), layer3, len);
	gsm0808_prepend_dtap_header(msg, 0);
	transmit(conn->port, msg);
}

/* TS 48.008 §3.2.1.50. */
void a_send_vgcs_setup(uint16_t port, const erec_channel *channel)
{
	struct msgb *msg = msgb_alloc_headroom(BSSMAP_MSG_SIZE, BSSMAP_MSG_HEADROOM, "VGCS/VBS SETUP");
	msgb_v_put(msg, BSS_MAP_MSG_VGCS_VBS_SETUP);
	msgb_tlv_put(msg, GSM0808_IE_GROUP_CALL_REFERENCE, sizeof channel->reference, channel->reference);
	msgb_tlv_put(msg, GSM0808_IE_PRIORITY, 1, &channel->priority);
	msgb_tv_push(msg, BSSAP_MSG_BSS_MANAGEMENT, msgb_length(msg));
	transmit(port, msg);
}

void a_send_clear(uint16_t port)
{
	transmit(port, gsm0808_create_clear_command(GSM0808_CAUSE_CALL_CONTROL));
}

/* A call goes on without its originator, who may come back in another cell. */
static void clear(struct conn *conn)
{
	if (conn->call && conn->call->talker == conn)
		conn->call->talker = NULL;
	a_send_clear(conn->port);
	osmo_timer_del(&conn->idle);
	llist_del(&conn->entry);
	talloc_free(conn);
}

/* A call has ended. Its talker, and whoever asked for that, get TERMINATION. */
void a_leave(struct call *call, uint8_t cause)
{
	struct conn *conn, *next;
	llist_for_each_entry_safe(conn, next, &conns, entry) {
		if (conn->call != call)
			continue;
		conn->call = NULL;
		if (conn == call->talker || conn->ending) {
			call_tell(conn, cause);
			clear(conn);
		}
	}
}

static void on_idle(void *data)
{
	struct conn *conn = data;
	if (conn->call && conn->call->talker == conn)
		osmo_timer_schedule(&conn->idle, IDLE_S, 0);
	else
		clear(conn);
}

static struct conn *conn_of(uint16_t port)
{
	struct conn *conn;
	llist_for_each_entry(conn, &conns, entry) {
		if (conn->port == port)
			return conn;
	}
	return NULL;
}

/* The connection on which a subscriber has asked to end a call. */
struct conn *a_conn_ending(const struct call *call, const char *imsi)
{
	struct conn *conn;
	llist_for_each_entry(conn, &conns, entry) {
		if (conn->call == call && conn->ending && strcmp(conn->imsi, imsi) == 0)
			return conn;
	}
	return NULL;
}

static struct conn *conn_new(uint16_t port)
{
	struct conn *conn = talloc_zero(NULL, struct conn);
	OSMO_ASSERT(conn);
	conn->port = port;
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
static bool complete_layer3(uint16_t port, const uint8_t *ies, size_t len)
{
	struct tlv_parsed parsed;
	erec_cell cell;

	/* A fault after the two elements that matter must not cost an emergency call. */
	osmo_bssap_tlv_parse(&parsed, ies, len);
	const struct tlv_p_entry *layer3 = TLVP_GET(&parsed, GSM0808_IE_LAYER_3_INFORMATION);
	if (!layer3 || !read_cell(&cell, TLVP_GET(&parsed, GSM0808_IE_CELL_IDENTIFIER)))
		return false;
	call_first_message(conn_new(port), cell, layer3->val, layer3->len);
	return true;
}

/* False for what is malformed, or does not fit the state of the connection. */
static bool receive(uint16_t port, const uint8_t *data, size_t len)
{
	struct conn *conn = conn_of(port);

	if (len < 3)
		return false;
	if (data[0] == BSSAP_MSG_DTAP && data[2] == len - 3 && conn) {
		call_later_message(conn, data + 3, len - 3);
		return true;
	}
	if (data[0] != BSSAP_MSG_BSS_MANAGEMENT || data[1] != len - 2)
		return false;
	switch (data[2]) {
	case BSS_MAP_MSG_COMPLETE_LAYER_3:
		return !conn && complete_layer3(port, data + 3, len - 3);
	case BSS_MAP_MSG_CLEAR_RQST:
		if (conn)
			clear(conn);
		return true;
	default:
		return data[2] == BSS_MAP_MSG_CLEAR_COMPLETE;
	}
}

static int on_readable(struct osmo_fd *ofd, unsigned int what)
{
	char data[512] = ""; /* Longer than any BSSAP message, so one that is cut fails its length. */
	struct sockaddr_in peer;
	socklen_t peer_len = sizeof peer;

	ssize_t len = recvfrom(ofd->fd, data, sizeof data - 1, 0, (struct sockaddr *)&peer, &peer_len);
	if (len < 0)
		return 0;
	if (isalpha((unsigned char)*data)) {
		data[strcspn(data, "\r\n")] = '\0';
		if (!line_receive(ntohs(peer.sin_port), data))
			LOGP(DA, LOGL_NOTICE, "ignored the line %s\n", osmo_quote_str(data, -1));
	} else if (!receive(ntohs(peer.sin_port), (uint8_t *)data, len)) {
		LOGP(DA, LOGL_NOTICE, "ignored a message of %zd octets: %s\n", len, osmo_hexdump_nospc((uint8_t *)data, len));
	}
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
	calls_close();
	llist_for_each_entry_safe(conn, next, &conns, entry)
		clear(conn);
	osmo_fd_close(&socket_fd);
}
