/* Whatever thread asks for a load, its threads are the last to get a processor, and are not pinned to that one's. */
#include "core.h"

#include <sys/resource.h>

static int loaders, watchers;
static cpu_set_t at_opening;

/* A thread is lowered as it starts, so a fresh one is looked at again. */
static int is_lowered(pid_t thread, int policy)
{
    cpu_set_t cores;
    return sched_getaffinity(thread, sizeof cores, &cores) != 0
        || (sched_getscheduler(thread) == policy && getpriority(PRIO_PROCESS, thread) == 19
            && CPU_EQUAL(&cores, &at_opening));
}

static void look_at_the_other_threads(void)
{
    DIR *tasks = opendir("/proc/self/task");
    for (struct dirent *task; (task = readdir(tasks));) {
        char path[300], name[32] = "";
        pid_t thread = atoi(task->d_name);
        sprintf(path, "/proc/self/task/%s/comm", task->d_name);
        FILE *file = thread && thread != getpid() ? fopen(path, "r") : NULL;
        if (!file)
            continue;
        int named = fgets(name, sizeof name, file) && strncmp(name, "erec-", 5) == 0;
        fclose(file);
        if (!named)
            continue;
        int watches = strcmp(name, "erec-watch\n") == 0;
        EVENTUALLY(is_lowered(thread, watches ? SCHED_OTHER : SCHED_IDLE));
        ++*(watches ? &watchers : &loaders);
    }
    closedir(tasks);
}

static void add_cells(int lac)
{
    FILE *file = fopen("datafill", "a");
    for (int ci = 100; ci < 20000; ci++)
        fprintf(file, "[[cell]]\nid = \"%d-%d\"\n", lac, ci);
    CHECK(fclose(file) == 0);
}

int main(int argc, char **argv)
{
    int policy = argc > 1 && strcmp(argv[1], "real-time") == 0 ? SCHED_FIFO : SCHED_OTHER, fd;
    erec_gcr *gcr = open_with("datafill", NULL);
    erec_pending *pending;
    EVENTUALLY(thread_count() == 1);
    CHECK(sched_getaffinity(0, sizeof at_opening, &at_opening) == 0);
    stay_on_one_core();
    CHECK(sched_setscheduler(0, policy, &(struct sched_param){ policy == SCHED_FIFO }) == 0);

    add_cells(2);
    OK(erec_reload_start(gcr, 0, &pending, &fd));
    EVENTUALLY((look_at_the_other_threads(), generation_of(gcr) == 2));
    OK(erec_reload_finish(pending, NULL, 0));
    CHECK(loaders > 0 && watchers == 0);

    loaders = 0;
    add_cells(3);
    OK(erec_watch(gcr, 5));
    EVENTUALLY((look_at_the_other_threads(), generation_of(gcr) == 3));
    CHECK(loaders > 0 && watchers > 0);
    EQUAL(sched_getscheduler(0), policy);
    erec_close(gcr);
}
