/* The list of calls, their timers, and whom each reaches. */
#include <stdio.h>
#include <string.h>

#include <osmocom/core/talloc.h>
#include <osmocom/core/utils.h>

#include "host.h"

enum leg_kind { LEG_BSC, LEG_CELL, LEG_DISPATCHER, LEG_RELAY };

struct leg {
	struct llist_head entry;
	enum leg_kind kind;
	char *name;
	/* Where a BSC or relay listens on 127.0.0.1, or 0. */
	uint16_t port;
};

static LLIST_HEAD(calls);

static void on_silence(void *call)
{
	call_release(call, CAUSE_NORMAL);
}

/* Three times in each lease, so that one late turn of the loop loses nothing. */
void call_refresh_later(struct call *call)
{
	uint32_t ms = lease_ms / 3;
	osmo_timer_schedule(&call->refresh, ms / 1000, ms % 1000 * 1000);
}

struct call *call_new(void)
{
	struct call *call = talloc_zero(NULL, struct call);
	OSMO_ASSERT(call);
	call->info.size = sizeof call->info;
	call->channel.size = sizeof call->channel;
	INIT_LLIST_HEAD(&call->legs);
	llist_add(&call->entry, &calls);
	osmo_timer_setup(&call->silence, on_silence, call);
	osmo_timer_setup(&call->refresh, call_refresh, call);
	call_refresh_later(call);
	return call;
}

struct call *call_by_id(uint64_t id)
{
	struct call *call;
	llist_for_each_entry(call, &calls, entry) {
		if (call->id == id)
			return call;
	}
	return NULL;
}

struct call *call_by_reference(uint8_t service, uint32_t reference)
{
	struct call *call;
	llist_for_each_entry(call, &calls, entry) {
		if (call->info.service == service && call->info.reference == reference)
			return call;
	}
	return NULL;
}

/* The call of another anchor that a number names, behind whatever prefix. */
struct call *call_relayed(const char *number)
{
	struct call *call;
	llist_for_each_entry(call, &calls, entry) {
		size_t own = strlen(call->info.number), len = strlen(number);
		if (call->info.anchor && len >= own && strcmp(call->info.number, number + len - own) == 0)
			return call;
	}
	return NULL;
}

/* The area is set up, so the caller gets his answer. */
void call_now_runs(struct call *call)
{
	call->running = true;
	/* This host carries no speech, so the whole call counts as silence. With 0 its own default holds. */
	if (!call->info.anchor)
		osmo_timer_schedule(&call->silence, OSMO_MIN(call->info.no_activity_s ?: 300, INT32_MAX), 0);
	if (!call->talker)
		return;
	/* A relay's caller joins the call if the anchor has accepted another before him. */
	bool first = strcmp(call->talker->imsi, call->originator.imsi) == 0;
	call_tell(call->talker, first ? 0 : CAUSE_BUSY);
	if (!first)
		call->talker = NULL;
}

/* False if the call has that leg already, as when a second caller lacks the same. */
static bool leg_new(struct call *call, enum leg_kind kind, const char *name, uint16_t port)
{
	struct leg *leg;
	llist_for_each_entry(leg, &call->legs, entry) {
		if (leg->kind == kind && strcmp(leg->name, name) == 0)
			return false;
	}
	leg = talloc(call, struct leg);
	OSMO_ASSERT(leg);
	*leg = (struct leg){ .kind = kind, .name = talloc_strdup(leg, name), .port = port };
	llist_add_tail(&leg->entry, &call->legs);
	return true;
}

/* 0 for any address but 127.0.0.1:PORT, such as a point code. */
static uint16_t loopback_port(const char *address)
{
	static const char loopback[] = "127.0.0.1:";
	int port;
	if (!osmo_str_startswith(address, loopback) || osmo_str_to_int(&port, address + strlen(loopback), 10, 1, 65535) < 0)
		return 0;
	return port;
}

/* A BSC gets VGCS/VBS SETUP with its first cell. */
void leg_cell(struct call *call, erec_cell cell, const char *bsc, const char *address)
{
	uint16_t port = loopback_port(address);
	char name[sizeof "65535-65535"];

	if (bsc && leg_new(call, LEG_BSC, bsc, port)) {
		LOG_CALL(&call->info, LOGL_INFO, "%s up BSC %s at '%s'", port ? "setting" : "would set", bsc, address);
		if (port)
			a_send_vgcs_setup(port, &call->channel);
	}
	snprintf(name, sizeof name, "%u-%u", cell.lac, cell.ci);
	if (leg_new(call, LEG_CELL, name, 0))
		LOG_CALL(&call->info, LOGL_INFO, "would assign a channel in cell %s", name);
}

void leg_dispatcher(struct call *call, const char *name, const char *number)
{
	if (leg_new(call, LEG_DISPATCHER, number, 0))
		LOG_CALL(&call->info, LOGL_INFO, "would call dispatcher %s at %s, presenting %s and functional number '%s'",
			 name ?: "", number, call->info.number, call->originator.functional_number);
}

void leg_relay(struct call *call, const char *name, const char *address)
{
	uint16_t port = line_route(address);
	if (!port || !leg_new(call, LEG_RELAY, address, port))
		return;
	LOG_CALL(&call->info, LOGL_INFO, "preparing relay %s", name);
	line_send(port, "prepare %u %u imsi=%s fn=%s", call->info.service, call->info.reference, call->originator.imsi,
		  call->originator.functional_number);
}

void legs_tell_relays(struct call *call, const char *verb, unsigned value)
{
	struct leg *leg;
	llist_for_each_entry(leg, &call->legs, entry) {
		if (leg->kind == LEG_RELAY)
			line_send(leg->port, "%s %u %u %u", verb, call->info.service, call->info.reference, value);
	}
}

/* Clears the mobiles, relays and BSCs of a call, and frees it. */
void call_clear(struct call *call, uint8_t cause)
{
	struct leg *leg;
	unsigned cells = 0;

	a_leave(call, cause);
	legs_tell_relays(call, "release", cause);
	llist_for_each_entry(leg, &call->legs, entry) {
		cells += leg->kind == LEG_CELL;
		if (leg->kind == LEG_BSC && leg->port)
			a_send_clear(leg->port);
	}
	LOG_CALL(&call->info, LOGL_INFO, "released in %u cells, with cause %u", cells, cause);
	osmo_timer_del(&call->refresh);
	osmo_timer_del(&call->silence);
	llist_del(&call->entry);
	talloc_free(call);
}

void calls_close(void)
{
	struct call *call, *next;
	llist_for_each_entry_safe(call, next, &calls, entry)
		call_release(call, CAUSE_NETWORK_FAILURE);
}
