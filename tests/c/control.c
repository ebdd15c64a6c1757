/* Call control for a host that names calls and originators, and asks what a call lacks. */
#include "check.h"

#define NUMBER "5091001299"

struct msc {
    erec_gcr *gcr;
    erec_reader *reader;
};

static struct msc serve(const char *path, const char *name)
{
    erec_options options = { .size = sizeof options, .msc = name };
    erec_gcr *gcr = open_with(path, &options);
    return (struct msc){ gcr, reader_of(gcr) };
}

static void stop(struct msc msc)
{
    erec_reader_free(msc.reader);
    erec_close(msc.gcr);
}

static uint64_t accepted(erec_decision decision)
{
    EQUAL(decision.reason, 0);
    CHECK(decision.outcome == EREC_ACCEPTED && decision.call && !decision.holder && !decision.wanted);
    return decision.call;
}

static uint64_t prepare(struct msc relay, uint64_t now)
{
    erec_decision decision = { .size = sizeof decision };
    OK(erec_prepare(relay.reader, EREC_VGCS, 91001299, now, &decision));
    return accepted(decision);
}

static erec_request in_lac(uint16_t lac, erec_request request)
{
    request.cell.lac = lac;
    return request;
}

/* TERMINATION REQUEST for 91001299. */
static erec_request end_in(uint16_t lac, uint16_t ci, const char *imsi)
{
    static const uint8_t end[] = { 0x00, 0x35, 0xad, 0x92, 0x3a, 0x7a };
    erec_request request = in_lac(lac, message_in(ci, end, sizeof end));
    request.imsi = imsi;
    return request;
}

static erec_request relayed_end(const char *imsi, uint64_t call)
{
    erec_request request = dispatcher(NUMBER, NUMBER);
    request.imsi = imsi, request.call = call;
    return request;
}

static void note_lack(void *text, const erec_lack *lack)
{
    static const char *const kinds[] = {
        [EREC_LACK_CELL] = "cell", [EREC_LACK_DISTANT_CELL] = "distant",
        [EREC_LACK_DISPATCHER] = "dispatcher", [EREC_LACK_RELAY] = "relay",
    };
    CHECK(lack->kind >= EREC_LACK_CELL && lack->kind <= EREC_LACK_RELAY);
    sprintf(strchr(text, 0), "%s(%s,%s,%s)", kinds[lack->kind], cell_text(&lack->cell, lack->cell.lac != 0),
            lack->number, lack->name ? lack->name : "");
}

static const char *lacks_of(erec_decision decision)
{
    static char text[512];
    *text = 0;
    OK(erec_lacks(&decision, note_lack, text));
    return text;
}

#define NETWORK                                                                                 \
    "network = { mcc = 204, mnc = 21, msc = 'a' }\n"                                            \
    "msc = [{ name = 'a', address = '31840001' }, { name = 'b', address = '31840002' },\n"      \
    "       { name = 'c', address = '31840003' }]\n"                                            \
    "dispatcher = [{ name = 'D1', number = '" D1 "' }, { name = 'D2', number = '" D2 "' }]\n"   \
    "cell = [{ id = '1-1' }, { id = '1-2' }, { id = '1-3', bsc = 'a2' },\n"                     \
    "        { id = '1-4', msc = 'b' }, { id = '1-5', msc = 'c' }]\n"                           \
    "rule = [{ name = 'yard', when.cells = ['1-2'], then.add_dispatchers = ['D2'] }]\n"         \
    "[[call]]\narea = '91001'\ngroup = 299\nanchor = 'a'\ndispatchers = ['D1']\n"

static void the_host_learns_what_the_running_call_lacks(void)
{
    save("three", NETWORK "origins = ['1-1', '1-2']\ncells = ['1-1', '1-2']\n");
    struct msc a = serve("three", NULL);
    uint64_t call = accepted(ask(erec_setup, a.reader, dialled_in(1, 299, DRIVER), 1000));
    TEXT(lacks_of(ask(erec_setup, a.reader, dialled_in(1, 299, OTHER_DRIVER), 1001)), "");
    erec_decision second = ask(erec_setup, a.reader, dialled_in(2, 299, OTHER_DRIVER), 1002);
    CHECK(second.reason == EREC_REASON_ONGOING && second.holder == call && second.call == 0);
    TEXT(lacks_of(second), "dispatcher(," D2 ",D2)");
    EQUAL(counter(a.gcr, "lacking"), 1);

    save("three", NETWORK "origins = ['1-1', '1-2', '1-3']\ncells = ['1-1', '1-2', '1-3', '1-4']\n");
    OK(erec_reload(a.gcr, EREC_RELOAD_FORCE, NULL, 0));
    erec_decision unheard = ask(erec_setup, a.reader, dialled_in(3, 299, OTHER_DRIVER), 1003);
    CHECK(unheard.reason == EREC_REASON_UNHEARD && unheard.holder == call);
    TEXT(cells_of(unheard.area), "1-1 1-2");
    TEXT(cells_of(unheard.wanted), "1-1 1-2 1-3 1-4");
    TEXT(lacks_of(unheard), "cell(1-3,,a2)distant(1-4,,)relay(,31840002,b)");
    stop(a);
}

