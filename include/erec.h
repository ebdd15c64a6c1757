/*
 * erec: a Group Call Register for GSM-R railway emergency calls, to embed in an MSC.
 * Build with `pkg-config --cflags --libs erec`. docs/embedding/README.md has a first program.
 *
 * STATUSES
 * A function that can fail returns EREC_OK or an EREC_ERR_*. On an error it has
 * changed nothing and written no output, except where it says so. A refused call
 * is no error: it is EREC_OK with the outcome EREC_REFUSED. The library installs no
 * handler and lets no panic reach the host. It prints nothing, except that Rust's
 * runtime names the fault behind an EREC_ERR_INTERNAL on standard error.
 *
 * POINTERS
 * A pointer is NULL, or aligned and valid for its type and for the length given
 * with it. NULL gives EREC_ERR_NULL, except where it is allowed: for a list of
 * length 0, a buffer of size 0, and where a comment says so. Text ends in a NUL;
 * the library's is UTF-8. An output overlaps no other argument. A `why` buffer
 * gets as much of a reason as fits, and always a NUL.
 *
 * OWNERSHIP
 * The library copies what it is given, and keeps no pointer of the host's but
 * `log` and `log_user`, until erec_close. The host owns four things, and may give
 * them up in any order, but a pending reload before its register:
 *
 *     erec_gcr       from erec_open          to erec_close
 *     erec_reader    from erec_reader_new    to erec_reader_free
 *     erec_pending   from erec_reload_start  to erec_reload_finish
 *     erec_area      from erec_area_hold     to erec_area_drop
 *
 * Every other pointer from the library is lent: never free it or write through it.
 *
 * STRUCTS THAT GROW
 * A struct that starts with `size` may gain fields at its end. Zero it and set its
 * size, whether the library is to read it or fill it:
 *
 *     erec_decision decision = { .size = sizeof decision };
 *
 * A later library takes the fields that the host lacks as zero, and writes no
 * further than `size`. An earlier library zeroes the fields that it lacks in an
 * output, and returns EREC_ERR_SIZE if they are set in an input. In a struct that
 * is passed to a callback, `size` says how much of it the library has.
 *
 * THREADS
 * Each function states its rule. In short: an erec_gcr and an erec_area may be
 * used by many threads at once, and an erec_reader by one at a time. The functions
 * that take a reader, except erec_reader_free, and those marked "fit for the call
 * path" neither allocate nor wait for a reload. No function is for a signal handler.
 * A callback must return: no longjmp, exception or thread cancellation.
 *
 * TIME
 * The library reads no clock for a call. `now_ms` is the host's time in
 * milliseconds, on a clock that all its threads share, best CLOCK_MONOTONIC.
 *
 * FORK
 * Only erec_watch and erec_reload_start leave a thread running. A host may fork while
 * it has no watcher, no pending reload, and no other thread is in the library; the child can then use every handle, as
 * a copy of its own. dlclose is safe, and leaves the library mapped.
 */

#ifndef EREC_H
#define EREC_H

/* Generated from src/ffi by `make header`. Do not edit. */

#include <stddef.h>
#include <stdint.h>

// The version of this header. It rises when something is added; a program
// built with one version runs with every library of that version or later.
#define EREC_ABI_VERSION 2

// For `erec_reload`: reload even where the status would be `EREC_ERR_GUARD`.
#define EREC_RELOAD_FORCE 1

// Something is wrong, and an operator must act.
#define EREC_LOG_ERROR 1

// Something is doubtful.
#define EREC_LOG_WARNING 2

// A datafill went into service.
#define EREC_LOG_INFO 3

// Stands for no TMSI (TS 23.003 §2.4).
#define EREC_NO_TMSI 4294967295

// How many group IDs a subscriber may have, and as many broadcast IDs.
#define EREC_MAX_GROUPS 50

// Message: IMMEDIATE SETUP. Each kind is its type in TS 44.068 §9.3.
#define EREC_MESSAGE_IMMEDIATE_SETUP 49

// Message: SETUP.
#define EREC_MESSAGE_SETUP 50

// Message: CONNECT.
#define EREC_MESSAGE_CONNECT 51

// Message: TERMINATION.
#define EREC_MESSAGE_TERMINATION 52

// Message: TERMINATION REQUEST.
#define EREC_MESSAGE_TERMINATION_REQUEST 53

// Message: TERMINATION REJECT.
#define EREC_MESSAGE_TERMINATION_REJECT 54

// Message: STATUS.
#define EREC_MESSAGE_STATUS 56

// Message: GET STATUS.
#define EREC_MESSAGE_GET_STATUS 57

// Message: SET PARAMETER.
#define EREC_MESSAGE_SET_PARAMETER 58

// Message: IMMEDIATE SETUP 2.
#define EREC_MESSAGE_IMMEDIATE_SETUP_2 59

// Attribute D-ATT: the mobile hears the downlink. Clear it to mute a talker's.
#define EREC_ATTRIBUTE_DOWNLINK 8

// Attribute U-ATT: the mobile's speech goes on the uplink.
#define EREC_ATTRIBUTE_UPLINK 4

// Attribute COMM: the mobile may signal to the network.
#define EREC_ATTRIBUTE_COMMUNICATION 2

// Attribute: the mobile set the call up.
#define EREC_ATTRIBUTE_ORIGINATOR 1

// A voice group call, signalled with GCC.
#define EREC_VGCS 0

// A voice broadcast call, signalled with BCC.
#define EREC_VBS 1

// `message` is GCC or BCC, from a mobile in `cell`.
#define EREC_REQUEST_MESSAGE 0

// `message` is a whole BSSMAP COMPLETE LAYER 3 INFORMATION, which names the cell.
#define EREC_REQUEST_BSSMAP 1

// A mobile in `cell` sent `dialled` for `service`, and the host has decoded that.
#define EREC_REQUEST_DIALLED 2

