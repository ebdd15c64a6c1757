/* Include this first: it needs GNU's extensions. */
#define _GNU_SOURCE
#include "check.h"

#include <sched.h>

static inline void stay_on_one_core(void)
{
    cpu_set_t one;
    CPU_ZERO(&one);
    CPU_SET(sched_getcpu(), &one);
    CHECK(sched_setaffinity(0, sizeof one, &one) == 0);
}