static void a_termination_ends_the_call_that_the_host_names(void)
{
    struct msc msc = serve("datafill", NULL);
    uint64_t first = accepted(ask(erec_setup, msc.reader, setup_in(2), 1000));
    uint64_t second = accepted(ask(erec_setup, msc.reader, setup_in(3), 1001));
    erec_request end = end_dialled_in(3, DRIVER);
    end.call = first;
    EQUAL(accepted(ask(erec_terminate, msc.reader, end, 1002)), first);
    erec_audit_record record = last_record(msc.gcr);
    CHECK(record.call == first && record.ended == EREC_ENDED_TERMINATION && record.originator == 0);
    TEXT(caller_text(record.caller, EREC_CALLER_IMSI), DRIVER);

    /* A repeat ends neither his other call, nor his next on that reference. */
    uint64_t next = accepted(ask(erec_setup, msc.reader, setup_in(2), 1003));
    EQUAL(ask(erec_terminate, msc.reader, end, 1004).reason, EREC_REASON_NO_ENTRY);
    OK(erec_refresh(msc.reader, second, 1005));
    OK(erec_refresh(msc.reader, next, 1005));
    stop(msc);
}

static void keep_call(void *only, const erec_call *call)
{
    *(erec_call *)only = *call;
}

static void the_originator_travels_with_his_call(void)
{
    struct msc west = serve("border", "west"), east = serve("border", "east");
    erec_originator driver = { sizeof driver, 2, DRIVER, "123456789012" };

    /* Started at the anchor, and ended from the relay's cell. */
    uint64_t anchored = accepted(ask(erec_setup, west.reader, setup_in(2), 1000));
    uint64_t relayed = prepare(east, 1001);
    OK(erec_name_originator(east.reader, relayed, &driver));
    EQUAL(ask(erec_terminate, east.reader, end_in(2, 3, OTHER_DRIVER), 1002).cause, 23);
    EQUAL(accepted(ask(erec_terminate, east.reader, end_in(2, 3, DRIVER), 1003)), relayed);
    EQUAL(ask(erec_terminate, west.reader, relayed_end(NULL, anchored), 1004).cause, 23);
    EQUAL(ask(erec_terminate, west.reader, relayed_end(OTHER_DRIVER, anchored), 1004).cause, 23);
    EQUAL(accepted(ask(erec_terminate, west.reader, relayed_end(DRIVER, anchored), 1005)), anchored);

    /* The other way round. A dispatcher who joins at the anchor is shown who called. */
    accepted(ask(erec_setup, east.reader, in_lac(2, setup_in(3)), 2000));
    anchored = accepted(ask(erec_setup, west.reader, dispatcher(NUMBER, NUMBER), 2001));
    OK(erec_name_originator(west.reader, anchored, &driver));
    erec_decision joined = ask(erec_setup, west.reader, dispatcher(D1, NUMBER), 2002);
    CHECK(joined.outcome == EREC_JOINED && joined.holder == anchored);
    EQUAL(joined.functional_number, 123456789012);
    erec_call listed = { 0 };
    OK(erec_calls_list(west.gcr, 2003, keep_call, &listed));
    CHECK(listed.call == anchored && listed.talker == 2 && listed.cell.lac == 0);
    TEXT(caller_text(listed.originator, EREC_CALLER_IMSI), DRIVER);
    EQUAL(ask(erec_terminate, west.reader, end_in(1, 2, OTHER_DRIVER), 2004).cause, 23);
    EQUAL(accepted(ask(erec_terminate, west.reader, end_in(1, 2, DRIVER), 2005)), anchored);
    stop(west);
    stop(east);
}