// A dispatcher or a relay MSC, `calling`, has dialled `called`.
#define EREC_REQUEST_DISPATCHER 3

// The host itself, as from its console, starts or ends the call that `called` names.
// It needs no right, and no rule bars it.
#define EREC_REQUEST_OPERATOR 4

// `tmsi` names the mobile.
#define EREC_HAS_TMSI 1

// Take the caller as subscribed, without any check.
#define EREC_SKIP_VLR 2

// The longest `message`.
#define EREC_MAX_MESSAGE 1024

// Outcome: do as asked.
#define EREC_ACCEPTED 1

// Outcome: the call is on-going; connect this dispatcher to it.
#define EREC_JOINED 2

// Outcome: do not; see `reason` and `cause`.
#define EREC_REFUSED 3

// Reason: the message or number cannot be read, or is not one for this operation.
#define EREC_REASON_MALFORMED 1

// Reason: the VLR does not know the caller.
#define EREC_REASON_UNKNOWN_SUBSCRIBER 2

// Reason: the caller is not in the group.
#define EREC_REASON_NOT_SUBSCRIBED 3

// Reason: the datafill does not have the cell.
#define EREC_REASON_UNKNOWN_CELL 4

// Reason: there is no such entry, or no such call to end.
#define EREC_REASON_NO_ENTRY 5

// Reason: the caller may not start or end this call.
#define EREC_REASON_NOT_AUTHORIZED 6

// Reason: an operator's rule bars the call.
#define EREC_REASON_BARRED 7

// Reason: the call is already on-going, and the mobile should join it.
#define EREC_REASON_ONGOING 8

// Reason: the reference of an emergency call is held by a call that the mobile's cell
// does not hear, and no other entry can serve. Add what `erec_lacks` names to that
// call; the mobile tries again.
#define EREC_REASON_UNHEARD 9

// Step: the entry of the sector dialled.
#define EREC_MATCHED_SECTOR 1

// Step: the entry of sector 0.
#define EREC_MATCHED_DEFAULT 2

// Step: the plain entry.
#define EREC_MATCHED_PLAIN 3

// Operation: `erec_resolve`.
#define EREC_OPERATION_RESOLVE 0

// Operation: `erec_setup`.
#define EREC_OPERATION_SETUP 1

// Operation: `erec_prepare`.
#define EREC_OPERATION_PREPARE 2

// Operation: `erec_terminate`.
#define EREC_OPERATION_TERMINATE 3

// Operation: `erec_dtmf`, to mute the talker's downlink.
#define EREC_OPERATION_MUTE 4

// Operation: `erec_dtmf`, to let the talker hear the dispatchers.
#define EREC_OPERATION_UNMUTE 5

// Flaw: the OTDI is cut short.
#define EREC_FLAW_OTDI_CUT 1

// Flaw: the OTDI is too large for its 12 digits.
#define EREC_FLAW_OTDI_OVERSIZED 2

// Flaw: the priority has the reserved code 0.
#define EREC_FLAW_RESERVED_PRIORITY 4

// Flaw: the talker priority has a reserved value.
#define EREC_FLAW_RESERVED_TALKER_PRIORITY 8

// Flaw: the transaction identifier has the reserved value 7.
#define EREC_FLAW_RESERVED_TRANSACTION 16

// Flaw: classmark 2 is shorter than 3 octets.
#define EREC_FLAW_SHORT_CLASSMARK 32

// Flaw: an optional element is cut short, or is unknown and may not be skipped.
#define EREC_FLAW_BAD_OPTIONAL_IE 64

// Flaw: an unknown element was skipped.
#define EREC_FLAW_UNKNOWN_IE 128

// Flaw: the request's `imsi` is none, and was ignored.
#define EREC_FLAW_BAD_IMSI 256

// Flaw: the request has more than `EREC_MAX_GROUPS` groups. All were looked at.
#define EREC_FLAW_TOO_MANY_GROUPS 512

// Flaw: the User-user element has tag 5, but no number under it.
#define EREC_FLAW_BAD_FUNCTIONAL_NUMBER 1024

// Stands for "none" in a field where 0 has a meaning.
#define EREC_NONE 255

// Room for any reply.
#define EREC_REPLY_SIZE 32

// Room for any number or identity as text, with its NUL.
#define EREC_NUMBER_SIZE 24

// A subscriber whose IMSI is known.
#define EREC_CALLER_IMSI 1

// A subscriber known only by TMSI, which is given in hex.
#define EREC_CALLER_TMSI 2

// A dispatcher, by calling number.
#define EREC_CALLER_DISPATCHER 3

// A relay MSC, for one of its subscribers.
#define EREC_CALLER_RELAY 4

// The host itself.
#define EREC_CALLER_OPERATOR 5

// Lack: a cell of this MSC. `name` is its BSC's, or NULL.
#define EREC_LACK_CELL 1

// Lack: a cell of another MSC.
#define EREC_LACK_DISTANT_CELL 2

// Lack: a dispatcher to call.
#define EREC_LACK_DISPATCHER 3

// Lack: a relay MSC to prepare.
#define EREC_LACK_RELAY 4

// Phase: a relay holds the initial talker until the anchor prepares the call.
#define EREC_PHASE_INITIAL_TALKER 1

// Phase: the call is on-going.
#define EREC_PHASE_ONGOING 2

// Ended: the originator or an entitled dispatcher asked for it.
#define EREC_ENDED_TERMINATION 1

// Ended: by `erec_release`.
#define EREC_ENDED_RELEASE 2

// Ended: its lease had run out when the next call came.
#define EREC_ENDED_EXPIRY 3

// Ended: the next call came with a time more than 10 s before its last refresh.
#define EREC_ENDED_CLOCK_STEP 4

// Ended: the anchor prepared the call again, and it has a new `call`.
#define EREC_ENDED_PREPARE 5

// Ended: it was imported and never continued, and a later export has its successor.
#define EREC_ENDED_IMPORT 6

