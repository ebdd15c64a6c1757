/* Hosts whose structs are shorter or longer than the library's. */
#include "check.h"

#include <stddef.h>

/* Runs `call` on `it`, a `type` made from `value` by a host with a later header. Less than
 * `first`, the size that the type was released with, is refused. */
#define SIZES(type, first, value, call, is_output)                             \
    do {                                                                       \
        struct { type known; uint64_t later, beyond; } grown = { value, 0, 7 };\
        type *it = &grown.known;                                               \
        const uint32_t wrong[] = { 0, 4, first - 1, UINT32_MAX };              \
        for (size_t i = 0; i < 4; i++) {                                       \
            it->size = wrong[i];                                               \
            EQUAL(call, EREC_ERR_SIZE);                                        \
        }                                                                      \
        it->size = sizeof grown - sizeof grown.beyond;                         \
        grown.later = 1;                                                       \
        EQUAL(call, is_output ? EREC_OK : EREC_ERR_SIZE);                      \
        EQUAL(grown.later, !is_output);                                        \
        grown.later = 0;                                                       \
        OK(call);                                                              \
        EQUAL(it->size, sizeof grown - sizeof grown.beyond);                   \
        EQUAL(grown.beyond, 7);                                                \
    } while (0)
#define INPUT(type, value, call) SIZES(type, sizeof(type), value, call, 0)
#define OUTPUT(type, call) SIZES(type, sizeof(type), (type){ 0 }, call, 1)

#define FIRST_REQUEST offsetof(erec_request, call)
#define FIRST_DECISION offsetof(erec_decision, holder)
#define REQUEST_IN(value, call) SIZES(erec_request, FIRST_REQUEST, value, call, 0)
#define DECISION_IN(value, call) SIZES(erec_decision, FIRST_DECISION, value, call, 0)
#define DECISION_OUT(call) SIZES(erec_decision, FIRST_DECISION, (erec_decision){ 0 }, call, 1)

static void count_lack(void *count, const erec_lack *lack)
{
    EQUAL(lack->size, sizeof *lack);
    ++*(int *)count;
}

static void check_call(void *count, const erec_call *call)
{
    EQUAL(call->size, sizeof *call);
    ++*(int *)count;
}

/* What lies past a host's `size` is neither read nor written. */
static void earlier_sizes(erec_gcr *gcr, erec_reader *reader)
{
    erec_request request = setup_in(2);
    erec_decision started = ask(erec_setup, reader, request, 0);
    erec_decision busy = { .size = FIRST_DECISION, .holder = 7 };
    OK(erec_setup(reader, &request, 0, &busy));
    EQUAL(busy.reason, EREC_REASON_ONGOING);
    CHECK(busy.size == FIRST_DECISION && busy.holder == 7 && !busy.wanted);

    int lacks = 0, calls = 0;
    busy.wanted = ask(erec_resolve, reader, dialled_in(2, 299, DRIVER), 0).area;
    OK(erec_area_hold(busy.wanted));
    busy.area = ask(erec_resolve, reader, request, 0).area;
    OK(erec_lacks(&busy, count_lack, &lacks));
    EQUAL(lacks, 0);
    DECISION_IN(busy, erec_lacks(it, count_lack, &lacks));
    EQUAL(lacks, 2); /* Cell 1-5 and D2. */
    erec_area_drop(busy.wanted);

    erec_originator originator = { .talker = EREC_NONE, .imsi = DRIVER };
    INPUT(erec_originator, originator, erec_name_originator(reader, started.call, it));
    OK(erec_calls_list(gcr, 0, check_call, &calls));
    EQUAL(calls, 1);

    erec_request end = end_dialled_in(2, DRIVER);
    end.size = FIRST_REQUEST, end.call = UINT64_MAX;
    EQUAL(ask(erec_terminate, reader, end, 0).call, started.call);
    EQUAL(last_record(gcr).size, sizeof(erec_audit_record));
}

int main(void)
{
    edit("[[dispatcher]]", "[[rule]]\nname = \"link\"\nthen = { frmcs_group = \"g\" }\n[[dispatcher]]");
    edit("mnc = \"21\"", "mnc = \"21\"\nmsc = \"west\"");
    edit("id = \"1-3\"", "id = \"1-3\"\nmsc = \"east\"");

    erec_gcr *gcr = NULL;
    SIZES(erec_options, offsetof(erec_options, memory_budget_mib), (erec_options){ 0 },
          erec_open("datafill", it, &gcr, NULL, 0), 0);
    erec_close(gcr);

    gcr = open_with("datafill", NULL);
    erec_reader *reader = reader_of(gcr);
    earlier_sizes(gcr, reader);
    erec_subscriber subscriber = { .imsi = OTHER_DRIVER };
    INPUT(erec_subscriber, subscriber, erec_vlr_insert(gcr, it));

    operation *ops[] = { erec_setup, erec_terminate, erec_resolve };
    erec_request request = setup_in(2);
    erec_decision decision = { .size = sizeof decision };
    DECISION_OUT(erec_prepare(reader, EREC_VGCS, 10027299, 0, it));
    for (size_t op = 0; op < 3; op++) {
        DECISION_OUT(ops[op](reader, &request, 0, it));
        REQUEST_IN(request, ops[op](reader, it, 0, &decision));
    }
    EQUAL(decision.reference, 10027299);

    uint8_t reply[EREC_REPLY_SIZE];
    size_t len;
    DECISION_IN(decision, erec_reply(it, reply, sizeof reply, &len));
    OUTPUT(erec_area_info, erec_area_get(decision.area, it));
    SIZES(erec_bsc, offsetof(erec_bsc, address), (erec_bsc){ 0 }, erec_area_bsc(decision.area, 0, it), 1);
    OUTPUT(erec_channel, erec_area_channel(decision.area, it));
    OUTPUT(erec_message, erec_decode(SETUP_7299, sizeof SETUP_7299, it));
    INPUT(erec_message, (erec_message){ .kind = EREC_MESSAGE_GET_STATUS }, erec_encode(it, reply, sizeof reply, &len));
    OUTPUT(erec_peer, erec_area_dispatcher(decision.area, 0, it));
    OUTPUT(erec_peer, erec_area_relay(decision.area, 0, it));
    OUTPUT(erec_rule, erec_area_rule(decision.area, 0, it));

    EQUAL(erec_abi_version(), EREC_ABI_VERSION);
    TEXT(erec_version(), getenv("EREC_VERSION"));
    erec_reader_free(reader);
    erec_close(gcr);
}
