/* All that a call asks of the register. The other files of a call only keep lists and send messages. */
#include <inttypes.h>

#include <osmocom/core/utils.h>

#include "host.h"

/* ---- Answers ---- */

/* Logs an error or a refusal. An error leaves the decision unwritten, so it is given a cause here. */
static bool granted(erec_status status, erec_decision *decision)
{
	if (status != EREC_OK) {
		LOGP(DCALL, LOGL_NOTICE, "the register gave no answer: %s\n", erec_status_text(status));
		decision->cause = CAUSE_NETWORK_FAILURE;
	} else if (decision->outcome == EREC_REFUSED) {
		LOG_CALL(decision, LOGL_NOTICE, "refused: %s", erec_reason_name(decision->reason));
	}
	return status == EREC_OK && decision->outcome != EREC_REFUSED;
}

/* There is no reply to what was no GCC or BCC message. */
static void answer(struct conn *conn, const erec_decision *decision)
{
	uint8_t reply[EREC_REPLY_SIZE];
	size_t len;
	if (erec_reply(decision, reply, sizeof reply, &len) == EREC_OK)
		a_send_dtap(conn, reply, len);
}

/* TERMINATION with a cause of the host's own, or with 0 the CONNECT. */
void call_tell(struct conn *conn, uint8_t cause)
{
	conn->setup.cause = cause;
	answer(conn, &conn->setup);
}

/* TERMINATION REJECT that this register has not decided. */
void call_reject(struct conn *conn, uint8_t cause)
{
	erec_decision decision = conn->setup;
	decision.operation = EREC_OPERATION_TERMINATE;
	decision.outcome = EREC_REFUSED;
	decision.cause = cause;
	conn->ending = false;
	answer(conn, &decision);
}

/* ---- The life of a call ---- */

/* A decision's area is lent only until the reader's next use, and the call outlasts that. */
static struct call *keep(struct call *call, const erec_decision *decision)
{
	erec_area_hold(decision->area);
	erec_area_drop(call->area);
	call->id = decision->call;
	call->area = decision->area;
	erec_area_get(call->area, &call->info);
	erec_area_channel(call->area, &call->channel);
	return call;
}

/* The call that a request starts or meets, or NULL. */
static struct call *claim(const erec_request *request, erec_decision *decision)
{
	*decision = (erec_decision){ .size = sizeof *decision, .transaction = EREC_NONE };
	granted(erec_setup(reader, request, now_ms(), decision), decision);

	/* The register and the host may differ: either has lost a call that the other still has. */
	struct call *call = call_by_reference(decision->service, decision->reference);
	if (decision->holder && !call_by_id(decision->holder) && erec_release(reader, decision->holder) == EREC_OK)
		return claim(request, decision);
	if (decision->call && call) {
		erec_area_drop(call->area);
		call_clear(call, CAUSE_NETWORK_FAILURE);
	}
	return decision->call ? keep(call_new(), decision) : call_by_id(decision->holder);
}

static void set_up_area(struct call *call)
{
	erec_bsc bsc = { .size = sizeof bsc };
	erec_peer peer = { .size = sizeof peer };

	for (size_t i = 0; erec_area_bsc(call->area, i, &bsc) == EREC_OK; i++) {
		for (uint32_t cell = 0; cell < bsc.cell_count; cell++)
			leg_cell(call, bsc.cells[cell], bsc.name, bsc.address);
	}
	/* A relay's area lists the dispatchers too, but only the anchor calls them. */
	for (size_t i = 0; !call->info.anchor && erec_area_dispatcher(call->area, i, &peer) == EREC_OK; i++)
		leg_dispatcher(call, peer.name, peer.number);
	for (size_t i = 0; erec_area_relay(call->area, i, &peer) == EREC_OK; i++)
		leg_relay(call, peer.name, peer.number);
	call_now_runs(call);
}

/* A relay sets up nothing until the anchor prepares it. */
static void start(struct call *call)
{
	if (!call->info.anchor)
		set_up_area(call);
	else if (!line_call_anchor(&call->info, &call->originator))
		call_release(call, CAUSE_NETWORK_FAILURE);
}

