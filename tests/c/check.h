/* What the C tests share. Each runs in a scratch folder that holds `datafill` and `border`,
 * copies of gcr-data/o3151 and gcr-data/border, and prints nothing unless it fails.
 * This file must also compile with the first released header. */
#ifndef CHECK_H
#define CHECK_H

#define _POSIX_C_SOURCE 200809L

#include <dirent.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include <erec.h>

#define FAIL(...) \
    (fprintf(stderr, "%s:%d: ", __FILE__, __LINE__), fprintf(stderr, __VA_ARGS__), exit(1))
#define CHECK(holds) ((holds) ? (void)0 : FAIL("not true: %s\n", #holds))
#define EQUAL(got, want)                                        \
    do {                                                        \
        unsigned long long got_ = (got), want_ = (want);        \
        if (got_ != want_)                                      \
            FAIL("%s is %llu, not %llu\n", #got, got_, want_);  \
    } while (0)
#define TEXT(got, want)                                                            \
    do {                                                                           \
        const char *got_ = (got);                                                  \
        if (!got_ || strcmp(got_, want))                                           \
            FAIL("%s is \"%s\", not \"%s\"\n", #got, got_ ? got_ : "NULL", want);  \
    } while (0)
#define CONTAINS(got, part) (strstr(got, part) ? (void)0 : FAIL("no \"%s\" in: %s\n", part, got))
#define OK(call) EQUAL(call, EREC_OK)
#define EVENTUALLY(holds)                                       \
    for (int tries_ = 0; !(holds); tries_++) {                  \
        if (tries_ == 6000)                                     \
            FAIL("never true: %s\n", #holds);                   \
        nanosleep(&(struct timespec){ 0, 10000000 }, NULL);     \
    }

#define DRIVER "204210000000002"
#define OTHER_DRIVER "204210000000001"
#define D1 "71001001"
#define D2 "71002001"

/* IMMEDIATE SETUP 2: TMSI c0ffee01 dials 7299, with the functional number 123456789012. */
static const uint8_t SETUP_7299[] = {
    0x00, 0x3b, 0x00, 0x03, 0x53, 0x5f, 0x81, 0xc0, 0xff, 0xee,
    0x01, 0x00, 0x03, 0x90, 0x7a, 0x1c, 0xbe, 0x99, 0x1a, 0x14,
};

/* Both drivers are in its VLR. */
static inline erec_gcr *open_with(const char *path, const erec_options *options)
{
    static const uint32_t groups[] = { 200, 299, 599 };
    erec_subscriber driver = { sizeof driver, 0xc0ffee01, DRIVER, groups, 3, NULL, 0 };
    erec_subscriber other = { sizeof other, 0x12345678, OTHER_DRIVER, groups, 3, NULL, 0 };
    erec_gcr *gcr;
    char why[1024];
    if (erec_open(path, options, &gcr, why, sizeof why) != EREC_OK)
        FAIL("%s\n", why);
    OK(erec_vlr_insert(gcr, &driver));
    OK(erec_vlr_insert(gcr, &other));
    return gcr;
}

static inline erec_reader *reader_of(const erec_gcr *gcr)
{
    erec_reader *reader;
    OK(erec_reader_new(gcr, &reader));
    return reader;
}

static inline erec_request message_in(uint16_t ci, const uint8_t *message, size_t len)
{
    return (erec_request){
        .size = sizeof(erec_request), .cell = { 0, 0, 1, ci }, .message = message, .message_len = len,
    };
}

static inline erec_request setup_in(uint16_t ci)
{
    return message_in(ci, SETUP_7299, sizeof SETUP_7299);
}

static inline erec_request dialled_in(uint16_t ci, uint32_t dialled, const char *imsi)
{
    return (erec_request){
        .size = sizeof(erec_request), .kind = EREC_REQUEST_DIALLED,
        .cell = { 0, 0, 1, ci }, .dialled = dialled, .imsi = imsi,
    };
}

static inline erec_request dispatcher(const char *calling, const char *called)
{
    return (erec_request){
        .size = sizeof(erec_request), .kind = EREC_REQUEST_DISPATCHER,
        .calling = calling, .called = called,
    };
}

/* TERMINATION REQUEST with the digits that were dialled, 7299, as osmocom-bb sends it. */
static inline erec_request end_dialled_in(uint16_t ci, const char *imsi)
{
    static const uint8_t end[] = { 0x00, 0x35, 0x00, 0x03, 0x90, 0x60 };
    erec_request request = message_in(ci, end, sizeof end);
    request.imsi = imsi;
    return request;
}

typedef erec_status operation(erec_reader *, const erec_request *, uint64_t, erec_decision *);

static inline erec_decision ask(operation *op, erec_reader *reader, erec_request request, uint64_t now)
{
    erec_decision decision = { .size = sizeof decision };
    OK(op(reader, &request, now, &decision));
    return decision;
}

/* Each of these texts lasts until the next. */
static inline const char *cell_text(const erec_cell *cells, size_t count)
{
    static char text[256];
    char *end = text;
    *end = 0;
    for (size_t i = 0; i < count; i++)
        end += sprintf(end, "%s%d-%d", i ? " " : "", cells[i].lac, cells[i].ci);
    return text;
}

static inline const char *cells_of(const erec_area *area)
{
    erec_area_info info = { .size = sizeof info };
    OK(erec_area_get(area, &info));
    return cell_text(info.cells, info.cell_count);
}

static inline const char *reply_to(erec_decision decision)
{
    static char hex[2 * EREC_REPLY_SIZE + 1];
    uint8_t reply[EREC_REPLY_SIZE];
    size_t len;
    OK(erec_reply(&decision, reply, sizeof reply, &len));
    for (size_t i = 0; i < len; i++)
        sprintf(hex + 2 * i, "%02x", reply[i]);
    return hex;
}

static inline const char *caller_text(erec_caller caller, uint8_t expected_kind)
{
    static char text[EREC_NUMBER_SIZE];
    uint8_t kind;
    OK(erec_caller_get(caller, &kind, text, sizeof text));
    EQUAL(kind, expected_kind);
    return text;
}

static inline uint64_t generation_of(const erec_gcr *gcr)
{
    uint64_t generation;
    OK(erec_generation(gcr, &generation));
    return generation;
}

struct wanted {
    const char *name;
    uint64_t value;
};

static inline void pick(void *user, const char *name, const char *description, uint64_t value)
{
    struct wanted *wanted = user;
    CHECK(description[0]);
    if (strcmp(name, wanted->name) == 0)
        wanted->value = value;
}

static inline uint64_t counter(const erec_gcr *gcr, const char *name)
{
    struct wanted wanted = { name, UINT64_MAX };
    OK(erec_counters(gcr, pick, &wanted));
    return wanted.value;
}

struct latest {
    size_t count;
    erec_audit_record last;
};

static inline void keep_latest(void *user, const erec_audit_record *record)
{
    struct latest *latest = user;
    CHECK(record->size >= sizeof *record);
    latest->count++;
    latest->last = *record;
}

/* Empties the audit queues, which must hold a record, and gives the latest. */
static inline erec_audit_record last_record(const erec_gcr *gcr)
{
    struct latest latest = { 0 };
    OK(erec_audit_drain(gcr, SIZE_MAX, keep_latest, &latest));
    CHECK(latest.count > 0);
    return latest.last;
}

/* Replaces a file by rename, as a careful operator does. */
static inline void save(const char *path, const char *text)
{
    FILE *file = fopen("saving", "w");
    CHECK(file && fputs(text, file) >= 0 && fclose(file) == 0);
    CHECK(rename("saving", path) == 0);
}

/* Replaces the first `old` in `datafill`; with `new` NULL, cuts the file there. */
static inline void edit(const char *old, const char *new)
{
    static char before[8192], after[8192];
    FILE *file = fopen("datafill", "r");
    CHECK(file);
    before[fread(before, 1, sizeof before - 1, file)] = 0;
    fclose(file);
    const char *at = strstr(before, old);
    CHECK(at);
    sprintf(after, "%.*s%s%s", (int)(at - before), before, new ? new : "", new ? at + strlen(old) : "");
    save("datafill", after);
}

/* The cells of 10027299, as shipped and with one more. */
#define NARROW "cells = [\"1-1\", \"1-2\", \"1-3\"]"
#define WIDE "cells = [\"1-1\", \"1-2\", \"1-3\", \"1-4\"]"
/* The last entry, and the only one for cell 1-4. */
#define LAST_ENTRY "[[call]]\narea = \"10031\""

static inline int thread_count(void)
{
    DIR *tasks = opendir("/proc/self/task");
    int count = 0;
    CHECK(tasks);
    for (struct dirent *task; (task = readdir(tasks));)
        count += task->d_name[0] != '.';
    closedir(tasks);
    return count;
}

#endif
