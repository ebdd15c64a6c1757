/* A daemon's life: open, fork, and only then run. */
#include "check.h"

#include <signal.h>
#include <sys/wait.h>

static void reload_and_watch(erec_gcr *gcr, erec_reader *reader)
{
    edit(NARROW, WIDE);
    OK(erec_reload(gcr, 0, NULL, 0));
    TEXT(cells_of(ask(erec_resolve, reader, setup_in(2), 0).area), "1-1 1-2 1-3 1-4");

    OK(erec_watch(gcr, 5));
    edit(WIDE, NARROW);
    EVENTUALLY(generation_of(gcr) == 3);
    TEXT(cells_of(ask(erec_resolve, reader, setup_in(2), 0).area), "1-1 1-2 1-3");
}

/* Were SIGHUP open on the watcher's thread, it would end the process. */
static void signals_stay_with_the_host(void)
{
    sigset_t hangup, before;
    int taken;
    sigemptyset(&hangup);
    sigaddset(&hangup, SIGHUP);
    pthread_sigmask(SIG_BLOCK, &hangup, &before);
    CHECK(!sigismember(&before, SIGHUP));
    kill(getpid(), SIGHUP);
    CHECK(sigwait(&hangup, &taken) == 0);
}

int main(void)
{
    erec_gcr *gcr = open_with("datafill", NULL);
    erec_reader *reader = reader_of(gcr);
    /* The kernel lists a thread for a moment after it is joined. */
    EVENTUALLY(thread_count() == 1);

    pid_t child = fork();
    CHECK(child >= 0);
    if (child == 0) {
        alarm(120);
        reload_and_watch(gcr, reader);
        signals_stay_with_the_host();
        OK(erec_watch(gcr, 0));
        EVENTUALLY(thread_count() == 1);
        OK(erec_watch(gcr, 3600000)); /* Closing does not wait for the interval. */
    } else {
        int status;
        CHECK(waitpid(child, &status, 0) == child);
        EQUAL(status, 0);
        EQUAL(generation_of(gcr), 1);
    }
    erec_reader_free(reader);
    erec_close(gcr);
    EVENTUALLY(thread_count() == 1);
}
