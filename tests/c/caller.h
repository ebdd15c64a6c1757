/* A thread that makes emergency calls all through a fault, and checks each answer. */
#ifndef CALLER_H
#define CALLER_H

#include "check.h"

#include <pthread.h>
#include <sched.h>

static pthread_t caller;
static unsigned long calls_made;
static int caller_stops;

static void *make_calls(void *gcr)
{
    erec_reader *reader = reader_of(gcr);
    while (!__atomic_load_n(&caller_stops, __ATOMIC_SEQ_CST)) {
        erec_decision decision = ask(erec_setup, reader, setup_in(2), 0);
        EQUAL(decision.outcome, EREC_ACCEPTED);
        EQUAL(decision.reference, 10027299);
        OK(erec_release(reader, decision.call));
        __atomic_add_fetch(&calls_made, 1, __ATOMIC_SEQ_CST);
        sched_yield();
    }
    erec_reader_free(reader);
    return NULL;
}

/* Waits for a call that began after this point. */
static void calls_go_on(void)
{
    unsigned long before = __atomic_load_n(&calls_made, __ATOMIC_SEQ_CST);
    EVENTUALLY(__atomic_load_n(&calls_made, __ATOMIC_SEQ_CST) > before + 1);
}

static void start_calling(erec_gcr *gcr)
{
    CHECK(pthread_create(&caller, NULL, make_calls, gcr) == 0);
    calls_go_on();
}

static void stop_calling(void)
{
    __atomic_store_n(&caller_stops, 1, __ATOMIC_SEQ_CST);
    CHECK(pthread_join(caller, NULL) == 0);
}

#endif