// The attributes of one group call reference, as this MSC sees them and after
// the operator's rules. It never changes, and all pointers taken from it last
// as long as it does.
typedef struct erec_area erec_area;

// A Group Call Register with its VLR.
typedef struct erec_gcr erec_gcr;

// A reload that is under way.
typedef struct erec_pending erec_pending;

// Answers calls on one thread, with no allocation, system call or lock on the
// tables. It has its own counters and audit queue.
typedef struct erec_reader erec_reader;

// `EREC_OK`, or an `EREC_ERR_*`. Later versions may add errors.
typedef int32_t erec_status;

// Takes one line of the log, as UTF-8 that lasts until it returns. It runs on the
// thread that opens, imports, reloads or finishes a reload, or on the watcher's, and
// never on the call path. It may call the library, but must not close or stop watching.
typedef void (*erec_log_fn)(void *user, uint32_t level, const char *line);

// Settings for `erec_open`. Zero or NULL means the default.
typedef struct erec_options {
    // `sizeof(erec_options)`.
    uint32_t size;
    // Sizes the VLR for this many subscribers, at most 2^24. It grows past that if it must.
    uint32_t subscribers;
    // The MSC to serve, in place of the datafill's `[network] msc`.
    const char *msc;
    // A folder, for this register alone, in which to keep the last good datafill.
    const char *state_folder;
    // Where the log goes. By default there is none.
    erec_log_fn log;
    // Passed to `log`.
    void *log_user;
    // How long a call holds its reference without `erec_refresh`. Default 30,000.
    uint32_t lease_ms;
    // How long a relay waits for the anchor to prepare a subscriber's call. Default 5,000.
    uint32_t initial_talker_ms;
    // How many audit records each reader can queue, at most 2^20. Default 1,024.
    size_t audit_records;
    // How many MiB one load may take, besides the tables in service. Default 4,096, or the
    // process's limit on its memory if that is less. A load that would take more is refused
    // before it does, with `EREC_ERR_UNREADABLE`.
    uint32_t memory_budget_mib;
    // 1 for a reload guard that refuses any loss to an emergency call, such as one cell of
    // an area, in place of warning of it.
    uint32_t strict_guard;
} erec_options;

// A subscriber, for `erec_vlr_insert`.
typedef struct erec_subscriber {
    // `sizeof(erec_subscriber)`.
    uint32_t size;
    // The TMSI, or `EREC_NO_TMSI`. Always set it: 0 is a TMSI like any other.
    uint32_t tmsi;
    // 6 to 15 digits.
    const char *imsi;
    // Group IDs, without any sector digit.
    const uint32_t *groups;
    // How many.
    size_t group_count;
    // The broadcast IDs that the subscriber may start.
    const uint32_t *broadcasts;
    // How many.
    size_t broadcast_count;
} erec_subscriber;

// What a GCC or BCC message says. What its kind does not have is `EREC_NONE`,
// `EREC_NO_TMSI` or empty where that is stated, and else 0.
typedef struct erec_message {
    // `sizeof(erec_message)`, set by the host.
    uint32_t size;
    // An `EREC_MESSAGE_*`.
    uint8_t kind;
    // `EREC_VGCS` or `EREC_VBS`.
    uint8_t service;
    // The high half of the first octet. The other side's messages have it with 8 flipped.
    uint8_t transaction;
    // The send sequence number, 0 or 1.
    uint8_t sequence;
    // The mobile's TMSI, or `EREC_NO_TMSI`.
    uint32_t tmsi;
    // The value of the Call Reference element, such as 7299.
    uint32_t dialled;
    // The ciphering key sequence number: 0 to 6, 7 for no key, or `EREC_NONE`.
    uint8_t key_sequence;
    // The value of Mobile Station Classmark 2.
    uint8_t classmark[3];
    // The level in the Call Reference, coded as in `erec_decision`.
    uint8_t priority;
    // The talker priority, or `EREC_NONE`.
    uint8_t talker;
    // The cause, without bit 8.
    uint8_t cause;
    // The call state of a STATUS, 0 to 15, or `EREC_NONE`.
    uint8_t state;
    // `EREC_ATTRIBUTE_*`, or `EREC_NONE`. A CONNECT has only the originator's.
    uint32_t attributes;
    // `EREC_FLAW_*`: what was wrong, and left out.
    uint32_t flaws;
    // The mobile's IMSI, or empty.
    char imsi[EREC_NUMBER_SIZE];
    // The functional number with its leading zeros, or empty.
    char functional_number[EREC_NUMBER_SIZE];
} erec_message;

// A cell (TS 23.003 §4.3.1).
typedef struct erec_cell {
    // Mobile country code; 0, with `mnc` 0, for the network that the register serves.
    uint16_t mcc;
    // Mobile network code.
    uint16_t mnc;
    // Location area code; 0 where a BSC gave the CI alone, or there is no cell.
    uint16_t lac;
    // Cell identity.
    uint16_t ci;
} erec_cell;

// A request to start or end a call. Leave at zero what its `kind` does not use.
typedef struct erec_request {
    // `sizeof(erec_request)`.
    uint32_t size;
    // An `EREC_REQUEST_*`.
    uint8_t kind;
    // `EREC_VGCS` or `EREC_VBS`, for `EREC_REQUEST_DIALLED`.
    uint8_t service;
    // `EREC_HAS_TMSI` and `EREC_SKIP_VLR`.
    uint16_t flags;
    // Where the mobile is.
    struct erec_cell cell;
    // The message.
    const uint8_t *message;
    // Its length, at most `EREC_MAX_MESSAGE`.
    size_t message_len;
    // If not NULL, names the mobile: for a message that does not (SETUP,
    // TERMINATION REQUEST), or in place of the identity in one that does. In a
    // relay's wish to end a call, names the subscriber for whom it asks.
    const char *imsi;
    // If not NULL, the caller's IDs for the service asked for, from a VLR of
    // the host's own. The register's VLR is then not consulted.
    const uint32_t *groups;
    // How many, at most `EREC_MAX_GROUPS`. An emergency call is decided even with up
    // to 1,024, or with an `imsi` that is none, and gets a flaw for it.
    size_t group_count;
    // With `EREC_HAS_TMSI` and no `imsi`, names the mobile as that does.
    uint32_t tmsi;
    // The value of the Call Reference element, such as 7299.
    uint32_t dialled;
    // The calling number. A relay presents the call's own `number`.
    const char *calling;
    // 50 or 51 and the reference, perhaps behind 900 and an international code, behind
    // this network's own code, or behind + or 00, a country code and a network code.
    const char *called;
    // If not 0, the call that a termination is for, as the host knows from the
    // connection. No other is ended.
    uint64_t call;
} erec_request;

