/* A host that was built with the first released header, and runs with today's library. */
#include "check.h"

#if EREC_ABI_VERSION != 1
#error "this program is for tests/abi/1/erec.h"
#endif

static erec_gcr *gcr;
static erec_reader *reader;

static void serve(const char *path, const char *msc)
{
    erec_options options = { .size = sizeof options, .msc = msc };
    erec_reader_free(reader);
    erec_close(gcr);
    gcr = open_with(path, &options);
    reader = reader_of(gcr);
}

/* As `ask`, with both structs followed by bytes that would spoil the answer if they were read. */
static erec_decision decide(operation *op, erec_request request, uint64_t now)
{
    struct { erec_request it; uint8_t after[64]; } in;
    struct { erec_decision it; uint8_t after[64]; } out;
    memset(&in, 0xa5, sizeof in);
    memset(&out, 0xa5, sizeof out);
    in.it = request;
    out.it.size = sizeof out.it;
    OK(op(reader, &in.it, now, &out.it));
    EQUAL(out.it.size, sizeof out.it);
    CHECK(memcmp(in.after, out.after, sizeof out.after) == 0 && out.after[0] == 0xa5);
    return out.it;
}

static uint64_t start(erec_request request, uint64_t now)
{
    erec_decision decision = decide(erec_setup, request, now);
    EQUAL(decision.outcome, EREC_ACCEPTED);
    return decision.call;
}

static void an_import_displaces_no_running_call(void)
{
    char text[4096];
    size_t size, taken;
    serve("datafill", NULL);
    uint64_t exported = start(setup_in(2), 100000);
    OK(erec_calls_export(gcr, 100000, text, sizeof text, &size));

    serve("datafill", NULL);
    uint64_t live = start(dialled_in(2, 7299, OTHER_DRIVER), 105000);
    OK(erec_calls_import(gcr, 105050, text, &taken));
    EQUAL(taken, 0);
    OK(erec_refresh(reader, live, 105060));

    /* Nor does the same text, a second time. */
    serve("datafill", NULL);
    OK(erec_calls_import(gcr, 105000, text, &taken));
    EQUAL(taken, 1);
    OK(erec_release(reader, exported));
    live = start(dialled_in(2, 7299, OTHER_DRIVER), 105010);
    OK(erec_calls_import(gcr, 105050, text, &taken));
    EQUAL(taken, 0);
    EQUAL(decide(erec_terminate, end_dialled_in(2, OTHER_DRIVER), 105060).call, live);
}

#define TWO_AREAS(near, far)                                                           \
    "network = { mcc = 204, mnc = 21 }\n"                                              \
    "cell = [{ id = '1-1' }, { id = '1-2' }, { id = '1-3' }, { id = '1-4' }]\n"        \
    "[[call]]\ngroup = 299\ncells = ['1-1', '1-2']\n" near "\n"                        \
    "[[call]]\ngroup = 299\ncells = ['1-3', '1-4']\n" far "\n"

static void no_driver_is_sent_to_a_call_that_his_cell_does_not_hear(void)
{
    save("areas", TWO_AREAS("area = '10010'\norigins = ['1-1']", "area = '10090'\norigins = ['1-3']"));
    serve("areas", NULL);
    uint64_t running = start(dialled_in(1, 299, DRIVER), 1000);

    /* The two swap their numbers. */
    save("areas", TWO_AREAS("area = '10090'\norigins = ['1-1']", "area = '10010'\norigins = ['1-3', '1-4']"));
    EQUAL(erec_reload(gcr, 0, NULL, 0), EREC_ERR_GUARD);
    OK(erec_reload(gcr, EREC_RELOAD_FORCE, NULL, 0));
    erec_decision own = decide(erec_setup, dialled_in(3, 299, OTHER_DRIVER), 1010);
    EQUAL(own.outcome, EREC_ACCEPTED);
    TEXT(cells_of(own.area), "1-3 1-4");
    OK(erec_release(reader, own.call));

    /* The new origin had no entry before: congestion, not "busy", so that the radio tries again. */
    erec_decision refused = decide(erec_setup, dialled_in(4, 299, OTHER_DRIVER), 1020);
    TEXT(erec_reason_name(refused.reason), "unheard");
    EQUAL(refused.cause, 22);
    OK(erec_refresh(reader, running, 1030));
    OK(erec_release(reader, running));
    TEXT(cells_of(decide(erec_setup, dialled_in(4, 299, OTHER_DRIVER), 1040).area), "1-3 1-4");
}