/* A distant cell is left to its own MSC. */
static void add_lack(void *data, const erec_lack *lack)
{
	struct call *call = data;
	if (lack->kind == EREC_LACK_CELL)
		leg_cell(call, lack->cell, lack->name, lack->address);
	else if (lack->kind == EREC_LACK_DISPATCHER && !call->info.anchor)
		leg_dispatcher(call, lack->name, lack->number);
	else if (lack->kind == EREC_LACK_RELAY)
		leg_relay(call, lack->name, lack->number);
}

/* This also ends a relay's wait for an anchor that never answers. */
void call_refresh(void *data)
{
	struct call *call = data;
	if (erec_refresh(reader, call->id, now_ms()) == EREC_OK)
		call_refresh_later(call);
	else
		call_release(call, CAUSE_NETWORK_FAILURE);
}

/* After erec_terminate the release is harmless. */
void call_release(struct call *call, uint8_t cause)
{
	erec_release(reader, call->id);
	erec_area_drop(call->area);
	call_clear(call, cause);
}

/* ---- Mobiles ---- */

void call_first_message(struct conn *conn, erec_cell cell, const uint8_t *layer3, size_t len)
{
	erec_request request = { .size = sizeof request, .cell = cell, .message = layer3, .message_len = len };
	erec_message message = { .size = sizeof message, .tmsi = EREC_NO_TMSI };
	uint8_t kind;

	/* Authentication comes before the claim. What cannot be read, erec_setup refuses with its cause. */
	if (erec_decode(layer3, len, &message) == EREC_OK)
		LOGP(DCALL, LOGL_INFO, "would authenticate IMSI '%s' or TMSI %08x, with key sequence %u\n",
		     message.imsi, message.tmsi, message.key_sequence);
	conn->tmsi = message.tmsi;

	struct call *call = conn->call = claim(&request, &conn->setup);
	if (erec_caller_get(conn->setup.caller, &kind, conn->imsi, sizeof conn->imsi) || kind != EREC_CALLER_IMSI)
		conn->imsi[0] = '\0';
	if (conn->setup.call) {
		call->talker = conn;
		OSMO_STRLCPY_ARRAY(call->originator.imsi, conn->imsi);
		OSMO_STRLCPY_ARRAY(call->originator.functional_number, message.functional_number);
	}
	if (call && (call->running || !call->info.anchor))
		erec_lacks(&conn->setup, add_lack, call);
	if (conn->setup.call)
		start(call);
	else
		answer(conn, &conn->setup);
}

/* TERMINATION REQUEST names no mobile, so the host does, and the call too. */
void call_later_message(struct conn *conn, const uint8_t *layer3, size_t len)
{
	struct call *call = conn->call;
	erec_message message = { .size = sizeof message };
	erec_decision decision = { .size = sizeof decision, .transaction = EREC_NONE };
	erec_request request = {
		.size = sizeof request, .cell = conn->setup.cell, .message = layer3, .message_len = len,
		.imsi = *conn->imsi ? conn->imsi : NULL, .call = call ? call->id : 0,
		.tmsi = conn->tmsi, .flags = conn->tmsi == EREC_NO_TMSI ? 0 : EREC_HAS_TMSI,
	};

	if (erec_decode(layer3, len, &message) != EREC_OK || message.kind != EREC_MESSAGE_TERMINATION_REQUEST)
		return;
	conn->setup.transaction = message.transaction;
	conn->ending = true;
	/* Without an IMSI the anchor cannot tell one mobile from another, so only the talker may ask. */
	if (!call || (call->info.anchor && !request.imsi && conn != call->talker))
		call_reject(conn, CAUSE_NOT_ORIGINATOR);
	/* A relay keeps its claim and its cells until the anchor releases the call (TS 29.002 §10.5.3). */
	else if (call->info.anchor)
		line_ask_to_end(call, conn->imsi);
	else if (granted(erec_terminate(reader, &request, now_ms(), &decision), &decision))
		call_release(call, CAUSE_NORMAL);
	else
		call_reject(conn, decision.cause);
}

/* ---- Dispatchers, the operator and other MSCs ---- */

/* The operator has no calling number. */
static erec_request from_number(const char *calling, const char *called)
{
	return (erec_request){ .size = sizeof(erec_request), .calling = calling, .called = called,
			       .kind = calling ? EREC_REQUEST_DISPATCHER : EREC_REQUEST_OPERATOR };
}

