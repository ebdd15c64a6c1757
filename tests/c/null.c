/* Every pointer of every function, NULL in turn. */
#include "check.h"

#define NEEDED(call) EQUAL(call, EREC_ERR_NULL)

static void no_call(void *user, const erec_call *call) { FAIL("%p %p\n", user, (void *)call); }
static void no_record(void *user, const erec_audit_record *it) { FAIL("%p %p\n", user, (void *)it); }
static void no_lack(void *user, const erec_lack *lack) { FAIL("%p %p\n", user, (void *)lack); }
static void no_counter(void *user, const char *name, const char *description, uint64_t value)
{
    FAIL("%p %s %s %d\n", user, name, description, (int)value);
}

static void the_register(erec_gcr *gcr)
{
    erec_gcr *other = gcr;
    char why[64];
    uint64_t generation;
    NEEDED(erec_open(NULL, NULL, &other, why, sizeof why));
    CHECK(other == NULL);
    TEXT(why, erec_status_text(EREC_ERR_NULL));
    NEEDED(erec_open("datafill", NULL, NULL, why, sizeof why));
    NEEDED(erec_open("datafill", NULL, &other, NULL, 1));
    NEEDED(erec_reload(NULL, 0, NULL, 0));
    NEEDED(erec_reload(gcr, 0, NULL, 1));
    erec_pending *pending;
    int fd;
    NEEDED(erec_reload_start(NULL, 0, &pending, &fd));
    NEEDED(erec_reload_start(gcr, 0, NULL, &fd));
    NEEDED(erec_reload_start(gcr, 0, &pending, NULL));
    NEEDED(erec_reload_finish(pending, NULL, 0));
    NEEDED(erec_reload_try(NULL, NULL, 0));
    NEEDED(erec_reload_try(gcr, NULL, 1));
    NEEDED(erec_datafill_status(NULL, NULL, 0));
    NEEDED(erec_datafill_status(gcr, NULL, 1));
    NEEDED(erec_lock_memory(NULL, why, sizeof why));
    NEEDED(erec_lock_memory(gcr, NULL, 1));
    EQUAL(counter(gcr, "memory_locked"), 0);
    NEEDED(erec_generation(NULL, &generation));
    NEEDED(erec_generation(gcr, NULL));
    NEEDED(erec_watch(NULL, 10));
    NEEDED(erec_reclaim(NULL));
    erec_close(NULL);
    EQUAL(generation_of(gcr), 1);
}

static void the_vlr(erec_gcr *gcr)
{
    erec_subscriber good = { .size = sizeof good, .imsi = DRIVER };
    erec_subscriber no_imsi = { .size = sizeof good };
    erec_subscriber no_groups = { .size = sizeof good, .imsi = DRIVER, .group_count = 1 };
    erec_subscriber no_broadcasts = { .size = sizeof good, .imsi = DRIVER, .broadcast_count = 1 };
    NEEDED(erec_vlr_insert(NULL, &good));
    NEEDED(erec_vlr_insert(gcr, NULL));
    NEEDED(erec_vlr_insert(gcr, &no_imsi));
    NEEDED(erec_vlr_insert(gcr, &no_groups));
    NEEDED(erec_vlr_insert(gcr, &no_broadcasts));
    NEEDED(erec_vlr_remove(NULL, DRIVER));
    NEEDED(erec_vlr_remove(gcr, NULL));
    NEEDED(erec_vlr_offer_tmsi(NULL, DRIVER, 1));
    NEEDED(erec_vlr_offer_tmsi(gcr, NULL, 1));
    NEEDED(erec_vlr_set_tmsi(NULL, DRIVER, 1));
    NEEDED(erec_vlr_set_tmsi(gcr, NULL, 1));
}

static void a_decision(operation *op, erec_reader *reader)
{
    erec_request good = setup_in(2), no_groups = good, no_bssmap = message_in(2, NULL, 20);
    no_groups.group_count = 1;
    no_bssmap.kind = EREC_REQUEST_BSSMAP;
    erec_request bad[] = {
        message_in(2, NULL, 20), message_in(2, NULL, 0), no_bssmap, no_groups,
        dispatcher(NULL, "5010027299"), dispatcher(D1, NULL),
        { .size = sizeof good, .kind = EREC_REQUEST_OPERATOR },
    };
    erec_decision decision = { .size = sizeof decision };
    NEEDED(op(NULL, &good, 0, &decision));
    NEEDED(op(reader, NULL, 0, &decision));
    NEEDED(op(reader, &good, 0, NULL));
    for (size_t i = 0; i < sizeof bad / sizeof *bad; i++)
        NEEDED(op(reader, &bad[i], 0, &decision));
    EQUAL(decision.outcome, 0);
}

