/* Lengths, values and buffers that are out of range. */
#include "check.h"

#define BAD(call) EQUAL(call, EREC_ERR_ARGUMENT)

/* The most groups that an emergency call is decided with. The last is 299. */
#define MOST_GROUPS 1024
static const uint32_t GROUPS[MOST_GROUPS + 1] = { 200, [MOST_GROUPS - 1] = 299 };
static const char *const NO_IMSIS[] = { "", "20421x", "2042100000000021" };

static void requests(operation *op, erec_reader *reader)
{
    erec_request bad[7];
    for (size_t i = 0; i < 7; i++)
        bad[i] = setup_in(2);
    bad[0].message_len = EREC_MAX_MESSAGE + 1;
    bad[1].message_len = SIZE_MAX;
    bad[2].kind = 5;
    bad[3].flags = 0x8000;
    bad[4].groups = GROUPS, bad[4].group_count = MOST_GROUPS + 1;
    bad[5].groups = GROUPS, bad[5].group_count = SIZE_MAX;
    bad[6].kind = EREC_REQUEST_DIALLED, bad[6].service = 2;
    erec_decision decision = { .size = sizeof decision };
    for (size_t i = 0; i < 7; i++)
        BAD(op(reader, &bad[i], 0, &decision));

    /* What only an emergency call is forgiven. */
    erec_request others[] = {
        dialled_in(2, 200, DRIVER), dialled_in(2, 299, DRIVER), message_in(2, SETUP_7299, 2),
        dispatcher(D1, "5020000200"),
    };
    others[1].service = EREC_VBS;
    for (size_t i = 0; i < sizeof others / sizeof *others; i++) {
        erec_request request = others[i];
        request.groups = GROUPS, request.group_count = EREC_MAX_GROUPS + 1;
        BAD(op(reader, &request, 0, &decision));
        for (size_t imsi = 0; imsi < 3; imsi++) {
            others[i].imsi = NO_IMSIS[imsi];
            BAD(op(reader, &others[i], 0, &decision));
        }
    }
    EQUAL(decision.outcome, 0);
}

static void flawed_emergency_calls(erec_reader *reader)
{
    for (size_t i = 0; i < 3; i++) {
        erec_request setup = setup_in(2), end = end_dialled_in(2, NO_IMSIS[i]);
        setup.imsi = NO_IMSIS[i];
        EQUAL(ask(erec_resolve, reader, setup, 0).flaws, EREC_FLAW_BAD_IMSI);
        erec_decision started = ask(erec_setup, reader, setup, 0);
        CHECK(started.outcome == EREC_ACCEPTED && started.flaws == EREC_FLAW_BAD_IMSI);
        TEXT(caller_text(started.caller, EREC_CALLER_IMSI), DRIVER); /* By the message's TMSI. */

        erec_decision nameless = ask(erec_terminate, reader, end, 0);
        CHECK(nameless.reason == EREC_REASON_NOT_AUTHORIZED && nameless.flaws == EREC_FLAW_BAD_IMSI);
        end.flags = EREC_HAS_TMSI, end.tmsi = 0xc0ffee01;
        EQUAL(ask(erec_terminate, reader, end, 0).call, started.call);
    }

    const struct { size_t count; uint8_t reason; uint64_t flaws; } lists[] = {
        { EREC_MAX_GROUPS, EREC_REASON_NOT_SUBSCRIBED, 0 },
        { EREC_MAX_GROUPS + 1, EREC_REASON_NOT_SUBSCRIBED, EREC_FLAW_TOO_MANY_GROUPS },
        { MOST_GROUPS, 0, EREC_FLAW_TOO_MANY_GROUPS },
    };
    for (size_t i = 0; i < 3; i++) {
        erec_request request = setup_in(2);
        request.groups = GROUPS, request.group_count = lists[i].count;
        erec_decision decision = ask(erec_resolve, reader, request, 0);
        EQUAL(decision.reason, lists[i].reason);
        EQUAL(decision.flaws, lists[i].flaws);
    }
}

static void originators_and_calls(erec_reader *reader)
{
    uint64_t call = ask(erec_setup, reader, setup_in(2), 0).call;
    erec_originator good = { sizeof good, 2, OTHER_DRIVER, "123456789012345678" };
    erec_originator bad[] = { good, good, good, good, good, good, good };
    bad[0].talker = 3;
    bad[1].talker = 256;
    bad[2].imsi = NO_IMSIS[0];
    bad[3].imsi = NO_IMSIS[2];
    bad[4].functional_number = "";
    bad[5].functional_number = "12x";
    bad[6].functional_number = "1234567890123456789";
    for (size_t i = 0; i < sizeof bad / sizeof *bad; i++)
        BAD(erec_name_originator(reader, call, &bad[i]));
    EQUAL(ask(erec_terminate, reader, end_dialled_in(2, OTHER_DRIVER), 0).reason, EREC_REASON_NOT_AUTHORIZED);
    EQUAL(erec_name_originator(reader, 0, &good), EREC_ERR_NOT_FOUND);
    EQUAL(erec_name_originator(reader, UINT64_MAX, &good), EREC_ERR_NOT_FOUND);
    OK(erec_name_originator(reader, call, &good));

    erec_request end = end_dialled_in(2, OTHER_DRIVER);
    end.call = UINT64_MAX;
    EQUAL(ask(erec_terminate, reader, end, 0).reason, EREC_REASON_NO_ENTRY);
    end.call = call;
    EQUAL(ask(erec_terminate, reader, end, 0).outcome, EREC_ACCEPTED);
    EQUAL(erec_name_originator(reader, call, &good), EREC_ERR_NOT_FOUND);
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
    flawed_emergency_calls(reader);
    originators_and_calls(reader);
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
    TEXT(erec_reason_name(EREC_REASON_UNHEARD), "unheard");
    TEXT(erec_reason_name(255), "none");
    erec_reader_free(reader);
    erec_close(gcr);
}
