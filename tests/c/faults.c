/* Faults in the datafill's folder, in a host that logs to a standard error on /dev/full.
 * Each gives its status and its cause, calls go on, and once it is mended a reload works. */
#include "caller.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>

#define FAULTY "folder/z.toml"
/* Nearly as many folders, each inside the last, as a path can name. */
#define DEPTH 1800

static erec_gcr *gcr;
static char why[8192];
static int lines_lost;

static void log_to_stderr(void *user, uint32_t level, const char *line)
{
    (void)user, (void)level;
    CHECK(write(STDERR_FILENO, line, strlen(line)) < 0 && errno == ENOSPC);
    lines_lost++;
}

static void refused(erec_status status, const char *cause)
{
    uint64_t generation = generation_of(gcr);
    int lost = lines_lost;
    EQUAL(erec_reload(gcr, EREC_RELOAD_FORCE, why, sizeof why), status);
    CONTAINS(why, cause);
    EQUAL(erec_datafill_status(gcr, why, sizeof why), status);
    CONTAINS(why, cause);
    CHECK(lines_lost > lost);
    EQUAL(generation_of(gcr), generation);
    calls_go_on();
}

static void mended_by(int result)
{
    CHECK(result == 0);
    OK(erec_reload(gcr, 0, NULL, 0));
    OK(erec_datafill_status(gcr, NULL, 0));
}

static int make_folder(void)
{
    return mkdir("folder", 0777) || link("datafill", "folder/a.toml");
}

static void the_folder_vanishes(void)
{
    CHECK(unlink("folder/a.toml") == 0);
    refused(EREC_ERR_DATAFILL, "folder");
    CHECK(rmdir("folder") == 0);
    refused(EREC_ERR_UNREADABLE, "there is no such file or folder");
    mended_by(make_folder());
}

static void a_file_is_past_the_size_limit(void)
{
    save(FAULTY, "");
    CHECK(truncate(FAULTY, (off_t)1 << 30) == 0);
    refused(EREC_ERR_UNREADABLE, "more than 16 MiB");
    mended_by(unlink(FAULTY));
}

static void a_fifo_and_link_loops(void)
{
    CHECK(mkfifo(FAULTY, 0666) == 0);
    refused(EREC_ERR_UNREADABLE, "not a regular file");
    mended_by(unlink(FAULTY));
    for (const char **target = (const char *[]){ "z.toml", ".", NULL }; *target; target++) {
        CHECK(symlink(*target, FAULTY) == 0);
        refused(EREC_ERR_UNREADABLE, "round in a circle");
        mended_by(unlink(FAULTY));
    }
}

static void values_nest_deeply(void)
{
    for (const char **level = (const char *[]){ "[", "{a=", "{a.a.a.a=[", NULL }; *level; level++) {
        FILE *file = fopen(FAULTY, "w");
        CHECK(file && fputs("a=", file) >= 0);
        for (int depth = 0; depth < 5000; depth++)
            fputs(*level, file);
        CHECK(fclose(file) == 0);
        refused(EREC_ERR_DATAFILL, FAULTY ":1");
    }
    mended_by(unlink(FAULTY));
}

static void folders_nest_deeply(void)
{
    static char path[sizeof "folder" + 2 * DEPTH] = "folder";
    for (int depth = 0; depth < DEPTH; depth++)
        CHECK(mkdir(strcat(path, "/d"), 0777) == 0);
    refused(EREC_ERR_UNREADABLE, "more than 32 deep");
    for (int depth = DEPTH; depth > 1; depth--) {
        CHECK(rmdir(path) == 0);
        *strrchr(path, '/') = 0;
    }
    mended_by(rmdir(path));
}

static void *inflict_faults(void *unused)
{
    the_folder_vanishes();
    a_file_is_past_the_size_limit();
    a_fifo_and_link_loops();
    values_nest_deeply();
    folders_nest_deeply();
    return unused;
}

int main(void)
{
    /* This program's own complaints still go where the test reads them. */
    stderr = fdopen(dup(STDERR_FILENO), "w");
    CHECK(dup2(open("/dev/full", O_WRONLY), STDERR_FILENO) == STDERR_FILENO);

    erec_options options = { .size = sizeof options, .state_folder = "state", .log = log_to_stderr };
    CHECK(make_folder() == 0);
    gcr = open_with("folder", &options);
    start_calling(gcr);

    /* Hosts give their threads small stacks. */
    pthread_t reloader;
    pthread_attr_t small;
    CHECK(pthread_attr_init(&small) == 0 && pthread_attr_setstacksize(&small, 256 << 10) == 0);
    CHECK(pthread_create(&reloader, &small, inflict_faults, NULL) == 0);
    CHECK(pthread_join(reloader, NULL) == 0);

    stop_calling();
    erec_close(gcr);
}
