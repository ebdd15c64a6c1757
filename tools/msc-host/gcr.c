/* The register's life: open, feed the VLR, reload, drain the audit trail, close. */
#include <ctype.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include <osmocom/core/select.h>
#include <osmocom/core/utils.h>

#include "host.h"

/* The select loop is the only thread that answers calls, so one reader will do. */
erec_reader *reader;
uint32_t lease_ms;

static erec_gcr *gcr;
static struct osmo_timer_list audit_timer;
static erec_pending *pending;
static struct osmo_fd reload_fd;
static bool reload_again;

uint64_t now_ms(void)
{
	struct timespec now;
	osmo_clock_gettime(CLOCK_MONOTONIC, &now);
	return (uint64_t)now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

static void log_line(void *user, uint32_t level, const char *line)
{
	int ours = level == EREC_LOG_ERROR ? LOGL_ERROR : level == EREC_LOG_WARNING ? LOGL_NOTICE : LOGL_INFO;
	LOGP(DGCR, ours, "%s\n", line);
}

/* The register logs the result. */
static int finish_reload(struct osmo_fd *ofd, unsigned int what)
{
	osmo_fd_unregister(ofd);
	erec_reload_finish(pending, NULL, 0);
	pending = NULL;
	if (reload_again)
		gcr_reload();
	return 0;
}

/* A load takes long enough to delay a call, so the select loop only waits for its end. */
void gcr_reload(void)
{
	/* A load that is under way may have read the datafill before its last change. */
	reload_again = pending;
	if (pending)
		return;
	osmo_fd_setup(&reload_fd, -1, OSMO_FD_READ, finish_reload, NULL, 0);
	if (erec_reload_start(gcr, 0, &pending, &reload_fd.fd) == EREC_OK)
		osmo_fd_register(&reload_fd);
	else
		LOGP(DGCR, LOGL_ERROR, "cannot start a reload\n");
}

static void log_record(void *user, const erec_audit_record *record)
{
	static const struct value_string operations[] = {
		{ EREC_OPERATION_SETUP, "setup" }, { EREC_OPERATION_TERMINATE, "terminate" },
		{ EREC_OPERATION_PREPARE, "prepare" }, { EREC_OPERATION_MUTE, "mute" },
		{ EREC_OPERATION_UNMUTE, "unmute" }, { 0 },
	};
	static const struct value_string endings[] = {
		{ EREC_ENDED_TERMINATION, "termination" }, { EREC_ENDED_RELEASE, "release" },
		{ EREC_ENDED_EXPIRY, "expiry" }, { EREC_ENDED_CLOCK_STEP, "clock_step" },
		{ EREC_ENDED_PREPARE, "prepare" }, { 0 },
	};
	char caller[EREC_NUMBER_SIZE] = "unknown";
	uint8_t kind = 0;
	/* An end that nobody asked for names the call's originator. */
	erec_caller_get(record->caller ? record->caller : record->originator, &kind, caller, sizeof caller);
	LOGP(DAUDIT, LOGL_INFO,
	     "%s cell=%u-%u sector=%u group=%u %s=%s reference=%0*u generation=%" PRIu64
	     " result=%s%s%s time=%" PRIu64 "\n",
	     get_value_string(operations, record->operation), record->cell.lac, record->cell.ci,
	     record->sector, record->group, record->originator ? "originator" : "caller",
	     kind == EREC_CALLER_OPERATOR ? "operator" : kind == EREC_CALLER_RELAY ? "relay" : caller,
	     record->reference_digits, record->reference, record->generation,
	     record->reason ? erec_reason_name(record->reason) : "accepted", record->ended ? " ended=" : "",
	     record->ended ? get_value_string(endings, record->ended) : "", record->time_ms);
}

static void drain_audit(void *unused)
{
	erec_audit_drain(gcr, SIZE_MAX, log_record, NULL);
	osmo_timer_schedule(&audit_timer, 1, 0);
}

bool gcr_open(const char *datafill, erec_options options)
{
	options.log = log_line;
	lease_ms = options.lease_ms;

	/* The reason for a failure, or for serving the last good datafill, is logged. */
	erec_status status = erec_open(datafill, &options, &gcr, NULL, 0);
	if (status == EREC_OK)
		status = erec_reader_new(gcr, &reader);
	if (status != EREC_OK) {
		LOGP(DGCR, LOGL_FATAL, "cannot start: %s\n", erec_status_text(status));
		erec_close(gcr);
		return false;
	}
	osmo_timer_setup(&audit_timer, drain_audit, NULL);
	drain_audit(NULL);
	return true;
}

/* Up to 8 digits and nothing else. Returns what follows them, or NULL. */
static const char *read_number(const char *text, int base, uint32_t *value)
{
	char *end;
	*value = strtoul(text, &end, base);
	return isxdigit((unsigned char)*text) && end > text && end - text <= 8 ? end : NULL;
}

/* An MSC does this at each location update, with the groups that the HLR inserts. */
bool gcr_add_subscriber(const char *spec)
{
	char imsi[EREC_NUMBER_SIZE];
	uint32_t groups[EREC_MAX_GROUPS];
	erec_subscriber subscriber = { .size = sizeof subscriber, .imsi = imsi, .groups = groups };
	const char *rest = NULL;
	int used = 0;

	if (sscanf(spec, "%15[0-9]:%n", imsi, &used) == 1 && used)
		rest = read_number(spec + used, 16, &subscriber.tmsi);
	for (char before = ':'; rest && *rest == before && subscriber.group_count < EREC_MAX_GROUPS; before = ',')
		rest = read_number(rest + 1, 10, &groups[subscriber.group_count++]);

	if (rest && !*rest && erec_vlr_insert(gcr, &subscriber) == EREC_OK)
		return true;
	LOGP(DGCR, LOGL_FATAL, "%s is no subscriber; write one as 204210000000002:c0ffee01:299,599\n",
	     osmo_quote_str(spec, -1));
	return false;
}

static void count_call(void *count, const erec_call *call)
{
	++*(unsigned *)count;
}

void gcr_log_calls(void)
{
	unsigned count = 0;
	erec_calls_list(gcr, now_ms(), count_call, &count);
	LOGP(DGCR, LOGL_INFO, "references held: %u\n", count);
}

static void log_counter(void *user, const char *name, const char *description, uint64_t value)
{
	if (value)
		LOGP(DGCR, LOGL_INFO, "%s = %" PRIu64 ": %s\n", name, value, description);
}

void gcr_close(void)
{
	reload_again = false;
	if (pending)
		finish_reload(&reload_fd, 0);
	osmo_timer_del(&audit_timer);
	erec_audit_drain(gcr, SIZE_MAX, log_record, NULL);
	erec_counters(gcr, log_counter, NULL);
	erec_reader_free(reader);
	erec_close(gcr);
}