// Who asked, packed; 0 if that is not known. `erec_caller_get` unpacks it.
typedef uint64_t erec_caller;

// The answer to one request, wholly from one generation of the datafill.
// Apart from `area` and `wanted` it is plain data, to copy and keep.
typedef struct erec_decision {
    // `sizeof(erec_decision)`, set by the host.
    uint32_t size;
    // `EREC_ACCEPTED`, `EREC_JOINED` or `EREC_REFUSED`.
    uint8_t outcome;
    // An `EREC_REASON_*` if refused, else 0. Later versions may add reasons.
    uint8_t reason;
    // The cause to send (TS 44.068 §9.4.3), or 0 where the reply is CONNECT.
    uint8_t cause;
    // An `EREC_MATCHED_*`, or 0 if no entry was found by cell and group.
    uint8_t matched;
    // The area: always if accepted or joined, and also if refused as barred,
    // on-going, unheard or not authorized; else NULL. No reload disturbs it. It lasts
    // until this reader is next used or freed, or with `erec_area_hold` for as
    // long as the host likes.
    const struct erec_area *area;
    // The generation of the datafill that answered.
    uint64_t generation;
    // The claim that this decision made or ended, for `erec_refresh` and
    // `erec_release`; 0 if none.
    uint64_t call;
    // The mobile's cell. After `erec_prepare`, this, `caller`,
    // `functional_number` and `talker` describe any initial talker.
    struct erec_cell cell;
    // Who asked.
    erec_caller caller;
    // The functional number to show to dispatchers: the caller's, or for a
    // dispatcher who joins, the originator's. 0 if there is none. Show it with
    // `functional_digits`.
    uint64_t functional_number;
    // The area's group call reference.
    uint32_t reference;
    // The group, without the sector digit.
    uint32_t group;
    // The reference's length with its leading zeros, for `printf("%0*u")`; 0 if no area.
    uint8_t reference_digits;
    // The sector digit dialled, or 0.
    uint8_t sector;
    // `EREC_VGCS` or `EREC_VBS`.
    uint8_t service;
    // The call's eMLPP level as TS 44.068 codes it: 1 to 5 for levels 4 to 0,
    // 6 for B, 7 for A; 0 for none.
    uint8_t priority;
    // The high half of the message's first octet, or `EREC_NONE` if there was no message.
    uint8_t transaction;
    // The talker priority asked for (0 normal, 1 privileged, 2 emergency), or `EREC_NONE`.
    uint8_t talker;
    // The `EREC_OPERATION_*` that this answers.
    uint8_t operation;
    // 1 if a rule let through an emergency call that the VLR would refuse.
    uint8_t admitted;
    // `EREC_FLAW_*`: what was wrong with the message and did not stop the decision.
    uint64_t flaws;
    // If joined, muting, unmuting, or refused as on-going or unheard, the `call` that
    // holds the reference; else 0. If the host has no such call, its release was lost:
    // release it, and ask again.
    uint64_t holder;
    // The area of this caller's own entry, where `area` is that of the `holder`, or of
    // another entry that serves because his own reference is taken; else NULL. It
    // lasts as `area` does. See `erec_lacks`.
    const struct erec_area *wanted;
    // The length of `functional_number` with its leading zeros, or 0 if there is
    // none: as an `int`, the precision for `printf("%.*llu")`. One from an OTDI always has 12.
    uint64_t functional_digits;
} erec_decision;

// The subscriber who started a call, as MAP passes it between anchor and relays.
// What is left out stays as it is, unless the subscriber changes.
typedef struct erec_originator {
    // `sizeof(erec_originator)`.
    uint32_t size;
    // The talker priority (0 normal, 1 privileged, 2 emergency), or `EREC_NONE`.
    uint32_t talker;
    // Who may end the call; with NULL, no subscriber may.
    const char *imsi;
    // 1 to 18 digits to show to dispatchers, or NULL.
    const char *functional_number;
} erec_originator;

// An area's attributes.
typedef struct erec_area_info {
    // `sizeof(erec_area_info)`, set by the host.
    uint32_t size;
    // `EREC_VGCS` or `EREC_VBS`.
    uint8_t service;
    // The entry's sector, or `EREC_NONE` for a plain entry.
    uint8_t sector;
    // As in `erec_decision`.
    uint8_t priority;
    // As in `erec_decision`.
    uint8_t reference_digits;
    // The group call reference.
    uint32_t reference;
    // The group.
    uint32_t group;
    // Seconds of silence after which the anchor should end the call. With 0 the
    // datafill does not say, and the host's own default holds.
    uint32_t no_activity_s;
    // The entry's line in `file`.
    uint32_t line;
    // The datafill file that has the entry.
    const char *file;
    // The calling number to present to dispatchers, and from a relay to the anchor.
    char number[EREC_NUMBER_SIZE];
    // The anchor MSC's name; NULL if this MSC is the anchor.
    const char *anchor;
    // Its address, or empty.
    char anchor_address[EREC_NUMBER_SIZE];
    // The FRMCS group to which a rule links the call, or NULL.
    const char *frmcs_group;
    // Every cell that hears the call, on whichever MSC.
    const struct erec_cell *cells;
    // How many.
    size_t cell_count;
    // How many items `erec_area_bsc` has.
    size_t bsc_count;
    // How many items `erec_area_dispatcher` has.
    size_t dispatcher_count;
    // How many items `erec_area_relay` has.
    size_t relay_count;
    // How many items `erec_area_rule` has.
    size_t rule_count;
} erec_area_info;

