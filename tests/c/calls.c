/* Call state: claims, leases, dispatchers, and a standby's takeover. */
#include "check.h"

/* TERMINATION REQUEST for 10027299. */
static const uint8_t END[] = { 0x00, 0x35, 0x13, 0x20, 0x24, 0x7a };

static erec_request end_by(const char *imsi)
{
    erec_request request = message_in(2, END, sizeof END);
    request.imsi = imsi;
    return request;
}

static void one_caller_starts_and_ends(erec_reader *reader)
{
    erec_decision first = ask(erec_setup, reader, setup_in(2), 0);
    CHECK(first.outcome == EREC_ACCEPTED && first.call != 0);

    erec_decision second = ask(erec_setup, reader, dialled_in(2, 7299, OTHER_DRIVER), 1);
    EQUAL(second.reason, EREC_REASON_ONGOING);
    EQUAL(second.cause, 20);
    EQUAL(second.reference, 10027299);
    size_t len;
    EQUAL(erec_reply(&second, NULL, 0, &len), EREC_ERR_NOT_FOUND);

    TEXT(reply_to(ask(erec_terminate, reader, end_by(OTHER_DRIVER), 2)), "80360197");
    erec_decision ended = ask(erec_terminate, reader, end_by(DRIVER), 3);
    TEXT(reply_to(ended), "80340190");
    EQUAL(ended.call, first.call);

    /* A late release does not end the next call. */
    erec_decision next = ask(erec_setup, reader, setup_in(2), 4);
    OK(erec_release(reader, first.call));
    OK(erec_refresh(reader, next.call, 5));
    OK(erec_release(reader, next.call));
    EQUAL(erec_refresh(reader, next.call, 6), EREC_ERR_NOT_FOUND);

    next.cause = 17;
    TEXT(reply_to(next), "80340191");
}

static void a_lease_runs_out(erec_reader *reader)
{
    uint64_t call = ask(erec_setup, reader, setup_in(2), 1000).call;
    OK(erec_refresh(reader, call, 1400));
    EQUAL(ask(erec_setup, reader, setup_in(2), 1800).reason, EREC_REASON_ONGOING);
    erec_decision later = ask(erec_setup, reader, setup_in(2), 2000);
    EQUAL(later.outcome, EREC_ACCEPTED);
    EQUAL(erec_refresh(reader, call, 2000), EREC_ERR_NOT_FOUND);
    OK(erec_release(reader, later.call));
}

static void dispatchers(erec_reader *reader)
{
    const char *number = "5010027299";
    EQUAL(ask(erec_setup, reader, dispatcher(D2, number), 3000).reason, EREC_REASON_NOT_AUTHORIZED);
    EQUAL(ask(erec_setup, reader, setup_in(2), 3000).outcome, EREC_ACCEPTED);
    erec_decision joined = ask(erec_setup, reader, dispatcher(D1, number), 3001);
    EQUAL(joined.outcome, EREC_JOINED);
    EQUAL(joined.functional_number, 123456789012);
    TEXT(caller_text(joined.caller, EREC_CALLER_DISPATCHER), D1);
    EQUAL(ask(erec_terminate, reader, dispatcher(D2, number), 3002).cause, 23);
    EQUAL(ask(erec_terminate, reader, dispatcher(D1, number), 3003).outcome, EREC_ACCEPTED);
}

static void keep(void *user, const erec_call *call)
{
    erec_call *only = user;
    EQUAL(only->size, 0);
    *only = *call;
    OK(erec_area_hold(call->area));
}

static void takeover(erec_gcr *active, erec_reader *reader)
{
    uint64_t call = ask(erec_setup, reader, setup_in(2), 4000).call;
    size_t size, taken;
    EQUAL(erec_calls_export(active, 4100, NULL, 0, &size), EREC_ERR_BUFFER);
    char *text = malloc(size);
    EQUAL(erec_calls_export(active, 4100, text, size - 1, &size), EREC_ERR_BUFFER);
    OK(erec_calls_export(active, 4100, text, size, &size));

    /* The standby has another datafill, and another clock. */
    edit(NARROW, WIDE);
    erec_gcr *standby = open_with("datafill", NULL);
    OK(erec_calls_import(standby, 90000, text, &taken));
    EQUAL(taken, 1);
    text[size / 2] = 0;
    EQUAL(erec_calls_import(standby, 90000, text, NULL), EREC_ERR_ARGUMENT);
    free(text);

    erec_call listed = { 0 };
    OK(erec_calls_list(standby, 90000, keep, &listed));
    EQUAL(listed.size, sizeof listed);
    EQUAL(listed.phase, EREC_PHASE_ONGOING);
    EQUAL(listed.call, call);
    EQUAL(listed.started_ms, 89900);
    EQUAL(listed.remaining_ms, 400);
    EQUAL(listed.functional_number, 123456789012);
    TEXT(caller_text(listed.originator, EREC_CALLER_IMSI), DRIVER);

    reader = reader_of(standby);
    EQUAL(ask(erec_setup, reader, setup_in(2), 90001).reason, EREC_REASON_ONGOING);
    EQUAL(ask(erec_terminate, reader, end_by(DRIVER), 90002).call, call);
    erec_reader_free(reader);
    erec_close(standby);
    TEXT(cells_of(listed.area), "1-1 1-2 1-3");
    erec_area_drop(listed.area);
}

int main(void)
{
    erec_options options = { .size = sizeof options, .lease_ms = 500 };
    erec_gcr *gcr = open_with("datafill", &options);
    erec_reader *reader = reader_of(gcr);
    one_caller_starts_and_ends(reader);
    a_lease_runs_out(reader);
    dispatchers(reader);
    takeover(gcr, reader);
    erec_reader_free(reader);
    erec_close(gcr);
}
