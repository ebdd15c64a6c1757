/* A host with one thread: it reloads from its own loop, tries a datafill, and logs there. */
#include "check.h"

#include <poll.h>
#include <pthread.h>

static pthread_t host;
static erec_gcr *gcr;
static char text[8192], why[1024];
static int importing;

static void note(void *user, uint32_t level, const char *line)
{
    size_t used = strlen(text), count;
    CHECK(!user && pthread_equal(pthread_self(), host));
    snprintf(text + used, sizeof text - used, "%u %s\n", (unsigned)level, line);
    if (importing) { /* This logs in its turn. */
        importing = 0;
        CHECK(erec_calls_import(gcr, 0, "no calls", &count) != EREC_OK);
    }
}

/* Makes calls until the reload is over. */
static erec_status reload_in_the_loop(erec_reader *reader, uint32_t flags)
{
    erec_pending *pending;
    struct pollfd over = { .events = POLLIN };
    text[0] = 0;
    OK(erec_reload_start(gcr, flags, &pending, &over.fd));
    while (poll(&over, 1, 5) == 0)
        EQUAL(ask(erec_resolve, reader, setup_in(2), 0).reference, 10027299);
    CHECK(over.revents & POLLIN);
    TEXT(text, "");
    return erec_reload_finish(pending, why, sizeof why);
}

static void results_come_to_the_loop(erec_reader *reader)
{
    edit(NARROW, WIDE);
    OK(reload_in_the_loop(reader, 0));
    TEXT(text, "3 generation 2 is in service: 7 cells, 9 references\n");

    edit(WIDE, "cells = [\"1-6\"]");
    EQUAL(reload_in_the_loop(reader, 0), EREC_ERR_GUARD);
    CONTAINS(why, "origin-outside-area");
    CONTAINS(text, "1 reload refused, generation 2 stays in service");
    OK(reload_in_the_loop(reader, EREC_RELOAD_FORCE));
    CONTAINS(text, "the guard was overridden");
    edit("cells = [\"1-6\"]", WIDE);
    OK(erec_reload(gcr, EREC_RELOAD_FORCE, NULL, 0));
}

static void reloads_may_overlap_and_be_finished_early(void)
{
    erec_pending *first, *second;
    uint64_t before = generation_of(gcr);
    int fd;
    OK(erec_reload_start(gcr, 0, &first, &fd));
    OK(erec_reload_start(gcr, 0, &second, &fd));
    OK(erec_reload_finish(second, NULL, 0));
    OK(erec_reload_finish(first, NULL, 0));
    EQUAL(generation_of(gcr), before + 2);
    EQUAL(erec_reload_start(gcr, 2, &first, &fd), EREC_ERR_ARGUMENT);
    CHECK(first == NULL);
}

static void a_try_and_a_strict_guard(void)
{
    erec_options options = { .size = sizeof options, .strict_guard = 1 };
    erec_gcr *strict = open_with("datafill", &options);
    uint64_t before = generation_of(gcr);
    edit(WIDE, NARROW);
    text[0] = 0;
    OK(erec_reload_try(gcr, why, sizeof why));
    CONTAINS(why, "10027299 loses cell 1-4");
    TEXT(text, "");
    EQUAL(generation_of(gcr), before);

    EQUAL(erec_reload_try(strict, NULL, 0), EREC_ERR_GUARD);
    OK(erec_datafill_status(strict, NULL, 0));
    EQUAL(erec_reload(strict, 0, why, sizeof why), EREC_ERR_GUARD);
    CONTAINS(why, "10027299 loses cell 1-4");
    erec_close(strict);
}

static void the_log_may_call_the_library(void)
{
    text[0] = 0, importing = 1;
    OK(erec_reload(gcr, 0, NULL, 0));
    CONTAINS(text, "is in service: 7 cells, 9 references\n1 ");
}

static void gauges_show_what_idle_readers_hold(erec_reader *reader)
{
    erec_reader *idle[3];
    for (int i = 0; i < 3; i++) {
        idle[i] = reader_of(gcr);
        OK(erec_reload(gcr, 0, NULL, 0));
    }
    ask(erec_resolve, reader, setup_in(2), 0);
    OK(erec_reclaim(gcr));
    EQUAL(counter(gcr, "old_generations"), 3);
    CHECK(counter(gcr, "old_generations_bytes") > 3 * 1000);
    for (int i = 0; i < 3; i++)
        OK(erec_release(idle[i], 0));
    OK(erec_reclaim(gcr));
    EQUAL(counter(gcr, "old_generations"), 0);
    EQUAL(counter(gcr, "old_generations_bytes"), 0);
    for (int i = 0; i < 3; i++)
        erec_reader_free(idle[i]);
}

static void a_budget_in_mib(void)
{
    erec_options options = { .size = sizeof options, .memory_budget_mib = 1 };
    erec_gcr *small;
    FILE *file = fopen("datafill", "a");
    for (int ci = 1; ci <= 3000; ci++)
        fprintf(file, "[[cell]]\nid = \"2-%d\"\n", ci);
    CHECK(fclose(file) == 0);
    EQUAL(erec_open("datafill", &options, &small, why, sizeof why), EREC_ERR_UNREADABLE);
    CONTAINS(why, "its memory budget is 1 MiB");
}

int main(void)
{
    erec_options options = { .size = sizeof options, .log = note };
    host = pthread_self();
    gcr = open_with("datafill", &options);
    erec_reader *reader = reader_of(gcr);
    results_come_to_the_loop(reader);
    reloads_may_overlap_and_be_finished_early();
    a_try_and_a_strict_guard();
    the_log_may_call_the_library();
    gauges_show_what_idle_readers_hold(reader);
    a_budget_in_mib();
    erec_reader_free(reader);
    erec_close(gcr);
    EVENTUALLY(thread_count() == 1);
}