// The cells of an area that one of this MSC's base station controllers has.
typedef struct erec_bsc {
    // `sizeof(erec_bsc)`, set by the host.
    uint32_t size;
    // How many `cells`.
    uint32_t cell_count;
    // Its cells.
    const struct erec_cell *cells;
    // Its name; NULL for the cells that name no BSC.
    const char *name;
    // Its address as a `[[bsc]]` has it, such as a point code, or empty.
    const char *address;
} erec_bsc;

// A dispatcher, or another MSC.
typedef struct erec_peer {
    // `sizeof(erec_peer)`, set by the host.
    uint32_t size;
    // Its number as this MSC dials it, or empty.
    char number[EREC_NUMBER_SIZE];
    // Its name in the datafill.
    const char *name;
} erec_peer;

// An operator's rule that acted on a call.
typedef struct erec_rule {
    // `sizeof(erec_rule)`, set by the host.
    uint32_t size;
    // Its line in `file`.
    uint32_t line;
    // The datafill file that has it.
    const char *file;
    // Its name.
    const char *name;
} erec_rule;

// A call's attributes, coded for VGCS/VBS SETUP and ASSIGNMENT REQUEST (TS 48.008)
// and for Prepare Group Call (TS 29.002 §10.4).
typedef struct erec_channel {
    // `sizeof(erec_channel)`, set by the host.
    uint32_t size;
    // The value of the Group Call Reference element: the descriptive group or
    // broadcast call reference of TS 24.008 §10.5.1.9.
    uint8_t reference[5];
    // The value of the Priority element. Levels A to 4 are the BSS's 1 to 7, and none
    // is 14. Those above 4 pre-empt, and those below 0 can be pre-empted.
    uint8_t priority;
    // The level as MAP codes it, 0 to 4, or `EREC_NONE`. A and B are 0 outside the anchor.
    uint8_t map_priority;
    // The cipher algorithm as MAP codes it: 1 for none, 2 for A5/1, 4 for A5/2, up to
    // 0x80 for A5/7.
    uint8_t cipher;
    // The number of the group key, 1 to 15; 0 without a cipher.
    uint8_t key_number;
    // 1 if mobiles are to acknowledge the call.
    uint8_t acknowledgement;
    // 1 if a talker gets a dedicated channel.
    uint8_t talker_channel;
    // 1 if the BSC asks for an uplink reply.
    uint8_t uplink_reply;
    // How many octets `codec` has.
    uint16_t codec_len;
    // The Channel Type element with its tag and length, which is also MAP's codec.
    uint8_t codec[10];
} erec_channel;

// A part of a caller's own area that the running call does not have.
typedef struct erec_lack {
    // `sizeof(erec_lack)` in the library that is loaded.
    uint32_t size;
    // An `EREC_LACK_*`. Later versions may add more.
    uint32_t kind;
    // The cell, or zeros.
    struct erec_cell cell;
    // The dispatcher's number or the relay's address, or empty.
    char number[EREC_NUMBER_SIZE];
    // The name of the BSC, dispatcher or relay, or NULL.
    const char *name;
    // The BSC's address, or empty.
    const char *address;
} erec_lack;

// Takes one lack, which lasts until it returns. It must not use the decision's reader.
typedef void (*erec_lack_fn)(void *user, const struct erec_lack *lack);

// A call that holds its reference.
typedef struct erec_call {
    // `sizeof(erec_call)` in the library that is loaded.
    uint32_t size;
    // An `EREC_PHASE_*`.
    uint32_t phase;
    // For `erec_refresh` and `erec_release`.
    uint64_t call;
    // Its attributes as they were at set-up. Hold it to keep it past the callback.
    const struct erec_area *area;
    // Who started it.
    erec_caller originator;
    // Where a subscriber started it, if that was on this MSC.
    struct erec_cell cell;
    // That subscriber's functional number, or 0.
    uint64_t functional_number;
    // When it was set up, on the host's clock.
    uint64_t started_ms;
    // How long its lease has to run.
    uint64_t remaining_ms;
    // That subscriber's talker priority, or `EREC_NONE`.
    uint64_t talker;
    // The length of `functional_number` with its leading zeros.
    uint64_t functional_digits;
} erec_call;

// Takes one call, which lasts until it returns. It may call the library.
typedef void (*erec_call_fn)(void *user, const struct erec_call *call);

// Takes one counter. Both texts are static. It may call the library.
typedef void (*erec_counter_fn)(void *user,
                                const char *name,
                                const char *description,
                                uint64_t value);

// One decision on a 299 or 599 call, or the end of one. Fields are as in `erec_decision`.
//
// An end that no caller asked for is an accepted `EREC_OPERATION_TERMINATE` whose
// `caller` is 0. Its `cell`, `functional_number` and `originator` are those of the call.
typedef struct erec_audit_record {
    // `sizeof(erec_audit_record)` in the library that is loaded.
    uint32_t size;
    // What was asked.
    uint8_t operation;
    // What was answered.
    uint8_t outcome;
    // Why it was refused.
    uint8_t reason;
    // The step that found the entry.
    uint8_t matched;
    // The `now_ms` that the host gave with the request; for a release, with its
    // reader's last one.
    uint64_t time_ms;
    // The generation of the datafill that answered.
    uint64_t generation;
    // The mobile's cell.
    struct erec_cell cell;
    // Who asked.
    erec_caller caller;
    // The functional number that went with the call.
    uint64_t functional_number;
    // The entry's reference.
    uint32_t reference;
    // 299 or 599.
    uint32_t group;
    // The reference's length; 0 if no entry was found.
    uint8_t reference_digits;
    // The sector digit dialled.
    uint8_t sector;
    // Whether a rule let the call past the VLR.
    uint8_t admitted;
    // What was wrong with the message.
    uint64_t flaws;
    // The call that was started, ended, joined or in the way, or 0.
    uint64_t call;
    // An `EREC_ENDED_*` if that call has ended, else 0. Later versions may add more.
    uint64_t ended;
    // Who had started a call whose end no caller asked for.
    erec_caller originator;
    // The length of `functional_number` with its leading zeros.
    uint64_t functional_digits;
} erec_audit_record;

