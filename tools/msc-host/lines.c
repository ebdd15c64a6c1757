/* The console, and what stands for ISUP and MAP: one line of text in each datagram.
 *
 * From the operator:
 *     start NUMBER
 *     stop NUMBER
 *     calls
 *     route ADDRESS PORT                       where the MSC with that address listens
 * From a dispatcher, or with the subscriber from a relay:
 *     dial CALLING CALLED [imsi=.. fn=..]      IAM, with what Send Group Call End Signal says
 *     dtmf CALLING CALLED TONES
 *     end CALLING CALLED [imsi=..]             Process Group Call Signalling: release
 * From the anchor:
 *     prepare SERVICE REFERENCE imsi=.. fn=..  Prepare Group Call, with the originator
 *     downlink SERVICE REFERENCE 0|1           Forward Group Call Signalling: state attributes
 *     release SERVICE REFERENCE CAUSE          the answer to Send Group Call End Signal
 *     refuse CALLED CAUSE                      to a dial
 *     reject CALLED CAUSE imsi=..              to an end
 */
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include <osmocom/core/utils.h>

#include "host.h"

/* Stands for global title translation. */
static struct route {
	char address[EREC_NUMBER_SIZE];
	uint16_t port;
} routes[16];

/* The route to an address, or else a free one. */
static struct route *route_of(const char *address)
{
	for (size_t i = 0; i < ARRAY_SIZE(routes); i++) {
		if (!routes[i].port || strcmp(routes[i].address, address) == 0)
			return &routes[i];
	}
	return NULL;
}

uint16_t line_route(const char *address)
{
	struct route *route = route_of(address);
	if (route && route->port)
		return route->port;
	LOGP(DA, LOGL_ERROR, "no route to MSC '%s'\n", address);
	return 0;
}

void line_send(uint16_t port, const char *format, ...)
{
	char line[160];
	va_list arguments;
	va_start(arguments, format);
	vsnprintf(line, sizeof line, format, arguments);
	va_end(arguments);
	a_send(port, line, strlen(line));
}

/* A relay presents the call's own number as both numbers. */
bool line_call_anchor(const erec_area_info *area, const struct originator *who)
{
	uint16_t port = line_route(area->anchor_address);
	if (port)
		line_send(port, "dial %s %s imsi=%s fn=%s", area->number, area->number, who->imsi, who->functional_number);
	return port;
}

void line_ask_to_end(struct call *call, const char *imsi)
{
	uint16_t port = line_route(call->info.anchor_address);
	LOG_CALL(&call->info, LOGL_INFO, "asking anchor %s to end the call", call->info.anchor);
	if (port)
		line_send(port, "end %s %s imsi=%s", call->info.number, call->info.number, imsi);
}

static bool from_operator(const char *line)
{
	char number[EREC_NUMBER_SIZE];
	struct route *route;
	unsigned port;

	if (sscanf(line, "start %23s", number) == 1) {
		call_dial(NULL, number, &(struct originator){ 0 });
	} else if (sscanf(line, "stop %23s", number) == 1) {
		call_command(NULL, number, NULL, NULL);
	} else if (strcmp(line, "calls") == 0) {
		gcr_log_calls();
	} else if (sscanf(line, "route %23s %5u", number, &port) == 2 && port && port <= 65535 && (route = route_of(number))) {
		OSMO_STRLCPY_ARRAY(route->address, number);
		route->port = port;
	} else {
		return false;
	}
	return true;
}

static bool from_caller(uint16_t port, const char *line, const struct originator *who)
{
	char calling[EREC_NUMBER_SIZE], called[EREC_NUMBER_SIZE], tones[EREC_NUMBER_SIZE];
	uint8_t cause;

	if (sscanf(line, "dial %23s %23s", calling, called) == 2) {
		if ((cause = call_dial(calling, called, who)))
			line_send(port, "refuse %s %u", called, cause);
	} else if (sscanf(line, "end %23s %23s", calling, called) == 2) {
		if ((cause = call_command(calling, called, *who->imsi ? who->imsi : NULL, NULL)))
			line_send(port, "reject %s %u imsi=%s", called, cause, who->imsi);
	} else if (sscanf(line, "dtmf %23s %23s %23s", calling, called, tones) == 3) {
		call_command(calling, called, NULL, tones);
	} else {
		return false;
	}
	return true;
}

/* A word on a call that has ended meanwhile needs no action. */
static bool from_anchor(const char *line, const struct originator *who)
{
	char called[EREC_NUMBER_SIZE];
	uint8_t service, value;
	uint32_t reference;
	struct call *call;
	struct conn *conn;

	if (sscanf(line, "prepare %1hhu %8u", &service, &reference) == 2) {
		call_prepare(service, reference, who);
	} else if (sscanf(line, "downlink %1hhu %8u %1hhu", &service, &reference, &value) == 3) {
		if ((call = call_by_reference(service, reference)) && call->info.anchor)
			call_set_downlink(call, value);
	} else if (sscanf(line, "release %1hhu %8u %3hhu", &service, &reference, &value) == 3 && value) {
		if ((call = call_by_reference(service, reference)) && call->info.anchor)
			call_release(call, value);
	} else if (sscanf(line, "refuse %23s %3hhu", called, &value) == 2 && value) {
		if ((call = call_relayed(called)) && !call->running)
			call_release(call, value);
	} else if (sscanf(line, "reject %23s %3hhu", called, &value) == 2 && value) {
		LOGP(DCALL, LOGL_NOTICE, "the anchor does not end %s: cause %u\n", called, value);
		if ((call = call_relayed(called)) && (conn = a_conn_ending(call, who->imsi)))
			call_reject(conn, value);
	} else {
		return false;
	}
	return true;
}

bool line_receive(uint16_t port, const char *line)
{
	struct originator who = { 0 };
	sscanf(strstr(line, " imsi=") ?: "", " imsi=%15[0-9]", who.imsi);
	sscanf(strstr(line, " fn=") ?: "", " fn=%18[0-9]", who.functional_number);
	return from_operator(line) || from_caller(port, line, &who) || from_anchor(line, &who);
}
