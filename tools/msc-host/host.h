/* msc-host: the group call control of an MSC, in the shape of an Osmocom daemon. */
#pragma once

#include <stdbool.h>

#include <osmocom/core/linuxlist.h>
#include <osmocom/core/logging.h>
#include <osmocom/core/timer.h>

#include <erec.h>

/* Log categories: the socket, call control, the register, its audit trail. */
enum { DA, DCALL, DGCR, DAUDIT };

/* A line that leads with the reference of a decision or an area, where there is one. */
#define LOG_CALL(of, level, format, ...) \
	LOGP(DCALL, level, "%.*u%s" format "\n", (of)->reference_digits, (of)->reference, \
	     (of)->reference_digits ? ": " : "", ##__VA_ARGS__)

/* Causes of TS 44.068 §9.4.3. */
enum { CAUSE_NORMAL = 16, CAUSE_NETWORK_FAILURE = 17, CAUSE_BUSY = 20, CAUSE_NOT_ORIGINATOR = 23 };

/* Who started a call, as text. Either part may be empty. */
struct originator {
	char imsi[EREC_NUMBER_SIZE];
	char functional_number[EREC_NUMBER_SIZE];
};

/* A group call on this MSC. */
struct call {
	struct llist_head entry;
	/* The register's claim, and the area that the call holds. */
	uint64_t id;
	const erec_area *area;
	erec_area_info info;
	erec_channel channel;
	struct originator originator;
	/* False while a relay waits for the anchor to prepare it. */
	bool running;
	/* With no uplink control here, the talker is the originator while he stays connected. */
	struct conn *talker;
	/* Its BSCs, cells, dispatchers and relays. */
	struct llist_head legs;
	struct osmo_timer_list refresh, silence;
};

/* One mobile's connection. A UDP peer stands for what is an SCCP connection in an MSC. */
struct conn {
	struct llist_head entry;
	uint16_t port;
	/* Clears any connection but a talker's. */
	struct osmo_timer_list idle;
	/* The answer to its first message, and who the mobile is. */
	erec_decision setup;
	char imsi[EREC_NUMBER_SIZE];
	uint32_t tmsi;
	/* The call that it started or was told to join, while that runs. */
	struct call *call;
	/* Whether its TERMINATION REQUEST is still to be answered. */
	bool ending;
};

/* call.c: all that a call asks of the register */
void call_first_message(struct conn *conn, erec_cell cell, const uint8_t *layer3, size_t len);
void call_later_message(struct conn *conn, const uint8_t *layer3, size_t len);
uint8_t call_dial(const char *calling, const char *called, const struct originator *originator);
uint8_t call_command(const char *calling, const char *called, const char *imsi, const char *tones);
void call_prepare(uint8_t service, uint32_t reference, const struct originator *originator);
void call_set_downlink(struct call *call, bool heard);
void call_tell(struct conn *conn, uint8_t cause);
void call_reject(struct conn *conn, uint8_t cause);
void call_refresh(void *call);
void call_release(struct call *call, uint8_t cause);

/* gcr.c: the register's life */
extern erec_reader *reader;
extern uint32_t lease_ms;
bool gcr_open(const char *datafill, erec_options options);
bool gcr_add_subscriber(const char *spec);
void gcr_reload(void);
void gcr_log_calls(void);
void gcr_close(void);
uint64_t now_ms(void);

/* legs.c: the list of calls, their timers, and whom each reaches */
struct call *call_new(void);
struct call *call_by_id(uint64_t id);
struct call *call_by_reference(uint8_t service, uint32_t reference);
struct call *call_relayed(const char *number);
void call_refresh_later(struct call *call);
void call_now_runs(struct call *call);
void call_clear(struct call *call, uint8_t cause);
void calls_close(void);
void leg_cell(struct call *call, erec_cell cell, const char *bsc, const char *address);
void leg_dispatcher(struct call *call, const char *name, const char *number);
void leg_relay(struct call *call, const char *name, const char *address);
void legs_tell_relays(struct call *call, const char *verb, unsigned value);

/* lines.c: the console, and what stands for ISUP and MAP */
bool line_receive(uint16_t port, const char *line);
void line_send(uint16_t port, const char *format, ...) __attribute__((format(printf, 2, 3)));
uint16_t line_route(const char *address);
bool line_call_anchor(const erec_area_info *area, const struct originator *who);
void line_ask_to_end(struct call *call, const char *imsi);

/* a_iface.c: the loopback socket, and BSSAP on it */
int a_listen(uint16_t port);
void a_send(uint16_t port, const void *data, size_t len);
void a_send_dtap(struct conn *conn, const uint8_t *layer3, size_t len);
void a_send_vgcs_setup(uint16_t port, const erec_channel *channel);
void a_send_clear(uint16_t port);
struct conn *a_conn_ending(const struct call *call, const char *imsi);
void a_leave(struct call *call, uint8_t cause);
void a_close(void);
