/* As a plug-in: dlopen, query from a thread, dlclose, and only then end that thread,
 * whose thread-local destructors are in the library. */
#include "check.h"

#include <dlfcn.h>
#include <pthread.h>

#define CALL(function) (__extension__(__typeof__(&function)) symbol(#function))

static void *library;
static pthread_barrier_t barrier;

static void *symbol(const char *name)
{
    void *address = dlsym(library, name);
    CHECK(address);
    return address;
}

static void *query(void *unused)
{
    erec_gcr *gcr;
    erec_reader *reader;
    erec_request request = setup_in(2);
    request.flags = EREC_SKIP_VLR;
    OK(CALL(erec_open)("datafill", NULL, &gcr, NULL, 0));
    OK(CALL(erec_reader_new)(gcr, &reader));
    EQUAL(ask(CALL(erec_resolve), reader, request, 0).reference, 10027299);
    CALL(erec_reader_free)(reader);
    CALL(erec_close)(gcr);
    pthread_barrier_wait(&barrier);
    pthread_barrier_wait(&barrier);
    return unused;
}

int main(void)
{
    pthread_barrier_init(&barrier, NULL, 2);
    CHECK(dlopen("liberec.so.1", RTLD_NOW | RTLD_NOLOAD) == NULL);
    for (int round = 0; round < 2; round++) {
        pthread_t thread;
        if (!(library = dlopen("liberec.so.1", RTLD_NOW | RTLD_LOCAL)))
            FAIL("%s\n", dlerror());
        OK(pthread_create(&thread, NULL, query, NULL));
        pthread_barrier_wait(&barrier);
        OK(dlclose(library));
        pthread_barrier_wait(&barrier);
        OK(pthread_join(thread, NULL));
    }
}
