/* SIGKILL while the last good datafill is being written, over and over. */
#include "check.h"

#include <signal.h>
#include <sys/inotify.h>
#include <sys/prctl.h>
#include <sys/wait.h>

/* How many kills must fall between the start of a write and its rename. */
#define HITS 20
#define UNFINISHED "state/.last-good.new"

static const erec_options OPTIONS = { .size = sizeof OPTIONS, .state_folder = "state" };

static void reload_for_ever(void)
{
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    CHECK(unlink("live") == 0 && link("datafill", "live") == 0);
    erec_gcr *gcr = open_with("live", &OPTIONS);
    for (int wide = 1;; wide = !wide) {
        CHECK(unlink("live") == 0 && link(wide ? "wide" : "datafill", "live") == 0);
        OK(erec_reload(gcr, 0, NULL, 0));
    }
}

/* Starts a host, and kills it once it has done `step` in the state folder so many times. */
static void kill_a_host(uint32_t step, int times)
{
    int status, events = inotify_init();
    CHECK(inotify_add_watch(events, "state", step) >= 0);
    pid_t host = fork();
    CHECK(host >= 0);
    if (host == 0)
        reload_for_ever();
    for (char event[4096]; times--;)
        CHECK(read(events, event, sizeof event) > 0);
    CHECK(kill(host, SIGKILL) == 0 && waitpid(host, &status, 0) == host);
    CHECK(WIFSIGNALED(status) && WTERMSIG(status) == SIGKILL);
    close(events);
}

static void a_restart_serves_one_version_whole(void)
{
    erec_gcr *gcr = open_with("missing", &OPTIONS);
    erec_reader *reader = reader_of(gcr);
    const char *cells = cells_of(ask(erec_resolve, reader, setup_in(2), 0).area);
    CHECK(strcmp(cells, "1-1 1-2 1-3") == 0 || strcmp(cells, "1-1 1-2 1-3 1-4") == 0);
    EQUAL(ask(erec_resolve, reader, setup_in(4), 0).reference, 10031299); /* The last entry. */
    erec_reader_free(reader);
    erec_close(gcr);
}

int main(void)
{
    static const uint32_t steps[] = { IN_CREATE, IN_MODIFY, IN_MOVED_TO };
    CHECK(link("datafill", "narrow") == 0 && link("datafill", "live") == 0);
    edit(NARROW, WIDE);
    CHECK(rename("datafill", "wide") == 0 && rename("narrow", "datafill") == 0);
    erec_close(open_with("live", &OPTIONS));

    for (int kills = 0, hits = 0; hits < HITS; kills++) {
        CHECK(kills < 10000);
        kill_a_host(steps[kills % 3], 1 + kills % 2);
        hits += access(UNFINISHED, F_OK) == 0;
        a_restart_serves_one_version_whole();
    }

    /* The last kill left its file behind, and the next write clears it away. */
    erec_close(open_with("datafill", &OPTIONS));
    CHECK(access(UNFINISHED, F_OK) != 0);
}