static void the_originator_ends_his_call_from_another_cell(void)
{
    serve("datafill", NULL);
    uint64_t call = start(setup_in(2), 1000);
    EQUAL(decide(erec_terminate, end_dialled_in(3, OTHER_DRIVER), 1010).outcome, EREC_REFUSED);
    erec_decision ended = decide(erec_terminate, end_dialled_in(3, DRIVER), 1020);
    EQUAL(ended.call, call);
    TEXT(reply_to(ended), "80340190");
    EQUAL(erec_refresh(reader, call, 1030), EREC_ERR_NOT_FOUND);
}

static void an_initial_talker_lapses_in_spite_of_refreshes(void)
{
    erec_request request = dialled_in(3, 299, DRIVER);
    request.cell.lac = 2;
    serve("border", "east");
    uint64_t talker = start(request, 1000);
    for (uint64_t now = 2000; now < 6000; now += 1000)
        OK(erec_refresh(reader, talker, now));
    EQUAL(decide(erec_setup, request, 5999).reason, EREC_REASON_ONGOING);
    EQUAL(erec_refresh(reader, talker, 6000), EREC_ERR_NOT_FOUND);
    CHECK(start(request, 6000) != talker);
}

static void the_next_holder_of_a_tmsi_cannot_end_the_call(void)
{
    erec_request setup = dialled_in(2, 7299, NULL), end = end_dialled_in(2, NULL);
    setup.flags = end.flags = EREC_HAS_TMSI;
    setup.tmsi = end.tmsi = 0x0badcafe;
    edit("[[dispatcher]]", "[[rule]]\nname = 'all'\nwhen.groups = [299]\nthen.admit = true\n[[dispatcher]]");
    serve("datafill", NULL);
    uint64_t call = start(setup, 1000);
    EQUAL(decide(erec_terminate, end, 1010).call, call);

    call = start(setup, 1020);
    OK(erec_vlr_set_tmsi(gcr, OTHER_DRIVER, 0x0badcafe));
    EQUAL(decide(erec_terminate, end, 1030).reason, EREC_REASON_NOT_AUTHORIZED);
    OK(erec_refresh(reader, call, 1040));
}

static void an_emergency_call_is_decided_in_spite_of_a_bad_argument(void)
{
    static const uint32_t groups[EREC_MAX_GROUPS + 1] = { [EREC_MAX_GROUPS] = 299 };
    erec_request flawed[] = { setup_in(2), setup_in(2) };
    flawed[0].imsi = "";
    flawed[1].groups = groups, flawed[1].group_count = EREC_MAX_GROUPS + 1;
    serve("datafill", NULL);
    for (size_t i = 0; i < 2; i++) {
        erec_decision decision = decide(erec_setup, flawed[i], 1000 + i);
        CHECK(decision.outcome == EREC_ACCEPTED && decision.flaws != 0);
        EQUAL(last_record(gcr).flaws, decision.flaws);
        EQUAL(counter(gcr, "flawed"), i + 1);
        OK(erec_release(reader, decision.call));
    }
}

static void a_foreign_cell_is_not_taken_for_ours_by_its_ci(void)
{
    erec_request request = setup_in(2);
    serve("datafill", NULL);
    request.cell = (erec_cell){ 262, 10, 0, 2 };
    EQUAL(decide(erec_setup, request, 1000).reason, EREC_REASON_UNKNOWN_CELL);
    request.cell = (erec_cell){ 204, 21, 0, 2 };
    EQUAL(decide(erec_resolve, request, 1000).reference, 10027299);
    request.cell = (erec_cell){ 0, 0, 0, 2 };
    EQUAL(decide(erec_resolve, request, 1000).reference, 10027299);
}

static void a_prepare_writes_no_further_than_the_size(void)
{
    struct { erec_decision it; uint64_t after[8]; } out = { { .size = sizeof out.it }, { 7, 7, 7, 7, 7, 7, 7, 7 } };
    serve("border", "east");
    OK(erec_prepare(reader, EREC_VGCS, 91001299, 1000, &out.it));
    CHECK(out.it.outcome == EREC_ACCEPTED && out.it.size == sizeof out.it);
    for (size_t i = 0; i < 8; i++)
        EQUAL(out.after[i], 7);
}

int main(void)
{
    CHECK(erec_abi_version() > EREC_ABI_VERSION);
    an_import_displaces_no_running_call();
    no_driver_is_sent_to_a_call_that_his_cell_does_not_hear();
    the_originator_ends_his_call_from_another_cell();
    an_initial_talker_lapses_in_spite_of_refreshes();
    an_emergency_call_is_decided_in_spite_of_a_bad_argument();
    a_foreign_cell_is_not_taken_for_ours_by_its_ci();
    a_prepare_writes_no_further_than_the_size();
    the_next_holder_of_a_tmsi_cannot_end_the_call(); /* Last: it adds a rule to the datafill. */
    erec_reader_free(reader);
    erec_close(gcr);
}