// Takes one audit record, which lasts until it returns. It may call the library.
typedef void (*erec_audit_fn)(void *user, const struct erec_audit_record *record);

// Done. A call that is refused is an answer, not an error: see `erec_decision`.
#define EREC_OK 0

// A pointer that is needed is NULL.
#define EREC_ERR_NULL 1

// A value or a length is out of range.
#define EREC_ERR_ARGUMENT 2

// A struct's `size` is not set, or it uses a field that this library lacks.
#define EREC_ERR_SIZE 3

// A buffer is too small.
#define EREC_ERR_BUFFER 4

// The datafill is missing, unreadable or past a limit.
#define EREC_ERR_UNREADABLE 5

// The datafill has errors.
#define EREC_ERR_DATAFILL 6

// The new datafill would harm an emergency call, has lost its seal, is another MSC's,
// must wait for a running call to end, or ended the process when it was last loaded.
#define EREC_ERR_GUARD 7

// There is no such subscriber, call or item.
#define EREC_ERR_NOT_FOUND 8

// The operating system refused a thread or a pipe, or to lock memory.
#define EREC_ERR_SYSTEM 9

// A fault in the library was contained. Please report it.
#define EREC_ERR_INTERNAL 10

// The bytes are no GCC or BCC message that can be read.
#define EREC_ERR_MESSAGE 11

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// The `EREC_ABI_VERSION` of the library that is loaded.
//
// Threads: any.
uint32_t erec_abi_version(void);

// The release of the library that is loaded, such as "1.2.0", as static text.
//
// Threads: any.
const char *erec_version(void);

// What a status means, as static text. Never NULL.
//
// Threads: any.
const char *erec_status_text(erec_status status);

// Opens a register on a datafill file or folder. `options` may be NULL. No
// thread is left running, so the host may fork afterwards.
//
// On an error `*out` is NULL and `why` has the reason. On `EREC_OK`, `why` is
// empty unless the datafill was refused and the state folder's last good one serves.
//
// Threads: any.
erec_status erec_open(const char *datafill,
                      const struct erec_options *options,
                      struct erec_gcr **out,
                      char *why,
                      size_t why_size);

// Stops the watcher and closes the register. Readers and held areas stay valid
// until they are freed. NULL is ignored.
//
// Threads: any, once no other is using `gcr`.
void erec_close(struct erec_gcr *gcr);

// Faults in and locks what a call reads, so that no page fault can meet the first call
// after a quiet day: the tables, the claims, the VLR's indexes, the audit queues, the
// readers that are made afterwards, and the library's code. What later replaces them is
// locked too, and the gauge "memory_locked" says whether all of it is. A host that forks
// calls this afterwards.
//
// On `EREC_ERR_SYSTEM` the system has refused, and `why` says how much was needed.
// Calls go on as before.
//
// Threads: any, but not on the call path.
erec_status erec_lock_memory(const struct erec_gcr *gcr, char *why, size_t why_size);

// Reads the datafill again and puts it into service; calls go on meanwhile.
// `flags` is 0 or `EREC_RELOAD_FORCE`.
//
// On `EREC_ERR_UNREADABLE`, `EREC_ERR_DATAFILL` and `EREC_ERR_GUARD` the old
// tables stay in service, and `why` has the reason.
//
// Threads: any. Waits for the load, which runs on other threads at low priority.
erec_status erec_reload(const struct erec_gcr *gcr, uint32_t flags, char *why, size_t why_size);

// Starts what `erec_reload` does, and returns at once. `*fd` becomes readable when the
// reload is over: poll it, but do not read or close it. On an error `*out` is NULL.
// Reloads that overlap run one after the other.
//
// Threads: any, but not on the call path.
erec_status erec_reload_start(const struct erec_gcr *gcr,
                              uint32_t flags,
                              struct erec_pending **out,
                              int *fd);

// Logs on this thread what the reload had to say, and gives the status and reason that
// `erec_reload` would. It frees `pending` and closes its descriptor, so stop polling
// that first. Finish each reload before `erec_close`, which ends the use of `log`.
//
// Threads: any. Waits only if the descriptor is not readable yet.
erec_status erec_reload_finish(struct erec_pending *pending, char *why, size_t why_size);

// Does all that `erec_reload` does but put the datafill into service. Nothing is logged
// or counted. On `EREC_OK`, `why` has the warnings, such as what emergency calls would lose.
//
// Threads: any. Waits for the load.
erec_status erec_reload_try(const struct erec_gcr *gcr, char *why, size_t why_size);

// `EREC_OK` if the datafill last read is the one in service. Otherwise the
// status and reason with which it was refused, whether by `erec_reload`, the
// watcher, or an `erec_open` that fell back on the last good datafill.
//
// Threads: any.
erec_status erec_datafill_status(const struct erec_gcr *gcr, char *why, size_t why_size);

// Which datafill is in service: 1 after opening, and one more for each reload.
//
// Threads: any.
erec_status erec_generation(const struct erec_gcr *gcr, uint64_t *out);

// Starts a thread that looks at the datafill every `interval_ms`, and reloads it
// once a change has held still for one interval. Replaces any earlier watcher;
// an interval of 0 only stops it. A host that forks calls this afterwards.
// The thread takes none of the host's signals, and runs at low priority.
//
// Threads: any. Waits for a reload that the earlier watcher has begun.
erec_status erec_watch(const struct erec_gcr *gcr, uint32_t interval_ms);

