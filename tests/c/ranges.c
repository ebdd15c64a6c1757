/* Lengths, values and buffers that are out of range. */
#include "check.h"

#define BAD(call) EQUAL(call, EREC_ERR_ARGUMENT)

static void requests(operation *op, erec_reader *reader)
{
    static const uint32_t group = 299;
    erec_request bad[8];
    for (size_t i = 0; i < 8; i++)
        bad[i] = setup_in(2);
    bad[0].message_len = EREC_MAX_MESSAGE + 1;
    bad[1].message_len = SIZE_MAX;
    bad[2].kind = 4;
    bad[3].flags = 0x8000;
    bad[4].imsi = "20421x";
    bad[5].imsi = "2042100000000021";
    bad[6].groups = &group, bad[6].group_count = SIZE_MAX;
    bad[7].kind = EREC_REQUEST_DIALLED, bad[7].service = 2;
    erec_decision decision = { .size = sizeof decision };
    for (size_t i = 0; i < 8; i++)
        BAD(op(reader, &bad[i], 0, &decision));
    EQUAL(decision.outcome, 0);
}

/* Each cut is on the heap, where valgrind sees a read past its end. */
static void cut_messages(erec_reader *reader)
{
    for (size_t len = 0; len <= sizeof SETUP_7299; len++) {
        uint8_t *cut = memcpy(malloc(len ? len : 1), SETUP_7299, len);
        erec_decision decision = ask(erec_resolve, reader, message_in(2, cut, len), 0);
        /* The call reference ends at octet 15, and the decision needs no more. */
        EQUAL(decision.reason, len < 15 ? EREC_REASON_MALFORMED : 0);
        EQUAL(decision.flaws, len >= 15 && len < 20 ? EREC_FLAW_OTDI_CUT : 0);
        free(cut);
    }
}

static void subscribers(erec_gcr *gcr)
{
    static const uint32_t nine_digits = 100000000;
    erec_subscriber bad[] = {
        { .size = sizeof *bad, .imsi = "" },
        { .size = sizeof *bad, .imsi = "\xff\xfe" },
        { .size = sizeof *bad, .imsi = DRIVER, .groups = &nine_digits, .group_count = 1 },
        { .size = sizeof *bad, .imsi = DRIVER, .groups = &nine_digits, .group_count = EREC_MAX_GROUPS + 1 },
        { .size = sizeof *bad, .imsi = DRIVER, .broadcasts = &nine_digits, .broadcast_count = SIZE_MAX },
    };
    for (size_t i = 0; i < sizeof bad / sizeof *bad; i++)
        BAD(erec_vlr_insert(gcr, &bad[i]));
    BAD(erec_vlr_remove(gcr, "1"));
    BAD(erec_vlr_set_tmsi(gcr, "1", 1));
    BAD(erec_vlr_offer_tmsi(gcr, DRIVER, EREC_NO_TMSI));
}

static void replies(erec_decision good)
{
    uint8_t reply[EREC_REPLY_SIZE] = { 0 }, kind = 0;
    size_t len;
    EQUAL(erec_reply(&good, reply, 6, &len), EREC_ERR_BUFFER);
    EQUAL(len, 7);
    EQUAL(reply[0], 0);
    BAD(erec_reply(&good, reply, SIZE_MAX, &len));

    erec_decision bad[] = { good, good, good, good, good, { .size = sizeof good } };
    bad[0].outcome = EREC_REFUSED;
    bad[1].transaction = 16;
    bad[2].service = 2;
    bad[3].reference = 1u << 27;
    bad[4].cause = 128;
    for (size_t i = 0; i < sizeof bad / sizeof *bad; i++)
        BAD(erec_reply(&bad[i], reply, sizeof reply, &len));

    char imsi[sizeof DRIVER];
    EQUAL(erec_caller_get(good.caller, &kind, imsi, sizeof imsi - 1), EREC_ERR_BUFFER);
    EQUAL(kind, 0);
    OK(erec_caller_get(good.caller, &kind, imsi, sizeof imsi));
    TEXT(imsi, DRIVER);
    EQUAL(erec_caller_get(0, &kind, imsi, sizeof imsi), EREC_ERR_NOT_FOUND);
}

/* A reason is cut to fit, and never inside a character. */
static void reasons(void)
{
    const char *path = "\xc3\xa9\xc3\xa9";
    char whole[512];
    erec_gcr *gcr;
    EQUAL(erec_open(path, NULL, &gcr, whole, sizeof whole), EREC_ERR_UNREADABLE);
    CONTAINS(whole, path);
    for (size_t size = 1; size <= strlen(whole); size++) {
        char *why = malloc(size);
        EQUAL(erec_open(path, NULL, &gcr, why, size), EREC_ERR_UNREADABLE);
        EQUAL(strlen(why), size - 1 - (whole[size - 1] == path[1]));
        CHECK(strncmp(why, whole, strlen(why)) == 0);
        free(why);
    }
}

int main(void)
{
    erec_options many = { .size = sizeof many, .subscribers = UINT32_MAX };
    erec_options long_queue = { .size = sizeof many, .audit_records = SIZE_MAX };
    erec_gcr *gcr;
    BAD(erec_open("datafill", &many, &gcr, NULL, 0));
    BAD(erec_open("datafill", &long_queue, &gcr, NULL, 0));
    reasons();

    gcr = open_with("datafill", NULL);
    erec_reader *reader = reader_of(gcr);
    erec_decision decision = { .size = sizeof decision };
    BAD(erec_reload(gcr, 2, NULL, 0));
    BAD(erec_prepare(reader, 2, 10027299, 0, &decision));
    requests(erec_resolve, reader);
    requests(erec_setup, reader);
    requests(erec_terminate, reader);
    cut_messages(reader);
    subscribers(gcr);
    replies(ask(erec_resolve, reader, setup_in(2), 0));

    EQUAL(ask(erec_resolve, reader, dialled_in(2, UINT32_MAX, DRIVER), 0).outcome, EREC_REFUSED);
    OK(erec_prepare(reader, EREC_VGCS, UINT32_MAX, 0, &decision));
    EQUAL(decision.reason, EREC_REASON_NO_ENTRY);
    EQUAL(erec_refresh(reader, 0, 0), EREC_ERR_NOT_FOUND);
    EQUAL(erec_refresh(reader, UINT64_MAX, UINT64_MAX), EREC_ERR_NOT_FOUND);
    OK(erec_release(reader, UINT64_MAX));
    TEXT(erec_status_text(-1), "unknown status");
    TEXT(erec_reason_name(255), "none");
    erec_reader_free(reader);
    erec_close(gcr);
}