static void the_reader(erec_gcr *gcr, erec_reader *reader)
{
    erec_reader *other = reader;
    erec_decision decision = { .size = sizeof decision };
    NEEDED(erec_reader_new(NULL, &other));
    CHECK(other == NULL);
    NEEDED(erec_reader_new(gcr, NULL));
    a_decision(erec_resolve, reader);
    a_decision(erec_setup, reader);
    a_decision(erec_terminate, reader);
    NEEDED(erec_prepare(NULL, EREC_VGCS, 10027299, 0, &decision));
    NEEDED(erec_prepare(reader, EREC_VGCS, 10027299, 0, NULL));
    erec_request keypad = dispatcher(D1, "5010027299");
    NEEDED(erec_dtmf(NULL, &keypad, "***", 0, &decision));
    NEEDED(erec_dtmf(reader, NULL, "***", 0, &decision));
    NEEDED(erec_dtmf(reader, &keypad, NULL, 0, &decision));
    NEEDED(erec_dtmf(reader, &keypad, "***", 0, NULL));
    erec_originator nobody = { .size = sizeof nobody, .talker = EREC_NONE };
    NEEDED(erec_name_originator(NULL, 1, &nobody));
    NEEDED(erec_name_originator(reader, 1, NULL));
    NEEDED(erec_refresh(NULL, 1, 0));
    NEEDED(erec_release(NULL, 1));
    erec_reader_free(NULL);
}

static void an_answer(erec_decision decision)
{
    uint8_t reply[EREC_REPLY_SIZE], kind;
    char text[EREC_NUMBER_SIZE];
    size_t len;
    NEEDED(erec_reply(NULL, reply, sizeof reply, &len));
    NEEDED(erec_reply(&decision, NULL, sizeof reply, &len));
    NEEDED(erec_reply(&decision, reply, sizeof reply, NULL));
    NEEDED(erec_caller_get(decision.caller, NULL, text, sizeof text));
    NEEDED(erec_caller_get(decision.caller, &kind, NULL, sizeof text));
    erec_message message = { .size = sizeof message, .kind = EREC_MESSAGE_SET_PARAMETER };
    NEEDED(erec_decode(NULL, 0, &message));
    NEEDED(erec_decode(SETUP_7299, sizeof SETUP_7299, NULL));
    NEEDED(erec_encode(NULL, reply, sizeof reply, &len));
    NEEDED(erec_encode(&message, NULL, sizeof reply, &len));
    NEEDED(erec_encode(&message, reply, sizeof reply, NULL));
    NEEDED(erec_area_channel(NULL, &(erec_channel){ .size = sizeof(erec_channel) }));
    NEEDED(erec_area_channel(decision.area, NULL));
    NEEDED(erec_lacks(NULL, no_lack, NULL));
    NEEDED(erec_lacks(&decision, NULL, NULL));
    /* Where either area is NULL, nothing lacks. */
    erec_decision no_area = { .size = sizeof no_area, .wanted = decision.area };
    CHECK(decision.area && !decision.wanted);
    OK(erec_lacks(&decision, no_lack, NULL));
    OK(erec_lacks(&no_area, no_lack, NULL));

    erec_area_info info = { .size = sizeof info };
    erec_bsc bsc = { .size = sizeof bsc };
    erec_peer peer = { .size = sizeof peer };
    erec_rule rule = { .size = sizeof rule };
    NEEDED(erec_area_get(NULL, &info));
    NEEDED(erec_area_get(decision.area, NULL));
    NEEDED(erec_area_bsc(NULL, 0, &bsc));
    NEEDED(erec_area_bsc(decision.area, 0, NULL));
    NEEDED(erec_area_dispatcher(NULL, 0, &peer));
    NEEDED(erec_area_dispatcher(decision.area, 0, NULL));
    NEEDED(erec_area_relay(NULL, 0, &peer));
    NEEDED(erec_area_relay(decision.area, 0, NULL));
    NEEDED(erec_area_rule(NULL, 0, &rule));
    NEEDED(erec_area_rule(decision.area, 0, NULL));
    NEEDED(erec_area_hold(NULL));
    erec_area_drop(NULL);
}

static void operations(erec_gcr *gcr)
{
    char text[8];
    size_t size;
    NEEDED(erec_calls_list(NULL, 0, no_call, NULL));
    NEEDED(erec_calls_list(gcr, 0, NULL, NULL));
    NEEDED(erec_calls_export(NULL, 0, text, sizeof text, &size));
    NEEDED(erec_calls_export(gcr, 0, NULL, sizeof text, &size));
    NEEDED(erec_calls_export(gcr, 0, text, sizeof text, NULL));
    NEEDED(erec_calls_import(NULL, 0, "", &size));
    NEEDED(erec_calls_import(gcr, 0, NULL, &size));
    NEEDED(erec_counters(NULL, no_counter, NULL));
    NEEDED(erec_counters(gcr, NULL, NULL));
    NEEDED(erec_metrics(NULL, text, sizeof text, &size));
    NEEDED(erec_metrics(gcr, NULL, sizeof text, &size));
    NEEDED(erec_metrics(gcr, text, sizeof text, NULL));
    NEEDED(erec_audit_drain(NULL, 1, no_record, NULL));
    NEEDED(erec_audit_drain(gcr, 1, NULL, NULL));

    /* None of the failures has made a claim or a record. */
    OK(erec_calls_list(gcr, 0, no_call, NULL));
    OK(erec_audit_drain(gcr, SIZE_MAX, no_record, NULL));
}

int main(void)
{
    erec_gcr *gcr = open_with("datafill", NULL);
    erec_reader *reader = reader_of(gcr);
    the_register(gcr);
    the_vlr(gcr);
    the_reader(gcr, reader);
    operations(gcr);
    an_answer(ask(erec_resolve, reader, setup_in(2), 0));
    erec_reader_free(reader);
    erec_close(gcr);
}
