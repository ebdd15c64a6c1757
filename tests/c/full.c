/* No room for the last good datafill. Given "disk", the folder `state` is a small file
 * system, which this program fills. Otherwise it lowers its own limit on file size. */
#include "caller.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/resource.h>

static char text[16384], errors[4096];

static void note(void *user, uint32_t level, const char *line)
{
    (void)user;
    if (level == EREC_LOG_ERROR)
        strncat(errors, line, sizeof errors - strlen(errors) - 1);
}

static const erec_options OPTIONS = { .size = sizeof OPTIONS, .state_folder = "state", .log = note };

static void fill_disk(int full)
{
    if (!full) {
        CHECK(unlink("state/ballast") == 0);
        return;
    }
    int ballast = open("state/ballast", O_WRONLY | O_CREAT, 0666);
    for (int blocks = 0; write(ballast, text, 4096) > 0; blocks++)
        CHECK(blocks < 1000);
    CHECK(errno == ENOSPC && close(ballast) == 0);
}

/* SIGXFSZ is left as a host would have it: a write past the limit ends the process. */
static void limit_files(int full)
{
    struct rlimit limit;
    CHECK(getrlimit(RLIMIT_FSIZE, &limit) == 0);
    limit.rlim_cur = full ? 1000 : limit.rlim_max;
    CHECK(setrlimit(RLIMIT_FSIZE, &limit) == 0);
}

static void serves(const erec_gcr *gcr, const char *cells)
{
    erec_reader *reader = reader_of(gcr);
    TEXT(cells_of(ask(erec_resolve, reader, setup_in(2), 0).area), cells);
    erec_reader_free(reader);
}

static void a_start_on(const char *datafill, const char *cells)
{
    erec_gcr *gcr = open_with(datafill, &OPTIONS);
    serves(gcr, cells);
    erec_close(gcr);
}

int main(int argc, char **argv)
{
    int disk = argc > 1 && strcmp(argv[1], "disk") == 0;
    void (*set_full)(int) = disk ? fill_disk : limit_files;
    erec_gcr *gcr = open_with("datafill", &OPTIONS);
    start_calling(gcr);

    edit(NARROW, WIDE);
    set_full(1);
    OK(erec_reload(gcr, 0, NULL, 0));
    CONTAINS(errors, "could not be kept");
    CONTAINS(errors, disk ? "No space left on device" : "limit on file size");
    size_t needed;
    OK(erec_metrics(gcr, text, sizeof text, &needed));
    CONTAINS(text, "\nerec_state_write_failures_total 1\n");
    serves(gcr, "1-1 1-2 1-3 1-4");
    calls_go_on();
    CHECK(access("state/.last-good.new", F_OK) != 0);
    a_start_on("datafill", "1-1 1-2 1-3 1-4");
    a_start_on("missing", "1-1 1-2 1-3");

    set_full(0);
    errors[0] = 0;
    OK(erec_reload(gcr, 0, NULL, 0));
    TEXT(errors, "");
    a_start_on("missing", "1-1 1-2 1-3 1-4");
    stop_calling();
    erec_close(gcr);
}