// Frees the old tables that no reader holds any longer. Each reload does this,
// and so does the watcher; a host with neither may want the memory back sooner.
//
// Threads: any, but not on the call path.
erec_status erec_reclaim(const struct erec_gcr *gcr);

// Adds a subscriber, or replaces all that is held for its IMSI. A TMSI that
// another subscriber had is taken from that one. A TMSI reallocation that is
// under way goes on, unless `tmsi` changes.
//
// Threads: any, also while calls are resolved.
erec_status erec_vlr_insert(const struct erec_gcr *gcr, const struct erec_subscriber *subscriber);

// Removes a subscriber. `EREC_ERR_NOT_FOUND` if there is none.
//
// Threads: any, also while calls are resolved.
erec_status erec_vlr_remove(const struct erec_gcr *gcr, const char *imsi);

// Starts a TMSI reallocation (TS 24.008 §4.3.1): the subscriber is known by
// `tmsi` as well as by the present one, until `erec_vlr_set_tmsi`.
//
// Threads: any, also while calls are resolved.
erec_status erec_vlr_offer_tmsi(const struct erec_gcr *gcr, const char *imsi, uint32_t tmsi);

// Makes `tmsi` the subscriber's only TMSI; `EREC_NO_TMSI` takes any away.
//
// Threads: any, also while calls are resolved.
erec_status erec_vlr_set_tmsi(const struct erec_gcr *gcr, const char *imsi, uint32_t tmsi);

// Reads a GCC or BCC message, from its protocol discriminator on, as `erec_setup` would.
// It needs no register, so a host can authenticate the mobile first.
// `EREC_ERR_MESSAGE` if its type, the identity or the Call Reference cannot be read.
//
// Threads: any. Fit for the call path.
erec_status erec_decode(const uint8_t *bytes, size_t length, struct erec_message *out);

// Writes a SET PARAMETER, GET STATUS, STATUS, TERMINATION or TERMINATION REJECT as
// layer 3. `EREC_REPLY_SIZE` is room enough. `len` gets its length, also on
// `EREC_ERR_BUFFER`. A GET STATUS that names no mobile needs `EREC_NO_TMSI`.
//
// Threads: any. Fit for the call path.
erec_status erec_encode(const struct erec_message *message,
                        uint8_t *buffer,
                        size_t buffer_size,
                        size_t *len);

// Makes a reader. Call it on the thread that will use the reader, and keep it.
// On an error `*out` is NULL.
//
// Threads: any, but not on the call path.
erec_status erec_reader_new(const struct erec_gcr *gcr, struct erec_reader **out);

// Frees a reader. Its calls, counts and audit records remain. NULL is ignored.
//
// Threads: any, once no other is using `reader`.
void erec_reader_free(struct erec_reader *reader);

// Finds the area of a call without starting it: decode, VLR, O-3151 §5.1 and the
// operator's rules. It neither reads nor changes which calls are on-going.
//
// Threads: one at a time for each reader.
erec_status erec_resolve(struct erec_reader *reader,
                         const struct erec_request *request,
                         uint64_t now_ms,
                         struct erec_decision *decision);

// Decides as `erec_resolve` does, and claims the reference. Of simultaneous
// callers exactly one is accepted; other subscribers are refused as on-going,
// and dispatchers are joined. The claim is a lease: refresh it while the call
// runs, then release it.
//
// If the area's anchor is another MSC, pass an accepted call on to it. The claim
// then only holds the initial talker, until `erec_prepare`.
//
// Threads: one at a time for each reader.
erec_status erec_setup(struct erec_reader *reader,
                       const struct erec_request *request,
                       uint64_t now_ms,
                       struct erec_decision *decision);

// Decides a TERMINATION REQUEST, or the same wish from a dispatcher or relay, and
// if it is granted releases the call. Only the originator or an entitled
// dispatcher may end a call; name the mobile in the request, and the `call` where
// the connection tells. Without that, an originator who has left his cell costs a
// look at every reference.
//
// Threads: one at a time for each reader.
erec_status erec_terminate(struct erec_reader *reader,
                           const struct erec_request *request,
                           uint64_t now_ms,
                           struct erec_decision *decision);

// Decides what a dispatcher in a call asks for by DTMF. `tones` are those that he has
// sent since his last command; `EREC_ERR_NOT_FOUND` if they end in no command yet.
//
// The decision's `operation` says which it was. `***` is decided as `erec_terminate` does.
// `#**` mutes the talker's downlink and `###` unmutes it, for any dispatcher whom the call
// calls, or who may start or end it; if accepted, send the talker SET PARAMETER.
//
// Threads: one at a time for each reader.
erec_status erec_dtmf(struct erec_reader *reader,
                      const struct erec_request *request,
                      const char *tones,
                      uint64_t now_ms,
                      struct erec_decision *decision);

// At a relay: the anchor asks to prepare a call. Marks it on-going, and gives
// this MSC's cells and any initial talker. An earlier `call` on this reference
// lapses in favour of this decision's.
//
// The anchor may have accepted another relay's subscriber than that talker, so
// call `erec_name_originator` as soon as it says who that is.
//
// Threads: one at a time for each reader.
erec_status erec_prepare(struct erec_reader *reader,
                         uint8_t service,
                         uint32_t reference,
                         uint64_t now_ms,
                         struct erec_decision *decision);

// Says who started a running call, as another MSC has told (TS 43.068 §11.4). From
// then on that subscriber may end it from any cell, and no other, and dispatchers
// who join are shown the functional number. `EREC_ERR_NOT_FOUND` if the call no
// longer holds its reference.
//
// Threads: one at a time for each reader; any reader will do.
erec_status erec_name_originator(struct erec_reader *reader,
                                 uint64_t call,
                                 const struct erec_originator *originator);