static void of_drivers_on_two_relays_only_the_accepted_one_ends_the_call(void)
{
    save("three", NETWORK "origins = ['1-4', '1-5']\ncells = ['1-1', '1-4', '1-5']\n");
    struct msc a = serve("three", "a"), b = serve("three", "b"), c = serve("three", "c");
    erec_originator winner = { sizeof winner, EREC_NONE, DRIVER, NULL };
    accepted(ask(erec_setup, b.reader, dialled_in(4, 299, DRIVER), 1000));
    uint64_t loser = accepted(ask(erec_setup, c.reader, dialled_in(5, 299, OTHER_DRIVER), 1000));
    uint64_t at_a = accepted(ask(erec_setup, a.reader, dispatcher(NUMBER, NUMBER), 1001));
    OK(erec_name_originator(a.reader, at_a, &winner));
    EQUAL(ask(erec_setup, a.reader, dispatcher(NUMBER, NUMBER), 1002).holder, at_a);

    /* The Prepare overtakes the refusal. */
    uint64_t at_c = prepare(c, 1003);
    OK(erec_name_originator(c.reader, at_c, &winner));
    OK(erec_release(c.reader, loser));
    EQUAL(ask(erec_terminate, c.reader, end_in(1, 5, OTHER_DRIVER), 1004).cause, 23);
    EQUAL(ask(erec_terminate, a.reader, relayed_end(OTHER_DRIVER, at_a), 1004).cause, 23);

    /* A repeated Prepare keeps the originator, be he named or the relay's own. */
    uint64_t again = prepare(c, 1005);
    CHECK(again != at_c);
    EQUAL(counter(c.gcr, "ended.prepare"), 1);
    EQUAL(ask(erec_terminate, c.reader, end_in(1, 5, OTHER_DRIVER), 1006).cause, 23);
    EQUAL(accepted(ask(erec_terminate, c.reader, end_in(1, 5, DRIVER), 1007)), again);
    prepare(b, 1003);
    again = prepare(b, 1005);
    EQUAL(accepted(ask(erec_terminate, b.reader, end_in(1, 4, DRIVER), 1007)), again);
    EQUAL(accepted(ask(erec_terminate, a.reader, relayed_end(DRIVER, at_a), 1008)), at_a);
    stop(a);
    stop(b);
    stop(c);
}

/* Frees the claim that refuses a driver, who then gets through. */
static void free_the_holder(struct msc msc, uint64_t lost, uint64_t now)
{
    erec_decision refused = ask(erec_setup, msc.reader, setup_in(2), now);
    CHECK(refused.reason == EREC_REASON_ONGOING && refused.holder == lost);
    erec_audit_record record = last_record(msc.gcr);
    CHECK(record.call == lost && record.ended == 0);

    OK(erec_release(msc.reader, refused.holder));
    record = last_record(msc.gcr);
    CHECK(record.call == lost && record.ended == EREC_ENDED_RELEASE && record.caller == 0);
    CHECK(record.operation == EREC_OPERATION_TERMINATE && record.outcome == EREC_ACCEPTED);
    TEXT(caller_text(record.originator, EREC_CALLER_IMSI), DRIVER);
    accepted(ask(erec_setup, msc.reader, setup_in(2), now));
}

static void a_refusal_names_the_claim_that_the_host_has_lost(void)
{
    struct msc active = serve("datafill", NULL), standby = serve("datafill", NULL);
    char text[4096];
    size_t size;
    uint64_t lost = accepted(ask(erec_setup, active.reader, setup_in(2), 1000));
    OK(erec_calls_export(active.gcr, 1000, text, sizeof text, &size));
    OK(erec_calls_import(standby.gcr, 1000, text, NULL));
    free_the_holder(active, lost, 2000);
    free_the_holder(standby, lost, 2000);
    stop(active);
    stop(standby);
}

static void keep_ending(void *only, const erec_audit_record *record)
{
    if (record->ended) {
        EQUAL(((erec_audit_record *)only)->ended, 0);
        *(erec_audit_record *)only = *record;
    }
}

static void a_claim_that_is_displaced_is_counted_and_audited(uint64_t now, uint64_t ending)
{
    struct msc msc = serve("datafill", NULL);
    uint64_t live = accepted(ask(erec_setup, msc.reader, setup_in(2), 100000));
    accepted(ask(erec_setup, msc.reader, dialled_in(2, 7299, OTHER_DRIVER), now));
    erec_audit_record record = { 0 };
    OK(erec_audit_drain(msc.gcr, SIZE_MAX, keep_ending, &record));
    CHECK(record.call == live && record.ended == ending && record.reference == 10027299);
    TEXT(caller_text(record.originator, EREC_CALLER_IMSI), DRIVER);
    EQUAL(counter(msc.gcr, "ended.expiry"), 1);
    EQUAL(counter(msc.gcr, "clock_steps"), ending == EREC_ENDED_CLOCK_STEP);
    stop(msc);
}

int main(void)
{
    the_host_learns_what_the_running_call_lacks();
    a_termination_ends_the_call_that_the_host_names();
    the_originator_travels_with_his_call();
    of_drivers_on_two_relays_only_the_accepted_one_ends_the_call();
    a_refusal_names_the_claim_that_the_host_has_lost();
    a_claim_that_is_displaced_is_counted_and_audited(0, EREC_ENDED_CLOCK_STEP);
    a_claim_that_is_displaced_is_counted_and_audited(130000, EREC_ENDED_EXPIRY);
}
