/* ABI version 1, on which compiled hosts rely. Add to this file; never change it. */
#include <erec.h>

#define IS(name, value) _Static_assert(EREC_##name == value, #name)
#define AT(field, offset, width) \
    _Static_assert(offsetof(STRUCT, field) == offset && sizeof((STRUCT *)0)->field == width, #field)

IS(PHASE_INITIAL_TALKER, 1); IS(PHASE_ONGOING, 2); IS(ACCEPTED, 1); IS(JOINED, 2); IS(REFUSED, 3);
IS(REASON_MALFORMED, 1); IS(REASON_UNKNOWN_SUBSCRIBER, 2); IS(REASON_NOT_SUBSCRIBED, 3);
IS(REASON_UNKNOWN_CELL, 4); IS(REASON_NO_ENTRY, 5); IS(REASON_NOT_AUTHORIZED, 6);
IS(REASON_BARRED, 7); IS(REASON_ONGOING, 8); IS(MATCHED_SECTOR, 1); IS(MATCHED_DEFAULT, 2);
IS(MATCHED_PLAIN, 3); IS(OPERATION_RESOLVE, 0); IS(OPERATION_SETUP, 1); IS(OPERATION_PREPARE, 2);
IS(OPERATION_TERMINATE, 3); IS(FLAW_OTDI_CUT, 1); IS(FLAW_OTDI_OVERSIZED, 2);
IS(FLAW_RESERVED_PRIORITY, 4); IS(FLAW_RESERVED_TALKER_PRIORITY, 8);
IS(FLAW_RESERVED_TRANSACTION, 16); IS(FLAW_SHORT_CLASSMARK, 32); IS(FLAW_BAD_OPTIONAL_IE, 64);
IS(FLAW_UNKNOWN_IE, 128); IS(NONE, 255); IS(REPLY_SIZE, 32); IS(NUMBER_SIZE, 24);
IS(CALLER_IMSI, 1); IS(CALLER_TMSI, 2); IS(CALLER_DISPATCHER, 3); IS(CALLER_RELAY, 4);
IS(LOG_ERROR, 1); IS(LOG_WARNING, 2); IS(LOG_INFO, 3); IS(RELOAD_FORCE, 1); IS(VGCS, 0); IS(VBS, 1);
IS(REQUEST_MESSAGE, 0); IS(REQUEST_BSSMAP, 1); IS(REQUEST_DIALLED, 2); IS(REQUEST_DISPATCHER, 3);
IS(HAS_TMSI, 1); IS(SKIP_VLR, 2); IS(MAX_MESSAGE, 1024); IS(NO_TMSI, 4294967295);
IS(MAX_GROUPS, 50); IS(OK, 0); IS(ERR_NULL, 1); IS(ERR_ARGUMENT, 2); IS(ERR_SIZE, 3);
IS(ERR_BUFFER, 4); IS(ERR_UNREADABLE, 5); IS(ERR_DATAFILL, 6); IS(ERR_GUARD, 7);
IS(ERR_NOT_FOUND, 8); IS(ERR_SYSTEM, 9); IS(ERR_INTERNAL, 10);

/* A declaration that differs from the header's is an error. */
erec_status erec_area_get(const erec_area *, erec_area_info *);
erec_status erec_area_bsc(const erec_area *, size_t, erec_bsc *);
erec_status erec_area_dispatcher(const erec_area *, size_t, erec_peer *);
erec_status erec_area_relay(const erec_area *, size_t, erec_peer *);
erec_status erec_area_rule(const erec_area *, size_t, erec_rule *);
erec_status erec_area_hold(const erec_area *);
void erec_area_drop(const erec_area *);
erec_status erec_calls_list(const erec_gcr *, uint64_t, erec_call_fn, void *);
erec_status erec_calls_export(const erec_gcr *, uint64_t, char *, size_t, size_t *);
erec_status erec_calls_import(const erec_gcr *, uint64_t, const char *, size_t *);
erec_status erec_reply(const erec_decision *, uint8_t *, size_t, size_t *);
erec_status erec_caller_get(erec_caller, uint8_t *, char *, size_t);
const char *erec_reason_name(uint8_t);
erec_status erec_counters(const erec_gcr *, erec_counter_fn, void *);
erec_status erec_metrics(const erec_gcr *, char *, size_t, size_t *);
erec_status erec_audit_drain(const erec_gcr *, size_t, erec_audit_fn, void *);
erec_status erec_reader_new(const erec_gcr *, erec_reader **);
void erec_reader_free(erec_reader *);
erec_status erec_resolve(erec_reader *, const erec_request *, uint64_t, erec_decision *);
erec_status erec_setup(erec_reader *, const erec_request *, uint64_t, erec_decision *);
erec_status erec_terminate(erec_reader *, const erec_request *, uint64_t, erec_decision *);
erec_status erec_prepare(erec_reader *, uint8_t, uint32_t, uint64_t, erec_decision *);
erec_status erec_refresh(erec_reader *, uint64_t, uint64_t);
erec_status erec_release(erec_reader *, uint64_t);
erec_status erec_open(const char *, const erec_options *, erec_gcr **, char *, size_t);
void erec_close(erec_gcr *);
erec_status erec_reload(const erec_gcr *, uint32_t, char *, size_t);
erec_status erec_datafill_status(const erec_gcr *, char *, size_t);
erec_status erec_generation(const erec_gcr *, uint64_t *);
erec_status erec_watch(const erec_gcr *, uint32_t);
erec_status erec_reclaim(const erec_gcr *);
uint32_t erec_abi_version(void);
const char *erec_version(void);
const char *erec_status_text(erec_status);
erec_status erec_vlr_insert(const erec_gcr *, const erec_subscriber *);
erec_status erec_vlr_remove(const erec_gcr *, const char *);
erec_status erec_vlr_offer_tmsi(const erec_gcr *, const char *, uint32_t);
erec_status erec_vlr_set_tmsi(const erec_gcr *, const char *, uint32_t);

#if UINTPTR_MAX == UINT64_MAX
#define STRUCT erec_cell
AT(mcc, 0, 2); AT(mnc, 2, 2); AT(lac, 4, 2); AT(ci, 6, 2);
#undef STRUCT
#define STRUCT erec_area_info
AT(size, 0, 4); AT(service, 4, 1); AT(sector, 5, 1); AT(priority, 6, 1); AT(reference_digits, 7, 1);
AT(reference, 8, 4); AT(group, 12, 4); AT(no_activity_s, 16, 4); AT(line, 20, 4); AT(file, 24, 8);
AT(number, 32, 24); AT(anchor, 56, 8); AT(anchor_address, 64, 24); AT(frmcs_group, 88, 8);
AT(cells, 96, 8); AT(cell_count, 104, 8); AT(bsc_count, 112, 8); AT(dispatcher_count, 120, 8);
AT(relay_count, 128, 8); AT(rule_count, 136, 8);
#undef STRUCT
#define STRUCT erec_bsc
AT(size, 0, 4); AT(cell_count, 4, 4); AT(cells, 8, 8); AT(name, 16, 8);
#undef STRUCT
#define STRUCT erec_peer
AT(size, 0, 4); AT(number, 4, 24); AT(name, 32, 8);
#undef STRUCT
#define STRUCT erec_rule
AT(size, 0, 4); AT(line, 4, 4); AT(file, 8, 8); AT(name, 16, 8);
#undef STRUCT
#define STRUCT erec_call
AT(size, 0, 4); AT(phase, 4, 4); AT(call, 8, 8); AT(area, 16, 8); AT(originator, 24, 8);
AT(cell, 32, 8); AT(functional_number, 40, 8); AT(started_ms, 48, 8); AT(remaining_ms, 56, 8);
#undef STRUCT
#define STRUCT erec_decision
AT(size, 0, 4); AT(outcome, 4, 1); AT(reason, 5, 1); AT(cause, 6, 1); AT(matched, 7, 1);
AT(area, 8, 8); AT(generation, 16, 8); AT(call, 24, 8); AT(cell, 32, 8); AT(caller, 40, 8);
AT(functional_number, 48, 8); AT(reference, 56, 4); AT(group, 60, 4); AT(reference_digits, 64, 1);
AT(sector, 65, 1); AT(service, 66, 1); AT(priority, 67, 1); AT(transaction, 68, 1);
AT(talker, 69, 1); AT(operation, 70, 1); AT(admitted, 71, 1); AT(flaws, 72, 8);
#undef STRUCT
#define STRUCT erec_audit_record
AT(size, 0, 4); AT(operation, 4, 1); AT(outcome, 5, 1); AT(reason, 6, 1); AT(matched, 7, 1);
AT(time_ms, 8, 8); AT(generation, 16, 8); AT(cell, 24, 8); AT(caller, 32, 8);
AT(functional_number, 40, 8); AT(reference, 48, 4); AT(group, 52, 4); AT(reference_digits, 56, 1);
AT(sector, 57, 1); AT(admitted, 58, 1); AT(flaws, 64, 8);
#undef STRUCT
#define STRUCT erec_request
AT(size, 0, 4); AT(kind, 4, 1); AT(service, 5, 1); AT(flags, 6, 2); AT(cell, 8, 8);
AT(message, 16, 8); AT(message_len, 24, 8); AT(imsi, 32, 8); AT(groups, 40, 8);
AT(group_count, 48, 8); AT(tmsi, 56, 4); AT(dialled, 60, 4); AT(calling, 64, 8); AT(called, 72, 8);
#undef STRUCT
#define STRUCT erec_options
AT(size, 0, 4); AT(subscribers, 4, 4); AT(msc, 8, 8); AT(state_folder, 16, 8); AT(log, 24, 8);
AT(log_user, 32, 8); AT(lease_ms, 40, 4); AT(initial_talker_ms, 44, 4); AT(audit_records, 48, 8);
#undef STRUCT
#define STRUCT erec_subscriber
AT(size, 0, 4); AT(tmsi, 4, 4); AT(imsi, 8, 8); AT(groups, 16, 8); AT(group_count, 24, 8);
AT(broadcasts, 32, 8); AT(broadcast_count, 40, 8);
#undef STRUCT
#endif