// Renews a call's lease. `EREC_ERR_NOT_FOUND` if it no longer holds its reference.
// An initial talker's lease is not renewed: it lapses unless `erec_prepare` comes.
//
// Threads: one at a time for each reader; any reader will do.
erec_status erec_refresh(struct erec_reader *reader, uint64_t call, uint64_t now_ms);

// Frees a call's reference. `EREC_OK` also if the call no longer holds it: a
// second release is harmless, and cannot end a later call. With 0, an idle
// reader only lets go of old tables.
//
// Threads: one at a time for each reader; any reader will do.
erec_status erec_release(struct erec_reader *reader, uint64_t call);

// Encodes what to send the mobile, in its own transaction: CONNECT, TERMINATION
// or TERMINATION REJECT, as layer 3. `EREC_ERR_NOT_FOUND` if the request was no
// GCC or BCC message. `len` gets its length, also on `EREC_ERR_BUFFER`.
//
// It does not look at `area`, so a copy of the decision serves at any later
// time. To end a call for a reason of the host's own, set the copy's `cause`.
//
// Threads: any. Fit for the call path.
erec_status erec_reply(const struct erec_decision *decision,
                       uint8_t *buffer,
                       size_t buffer_size,
                       size_t *len);

// Unpacks a caller into an `EREC_CALLER_*` and its digits as text, for which
// `EREC_NUMBER_SIZE` is enough. `EREC_ERR_NOT_FOUND` for an unknown caller.
//
// Threads: any. Fit for the call path.
erec_status erec_caller_get(erec_caller caller, uint8_t *kind, char *text, size_t text_size);

// An `EREC_REASON_*` as static text, such as "not_subscribed". Never NULL.
//
// Threads: any.
const char *erec_reason_name(uint8_t reason);

// An area's attributes.
//
// Threads: any. Fit for the call path.
erec_status erec_area_get(const struct erec_area *area, struct erec_area_info *out);

// The cells that this MSC must set up, one BSC for each `index` from 0.
// `EREC_ERR_NOT_FOUND` past the last.
//
// Threads: any. Fit for the call path.
erec_status erec_area_bsc(const struct erec_area *area, size_t index, struct erec_bsc *out);

// The dispatchers whom the anchor MSC calls at set-up, one for each `index` from
// 0. `EREC_ERR_NOT_FOUND` past the last.
//
// Threads: any. Fit for the call path.
erec_status erec_area_dispatcher(const struct erec_area *area, size_t index, struct erec_peer *out);

// The relay MSCs that this MSC must prepare, one for each `index` from 0.
// `EREC_ERR_NOT_FOUND` past the last.
//
// Threads: any. Fit for the call path.
erec_status erec_area_relay(const struct erec_area *area, size_t index, struct erec_peer *out);

// The rules that acted, one for each `index` from 0. `EREC_ERR_NOT_FOUND` past the last.
//
// Threads: any. Fit for the call path.
erec_status erec_area_rule(const struct erec_area *area, size_t index, struct erec_rule *out);

// Keeps an area valid, across reloads and `erec_close`, until `erec_area_drop`.
// Holds are counted.
//
// Threads: any. Fit for the call path.
erec_status erec_area_hold(const struct erec_area *area);

// Gives up one hold. While the register is open this frees nothing. NULL is ignored.
//
// Threads: any. Fit for the call path.
void erec_area_drop(const struct erec_area *area);

// What BSCs and relays must be told of an area's call.
//
// Threads: any. Fit for the call path.
erec_status erec_area_channel(const struct erec_area *area, struct erec_channel *out);

// Passes `each` what the decision's `wanted` has and its `area` has not, for the host to
// add to the running call; nothing if either is NULL. The register does not learn of that,
// and will name the same to the next such caller.
//
// Threads: any, while both areas last. Fit for the call path.
erec_status erec_lacks(const struct erec_decision *decision, erec_lack_fn each, void *user);

// Passes `each` the calls that hold their reference at `now_ms`, by reference.
//
// Threads: any, but not on the call path.
erec_status erec_calls_list(const struct erec_gcr *gcr,
                            uint64_t now_ms,
                            erec_call_fn each,
                            void *user);

// Writes those calls with their attributes as text for `erec_calls_import`.
// `needed` gets its size with the NUL, also on `EREC_ERR_BUFFER`.
//
// Threads: any, but not on the call path.
erec_status erec_calls_export(const struct erec_gcr *gcr,
                              uint64_t now_ms,
                              char *text,
                              size_t text_size,
                              size_t *needed);

// Takes over the calls that another register exported, with their `call` numbers
// and what remained of their leases. A call that runs here keeps its reference, and
// one that was imported and has ended stays ended. `taken`, which may be NULL, gets how many were taken.
//
// On `EREC_ERR_ARGUMENT` the text is not a whole export; nothing is imported, and
// the reason is logged.
//
// Threads: any, but not on the call path.
erec_status erec_calls_import(const struct erec_gcr *gcr,
                              uint64_t now_ms,
                              const char *text,
                              size_t *taken);

// Passes `each` every counter and gauge, added up over all readers. Later
// versions may add more.
//
// Threads: any, but not on the call path.
erec_status erec_counters(const struct erec_gcr *gcr, erec_counter_fn each, void *user);

// Writes the same in Prometheus's text format. `needed` gets its size with the
// NUL, also on `EREC_ERR_BUFFER`.
//
// Threads: any, but not on the call path.
erec_status erec_metrics(const struct erec_gcr *gcr, char *text, size_t text_size, size_t *needed);

// Takes up to `most` records from the audit queues, and passes them to `each` in
// order of time. Where a queue was full, the counter "audit_lost" has risen.
//
// Threads: any, but not on the call path.
erec_status erec_audit_drain(const struct erec_gcr *gcr,
                             size_t most,
                             erec_audit_fn each,
                             void *user);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* EREC_H */
