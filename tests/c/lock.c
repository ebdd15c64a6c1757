/* Locked memory, where the system grants it and where it refuses. */
#define _DEFAULT_SOURCE
#include "caller.h"

#include <linux/capability.h>
#include <sys/resource.h>
#include <sys/syscall.h>

static unsigned long locked_kib(void)
{
    char line[256];
    unsigned long kib;
    FILE *status = fopen("/proc/self/status", "r");
    CHECK(status);
    do
        CHECK(fgets(line, sizeof line, status));
    while (sscanf(line, "VmLck: %lu", &kib) != 1);
    fclose(status);
    return kib;
}

/* From here on this thread, and those that it starts, can lock no more than `kib`. */
static void limit_to(unsigned long kib)
{
    struct __user_cap_header_struct header = { _LINUX_CAPABILITY_VERSION_3, 0 };
    struct __user_cap_data_struct sets[_LINUX_CAPABILITY_U32S_3];
    CHECK(syscall(SYS_capget, &header, sets) == 0);
    sets[CAP_TO_INDEX(CAP_IPC_LOCK)].effective &= ~CAP_TO_MASK(CAP_IPC_LOCK);
    CHECK(syscall(SYS_capset, &header, sets) == 0);

    struct rlimit limit;
    CHECK(getrlimit(RLIMIT_MEMLOCK, &limit) == 0);
    if (limit.rlim_cur > kib * 1024)
        limit.rlim_cur = kib * 1024;
    CHECK(setrlimit(RLIMIT_MEMLOCK, &limit) == 0);
}

static void subscribe(erec_gcr *gcr, uint32_t first, uint32_t end)
{
    char imsi[EREC_NUMBER_SIZE];
    for (uint32_t tmsi = first; tmsi < end; tmsi++) {
        erec_subscriber subscriber = { .size = sizeof subscriber, .tmsi = tmsi, .imsi = imsi };
        sprintf(imsi, "204211%09u", (unsigned)tmsi);
        OK(erec_vlr_insert(gcr, &subscriber));
    }
}

/* Reloads with tables that are too large to lie in pages that are locked already. */
static void reload_larger(erec_gcr *gcr)
{
    FILE *file = fopen("datafill", "a");
    CHECK(file);
    for (int ci = 0; ci < 1000; ci++)
        fprintf(file, "[[cell]]\nid = '2-%d'\n[[call]]\narea = '2%04d'\ngroup = 299\n"
                      "origins = ['2-%d']\ncells = ['2-%d']\n", ci, ci, ci, ci);
    CHECK(fclose(file) == 0);
    OK(erec_reload(gcr, 0, NULL, 0));
}

#define LOCKS_MORE(step)                             \
    do {                                             \
        unsigned long before = locked_kib();         \
        step;                                        \
        CHECK(locked_kib() > before);                \
        EQUAL(counter(gcr, "memory_locked"), 1);     \
        calls_go_on();                               \
    } while (0)

static void granted(erec_gcr *gcr)
{
    erec_reader *reader;
    char why[512];
    LOCKS_MORE(if (erec_lock_memory(gcr, why, sizeof why) != EREC_OK) FAIL("%s\n", why));
    LOCKS_MORE(reload_larger(gcr));
    LOCKS_MORE(subscribe(gcr, 0, 5000));
    LOCKS_MORE(reader = reader_of(gcr));
    erec_reader_free(reader);

    /* A refusal that comes later shows in the gauge, and costs no subscriber. */
    limit_to(16);
    subscribe(gcr, 5000, 12000);
    EQUAL(counter(gcr, "memory_locked"), 0);
    EQUAL(counter(gcr, "subscribers"), 12002);
}

static void refused(erec_gcr *gcr)
{
    char why[512];
    unsigned long needed;
    limit_to(16);
    EQUAL(erec_lock_memory(gcr, why, sizeof why), EREC_ERR_SYSTEM);
    CHECK(sscanf(why, "the system refuses to lock %lu KiB", &needed) == 1 && needed > 16);
    CONTAINS(why, "ulimit -l");
    CONTAINS(why, "CAP_IPC_LOCK");
    EQUAL(counter(gcr, "memory_locked"), 0);
    calls_go_on();

    OK(erec_reload(gcr, 0, NULL, 0));
    EQUAL(generation_of(gcr), 2);
    subscribe(gcr, 0, 1000);
    erec_reader_free(reader_of(gcr));
    EQUAL(counter(gcr, "memory_locked"), 0);
    CHECK(locked_kib() <= 16);
}

int main(int argc, char **argv)
{
    CHECK(argc == 2);
    erec_gcr *gcr = open_with("datafill", NULL);
    start_calling(gcr);
    EQUAL(locked_kib(), 0);
    EQUAL(counter(gcr, "memory_locked"), 0);
    (strcmp(argv[1], "granted") == 0 ? granted : refused)(gcr);
    calls_go_on();
    stop_calling();
    erec_close(gcr);
}
