/* A datafill that needs more memory than the host has, and so really aborts it. */
#include "core.h"

#include <malloc.h>
#include <signal.h>
#include <sys/resource.h>
#include <sys/wait.h>

static char text[8192], why[1024];

static void note(void *user, uint32_t level, const char *line)
{
    size_t used = strlen(text);
    (void)user;
    snprintf(text + used, sizeof text - used, "%u %s\n", (unsigned)level, line);
}

static const erec_options OPTIONS = {
    .size = sizeof OPTIONS, .state_folder = "state", .log = note, .memory_budget_mib = 4096,
};

/* Room for the threads of a load and the example, but far less than the budget. */
static void cap_memory(rlim_t more)
{
    unsigned long pages;
    FILE *sizes = fopen("/proc/self/statm", "r");
    CHECK(sizes && fscanf(sizes, "%lu", &pages) == 1 && fclose(sizes) == 0);
    struct rlimit cap = { more ? pages * sysconf(_SC_PAGESIZE) + more : RLIM_INFINITY, RLIM_INFINITY };
    CHECK(setrlimit(RLIMIT_AS, &cap) == 0);
}

static void add_cells(void)
{
    FILE *file = fopen("datafill", "a");
    for (int lac = 2; lac < 5; lac++)
        for (int ci = 100; ci < 60000; ci++)
            fprintf(file, "[[cell]]\nid = \"%d-%d\"\n", lac, ci);
    CHECK(fclose(file) == 0);
}

static void dies_in_a_reload(void)
{
    erec_gcr *gcr = open_with("datafill", &OPTIONS);
    add_cells();
    erec_reload(gcr, 0, NULL, 0);
}

static void dies_at_the_start(void)
{
    open_with("datafill", &OPTIONS);
}

static void the_default_budget_follows_the_cap(void)
{
    erec_gcr *gcr;
    EQUAL(erec_open("datafill", NULL, &gcr, why, sizeof why), EREC_ERR_UNREADABLE);
    CONTAINS(why, "over-budget");
}

static void serves_the_last_good(void)
{
    erec_gcr *gcr = open_with("datafill", &OPTIONS);
    CONTAINS(text, "1 SERVING THE LAST GOOD DATAFILL");
    CONTAINS(text, "THE PROCESS DIED WHILE LOADING THIS DATAFILL");
    EQUAL(counter(gcr, "datafill_stale"), 1);
    EQUAL(ask(erec_resolve, reader_of(gcr), setup_in(2), 0).reference, 10027299);

    /* Nor does the watcher try it, even after another text. */
    OK(erec_watch(gcr, 5));
    CHECK(rename("datafill", "deadly") == 0);
    EVENTUALLY(counter(gcr, "reload.failed") > 0);
    CHECK(rename("deadly", "datafill") == 0);
    EVENTUALLY(counter(gcr, "reload.refused") == 1);
    EQUAL(erec_datafill_status(gcr, why, sizeof why), EREC_ERR_GUARD);
    CONTAINS(why, "THE PROCESS DIED");
    erec_close(gcr);
}

static void a_reload_with_more_memory_clears_it(void)
{
    erec_gcr *gcr = open_with("datafill", &OPTIONS);
    cap_memory(0);
    OK(erec_reload(gcr, 0, NULL, 0));
    CHECK(access("state/crashed", F_OK) != 0 && access("state/loading", F_OK) != 0);
}

/* The signal that ended it, or 0. */
static int in_a_small_process(void (*life)(void), int quiet)
{
    int status;
    pid_t child = fork();
    if (child == 0) {
        CHECK(!quiet || freopen("last-words", "w", stderr));
        CHECK(setrlimit(RLIMIT_CORE, &(struct rlimit){ 0, 0 }) == 0);
        cap_memory(64 << 20);
        life();
        _exit(0);
    }
    CHECK(waitpid(child, &status, 0) == child);
    CHECK(WIFSIGNALED(status) || WEXITSTATUS(status) == 0);
    return WIFSIGNALED(status) ? WTERMSIG(status) : 0;
}

int main(void)
{
    /* So that the room needed does not depend on the number of cores. */
    mallopt(M_ARENA_MAX, 1);
    stay_on_one_core();

    EQUAL(in_a_small_process(dies_in_a_reload, 1), SIGABRT);
    EQUAL(in_a_small_process(serves_the_last_good, 0), 0);
    EQUAL(in_a_small_process(serves_the_last_good, 0), 0);

    EQUAL(in_a_small_process(the_default_budget_follows_the_cap, 0), 0);

    FILE *file = fopen("datafill", "a");
    CHECK(file && fputs("# Another text gets its one try.\n", file) >= 0 && fclose(file) == 0);
    EQUAL(in_a_small_process(dies_at_the_start, 1), SIGABRT);
    EQUAL(in_a_small_process(serves_the_last_good, 0), 0);
    EQUAL(in_a_small_process(a_reload_with_more_memory_clears_it, 0), 0);
}
