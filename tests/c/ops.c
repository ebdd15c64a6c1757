/* Counters, metrics and the audit trail. */
#include "check.h"

static erec_audit_record records[4];
static size_t record_count;

static void collect(void *gcr, const erec_audit_record *record)
{
    CHECK(record_count < 4);
    records[record_count++] = *record;
    EQUAL(counter(gcr, "audit_lost"), 1); /* A callback may call the library. */
}

int main(void)
{
    erec_options options = { .size = sizeof options, .audit_records = 3 };
    erec_gcr *gcr = open_with("datafill", &options);
    erec_reader *reader = reader_of(gcr);
    ask(erec_setup, reader, setup_in(2), 10);
    ask(erec_resolve, reader, dialled_in(2, 200, DRIVER), 15);
    ask(erec_resolve, reader, dialled_in(2, 3299, DRIVER), 20);
    ask(erec_setup, reader, setup_in(2), 30);
    EQUAL(ask(erec_resolve, reader, setup_in(4), 40).outcome, EREC_ACCEPTED);
    erec_reader_free(reader);

    EQUAL(counter(gcr, "decision.accepted"), 3);
    EQUAL(counter(gcr, "step.fallback_default"), 1);
    EQUAL(counter(gcr, "step.fallback_plain"), 1);
    EQUAL(counter(gcr, "refused.ongoing"), 1);
    EQUAL(counter(gcr, "subscribers"), 2);

    size_t size;
    EQUAL(erec_metrics(gcr, NULL, 0, &size), EREC_ERR_BUFFER);
    char *text = malloc(size);
    OK(erec_metrics(gcr, text, size, &size));
    EQUAL(strlen(text) + 1, size);
    CONTAINS(text, "\nerec_refusals_total{reason=\"no_entry\"} 1\n");
    free(text);

    OK(erec_audit_drain(gcr, 1, collect, gcr));
    EQUAL(record_count, 1);
    OK(erec_audit_drain(gcr, SIZE_MAX, collect, gcr));
    EQUAL(record_count, 3);
    EQUAL(records[0].size, sizeof *records);
    EQUAL(records[0].time_ms, 10);
    EQUAL(records[0].operation, EREC_OPERATION_SETUP);
    EQUAL(records[0].outcome, EREC_ACCEPTED);
    EQUAL(records[0].reference, 10027299);
    EQUAL(records[0].generation, 1);
    EQUAL(records[0].functional_number, 123456789012);
    TEXT(cell_text(&records[0].cell, 1), "1-2");
    TEXT(caller_text(records[0].caller, EREC_CALLER_IMSI), DRIVER);
    CHECK(records[1].sector == 3 && records[1].group == 299);
    EQUAL(records[1].matched, EREC_MATCHED_DEFAULT);
    EQUAL(records[2].reason, EREC_REASON_ONGOING);
    erec_close(gcr);
}