/* Another MSC has said who may end the call, and whom dispatchers are to be shown. */
static void name_originator(struct call *call, const struct originator *who)
{
	erec_originator originator = { .size = sizeof originator, .talker = EREC_NONE,
				       .imsi = *who->imsi ? who->imsi : NULL,
				       .functional_number = *who->functional_number ? who->functional_number : NULL };
	call->originator = *who;
	erec_name_originator(reader, call->id, &originator);
}

/* Starts or joins a call; only a relay names an originator. Gives 0, or the cause of the refusal. */
uint8_t call_dial(const char *calling, const char *called, const struct originator *originator)
{
	erec_request request = from_number(calling, called);
	erec_area_info area = { .size = sizeof area };
	erec_decision decision;
	struct call *call = claim(&request, &decision);

	if (decision.outcome == EREC_JOINED)
		LOG_CALL(&decision, LOGL_INFO, "would connect %s, presenting functional number '%.*" PRIu64 "'",
			 calling ?: "the operator", (int)decision.functional_digits, decision.functional_number);
	if (decision.call && (*originator->imsi || *originator->functional_number))
		name_originator(call, originator);
	if (decision.call)
		start(call);
	/* A relay accepts anybody here, without a claim, and leaves the check to the anchor. Under the
	 * call's own number a dispatcher would escape that, so only the operator is passed on. */
	else if (decision.outcome == EREC_ACCEPTED && erec_area_get(decision.area, &area) == EREC_OK)
		return !calling && line_call_anchor(&area, originator) ? 0 : CAUSE_NETWORK_FAILURE;
	return decision.cause;
}

/* A dispatcher's tones, or with none the wish to end a call. Gives 0, or the cause of the refusal. */
uint8_t call_command(const char *calling, const char *called, const char *imsi, const char *tones)
{
	erec_request request = from_number(calling, called);
	erec_decision decision = { .size = sizeof decision };

	/* A relay leaves this to the anchor, where the dispatchers are: its register would free the claim. */
	struct call *call = call_relayed(called);
	if (call) {
		if (!calling)
			line_ask_to_end(call, "");
		return CAUSE_NOT_ORIGINATOR;
	}

	request.imsi = imsi;
	if (!granted(tones ? erec_dtmf(reader, &request, tones, now_ms(), &decision) :
			     erec_terminate(reader, &request, now_ms(), &decision), &decision))
		return decision.cause;
	call = call_by_id(decision.call ?: decision.holder);
	if (call && decision.operation == EREC_OPERATION_TERMINATE)
		call_release(call, CAUSE_NORMAL);
	else if (call)
		call_set_downlink(call, decision.operation == EREC_OPERATION_UNMUTE);
	return 0;
}

/* SET PARAMETER to the talker, on whichever MSC he is. */
void call_set_downlink(struct call *call, bool heard)
{
	erec_message message = { .size = sizeof message, .kind = EREC_MESSAGE_SET_PARAMETER, .service = call->info.service,
				 .attributes = (heard ? EREC_ATTRIBUTE_DOWNLINK : 0) | EREC_ATTRIBUTE_UPLINK |
					       EREC_ATTRIBUTE_COMMUNICATION | EREC_ATTRIBUTE_ORIGINATOR };
	uint8_t layer3[EREC_REPLY_SIZE];
	size_t len;

	legs_tell_relays(call, "downlink", heard);
	if (!call->talker)
		return;
	message.transaction = call->talker->setup.transaction ^ 8;
	if (erec_encode(&message, layer3, sizeof layer3, &len) == EREC_OK)
		a_send_dtap(call->talker, layer3, len);
}

/* Prepare Group Call, at a relay. It continues a call that waits for it, and replaces one that runs. */
void call_prepare(uint8_t service, uint32_t reference, const struct originator *originator)
{
	erec_decision decision = { .size = sizeof decision };
	struct call *call = call_by_reference(service, reference);

	if (call && call->running)
		call_release(call, CAUSE_NETWORK_FAILURE);
	if (!granted(erec_prepare(reader, service, reference, now_ms(), &decision), &decision))
		return;
	call = keep(call_by_reference(service, reference) ?: call_new(), &decision);
	name_originator(call, originator);
	set_up_area(call);
}
