/* Callers on several threads race for one reference while the datafill changes. */
#include "check.h"

#include <pthread.h>

enum { THREADS = 4, ROUNDS = 20 };

static erec_gcr *gcr;
static pthread_barrier_t barrier;
static uint64_t claims[THREADS];

static void *call(void *claim)
{
    erec_reader *reader = reader_of(gcr);
    for (int round = 0; round < ROUNDS; round++) {
        pthread_barrier_wait(&barrier);
        *(uint64_t *)claim = ask(erec_setup, reader, setup_in(2), 0).call;
        for (int i = 0; i < 200; i++) {
            erec_decision decision = ask(erec_resolve, reader, setup_in(2), 0);
            erec_area_info info = { .size = sizeof info };
            OK(erec_area_get(decision.area, &info));
            EQUAL(info.cell_count, decision.generation % 2 ? 3 : 4);
        }
        pthread_barrier_wait(&barrier);
    }
    erec_reader_free(reader);
    return NULL;
}

int main(void)
{
    pthread_t threads[THREADS];
    gcr = open_with("datafill", NULL);
    erec_reader *reader = reader_of(gcr);
    pthread_barrier_init(&barrier, NULL, THREADS + 1);
    for (int i = 0; i < THREADS; i++)
        OK(pthread_create(&threads[i], NULL, call, &claims[i]));

    for (int round = 0; round < ROUNDS; round++) {
        edit(round % 2 ? WIDE : NARROW, round % 2 ? NARROW : WIDE);
        pthread_barrier_wait(&barrier);
        OK(erec_reload(gcr, 0, NULL, 0));
        pthread_barrier_wait(&barrier);
        int winners = 0;
        for (int i = 0; i < THREADS; i++) {
            winners += claims[i] != 0;
            OK(erec_release(reader, claims[i]));
        }
        EQUAL(winners, 1);
    }

    for (int i = 0; i < THREADS; i++)
        OK(pthread_join(threads[i], NULL));
    erec_reader_free(reader);
    erec_close(gcr);
}
