/* Who hears the emergency call of a driver who dials 7299 in cell 1-2?
 *
 *     cc examples/resolve.c $(pkg-config --cflags --libs erec) -o resolve
 *     ./resolve gcr-data/o3151
 */
#define _POSIX_C_SOURCE 200809L

#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include <erec.h>

/* IMMEDIATE SETUP 2 from TMSI c0ffee01, as it came over the air. */
static const uint8_t message[] = {
    0x00, 0x3b, 0x00, 0x03, 0x53, 0x5f, 0x81, 0xc0, 0xff, 0xee,
    0x01, 0x00, 0x03, 0x90, 0x7a, 0x1c, 0xbe, 0x99, 0x1a, 0x14,
};

static void must(erec_status status)
{
    if (status != EREC_OK) {
        fprintf(stderr, "erec: %s\n", erec_status_text(status));
        exit(2);
    }
}

/* Leases run on this clock, so every thread must use the same, and it must not step back. */
static uint64_t now_ms(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

static void print_area(const erec_area *area)
{
    erec_area_info info = { .size = sizeof info };
    must(erec_area_get(area, &info));
    printf("reference %0*u\ncells", info.reference_digits, (unsigned)info.reference);
    for (size_t i = 0; i < info.cell_count; i++)
        printf(" %d-%d", info.cells[i].lac, info.cells[i].ci);

    erec_peer dispatcher = { .size = sizeof dispatcher };
    printf("\ndispatchers");
    for (size_t i = 0; erec_area_dispatcher(area, i, &dispatcher) == EREC_OK; i++)
        printf(" %s", dispatcher.name);
    printf("\n");
}

int main(int argc, char **argv)
{
    if (argc != 2) {
        fprintf(stderr, "usage: resolve DATAFILL\n");
        return 2;
    }

    erec_gcr *gcr;
    char why[1024];
    if (erec_open(argv[1], NULL, &gcr, why, sizeof why) != EREC_OK) {
        fprintf(stderr, "%s\n", why);
        return 2;
    }

    const uint32_t groups[] = { 299, 599 };
    erec_subscriber driver = {
        .size = sizeof driver,
        .imsi = "204210000000002",
        .tmsi = 0xc0ffee01,
        .groups = groups,
        .group_count = 2,
    };
    must(erec_vlr_insert(gcr, &driver));

    erec_reader *reader;
    must(erec_reader_new(gcr, &reader));

    erec_request request = {
        .size = sizeof request,
        .cell = { .lac = 1, .ci = 2 },
        .message = message,
        .message_len = sizeof message,
    };
    erec_decision decision = { .size = sizeof decision };
    must(erec_resolve(reader, &request, now_ms(), &decision));

    if (decision.outcome == EREC_ACCEPTED)
        print_area(decision.area);
    else
        printf("refused: %s\n", erec_reason_name(decision.reason));

    erec_reader_free(reader);
    erec_close(gcr);
    return decision.outcome == EREC_ACCEPTED ? 0 : 1;
}
