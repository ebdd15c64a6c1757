/* Call control: asks the register, answers the mobile, and keeps the call's lease. */
#include <inttypes.h>
#include <stdio.h>

#include <osmocom/core/utils.h>

#include "host.h"

/* A line that leads with the call's reference, where there is one. */
#define LOG_CALL(decision, level, format, ...) \
	LOGP(DCALL, level, "%.*u%s" format "\n", (decision)->reference_digits, (decision)->reference, \
	     (decision)->reference_digits ? ": " : "", ##__VA_ARGS__)

static void answer(struct conn *conn, const erec_decision *decision)
{
	uint8_t reply[EREC_REPLY_SIZE];
	size_t len;
	/* There is none to what was no GCC or BCC message. */
	if (erec_reply(decision, reply, sizeof reply, &len) == EREC_OK)
		a_send_dtap(conn, reply, len);
}

/* Where an MSC sends VGCS/VBS SETUP and ASSIGNMENT REQUEST, calls the dispatchers,
 * and prepares the relays. */
static void set_up_area(const erec_decision *decision, const erec_area_info *area)
{
	erec_bsc bsc = { .size = sizeof bsc };
	erec_peer peer = { .size = sizeof peer };

	for (size_t i = 0; erec_area_bsc(decision->area, i, &bsc) == EREC_OK; i++) {
		for (uint32_t cell = 0; cell < bsc.cell_count; cell++)
			LOG_CALL(decision, LOGL_INFO, "would set up cell %u-%u%s%s", bsc.cells[cell].lac,
				 bsc.cells[cell].ci, bsc.name ? " on BSC " : "", bsc.name ? bsc.name : "");
	}
	for (size_t i = 0; erec_area_dispatcher(decision->area, i, &peer) == EREC_OK; i++)
		LOG_CALL(decision, LOGL_INFO, "would call dispatcher %s at %s, presenting %s and functional number %" PRIu64,
			 peer.name, peer.number, area->number, decision->functional_number);
	for (size_t i = 0; erec_area_relay(decision->area, i, &peer) == EREC_OK; i++)
		LOG_CALL(decision, LOGL_INFO, "would prepare relay %s", peer.name);
}

/* Three times in each lease, so that one late turn of the loop loses nothing. */
static void refresh_later(struct conn *conn)
{
	uint32_t ms = lease_ms / 3;
	osmo_timer_schedule(&conn->refresh, ms / 1000, ms % 1000 * 1000);
}

static void refresh(void *data)
{
	struct conn *conn = data;
	if (erec_refresh(reader, conn->setup.call, now_ms()) == EREC_OK) {
		refresh_later(conn);
		return;
	}
	LOG_CALL(&conn->setup, LOGL_ERROR, "has lost its reference");
	call_abort(conn, CAUSE_NETWORK_FAILURE);
	a_clear(conn);
}

static void start(struct conn *conn)
{
	erec_area_info area = { .size = sizeof area };

	/* The area is lent only until the reader's next use, and the call outlasts that. */
	erec_area_hold(conn->setup.area);
	conn->in_call = true;
	erec_area_get(conn->setup.area, &area);
	if (area.anchor) {
		/* No CONNECT before the anchor has prepared the call, and this host has no MAP. */
		LOG_CALL(&conn->setup, LOGL_NOTICE, "would pass the call to anchor %s", area.anchor);
		call_abort(conn, CAUSE_NETWORK_FAILURE);
		return;
	}
	set_up_area(&conn->setup, &area);

	osmo_timer_setup(&conn->refresh, refresh, conn);
	refresh_later(conn);
	/* This host carries no speech, so the whole call counts as silence. */
	osmo_timer_del(&conn->idle);
	if (area.no_activity_s)
		osmo_timer_schedule(&conn->idle, OSMO_MIN(area.no_activity_s, INT32_MAX), 0);
	answer(conn, &conn->setup);
}

static bool failed(erec_status status)
{
	if (status != EREC_OK)
		LOGP(DCALL, LOGL_ERROR, "the register gave no answer: %s\n", erec_status_text(status));
	return status != EREC_OK;
}

/* The first message of a connection. */
void call_setup(struct conn *conn, erec_cell cell, const uint8_t *layer3, size_t len)
{
	erec_request request = { .size = sizeof request, .cell = cell, .message = layer3, .message_len = len };

	conn->setup = (erec_decision){ .size = sizeof conn->setup };
	if (failed(erec_setup(reader, &request, now_ms(), &conn->setup)))
		return;
	if (conn->setup.outcome == EREC_ACCEPTED) {
		start(conn);
		return;
	}
	LOG_CALL(&conn->setup, LOGL_NOTICE, "set-up in cell %u-%u refused: %s", cell.lac, cell.ci,
		 erec_reason_name(conn->setup.reason));
	answer(conn, &conn->setup);
}

/* A later message. TERMINATION REQUEST names no mobile, so the host does, and the call too. */
void call_message(struct conn *conn, const uint8_t *layer3, size_t len)
{
	erec_request request = { .size = sizeof request, .cell = conn->setup.cell, .message = layer3, .message_len = len };
	erec_decision decision = { .size = sizeof decision };
	char identity[EREC_NUMBER_SIZE];
	uint8_t kind = 0;

	erec_caller_get(conn->setup.caller, &kind, identity, sizeof identity);
	if (kind == EREC_CALLER_IMSI)
		request.imsi = identity;
	else if (kind == EREC_CALLER_TMSI && sscanf(identity, "%" SCNx32, &request.tmsi) == 1)
		request.flags = EREC_HAS_TMSI;
	/* The connection's own call, or the one that it was told to join. */
	request.call = conn->setup.call ? conn->setup.call : conn->setup.holder;

	if (failed(erec_terminate(reader, &request, now_ms(), &decision)))
		return;
	answer(conn, &decision);
	if (decision.outcome != EREC_ACCEPTED) {
		LOG_CALL(&decision, LOGL_NOTICE, "termination refused: %s", erec_reason_name(decision.reason));
		return;
	}
	/* The originator may have come back on another connection than the call's. */
	struct conn *owner = a_conn_of_call(decision.call);
	if (owner && owner != conn)
		a_clear(owner);
	if (owner == conn || !conn->in_call)
		a_clear(conn);
}

/* Ends a connection's call for a reason of the host's own. */
void call_abort(struct conn *conn, uint8_t cause)
{
	if (!conn->in_call)
		return;
	conn->setup.cause = cause;
	answer(conn, &conn->setup);
	call_release(conn);
}

/* Every way out of a call comes here. After erec_terminate the release is harmless. */
void call_release(struct conn *conn)
{
	erec_area_info area = { .size = sizeof area };

	if (!conn->in_call)
		return;
	erec_area_get(conn->setup.area, &area);
	LOG_CALL(&conn->setup, LOGL_INFO, "released in %zu cells", area.cell_count);
	osmo_timer_del(&conn->refresh);
	erec_release(reader, conn->setup.call);
	erec_area_drop(conn->setup.area);
	conn->in_call = false;
}
