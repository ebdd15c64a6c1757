/* msc-host: the group call control of an MSC, in the shape of an Osmocom daemon. */
#pragma once

#include <netinet/in.h>
#include <stdbool.h>

#include <osmocom/core/linuxlist.h>
#include <osmocom/core/logging.h>
#include <osmocom/core/timer.h>

#include <erec.h>

/* Log categories: the A interface, call control, the register, its audit trail. */
enum { DA, DCALL, DGCR, DAUDIT };

/* One mobile's connection. A UDP peer stands for what is an SCCP connection in an MSC. */
struct conn {
	struct llist_head entry;
	struct sockaddr_in peer;
	/* Clears a connection that has no call, and ends a call after its no-activity time. */
	struct osmo_timer_list idle;
	/* The answer to its first message: who the mobile is, and where. */
	erec_decision setup;
	/* Whether it has started a call that still runs. It then holds setup.area. */
	bool in_call;
	struct osmo_timer_list refresh;
};

struct config {
	const char *datafill;
	erec_options options;
	uint16_t port;
};

/* a_iface.c: BSSAP on a loopback socket */
int a_listen(uint16_t port);
void a_send_dtap(struct conn *conn, const uint8_t *layer3, size_t len);
struct conn *a_conn_of_call(uint64_t call);
void a_clear(struct conn *conn);
void a_close(void);

/* call.c: call control */
void call_setup(struct conn *conn, erec_cell cell, const uint8_t *layer3, size_t len);
void call_message(struct conn *conn, const uint8_t *layer3, size_t len);
void call_abort(struct conn *conn, uint8_t cause);
void call_release(struct conn *conn);

/* gcr.c: the register's life */
extern erec_reader *reader;
extern uint32_t lease_ms;
bool gcr_open(const struct config *config);
bool gcr_add_subscriber(const char *spec);
void gcr_close(void);
uint64_t now_ms(void);

/* Causes of TS 44.068 §9.4.3. */
enum { CAUSE_NORMAL = 16, CAUSE_NETWORK_FAILURE = 17 };
