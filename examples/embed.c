/* All that one MSC needs to say to the register. The msc_* functions are the switch's own; here
 * they print, and main() plays a driver, a dispatcher and the operator.
 *
 *   cc examples/embed.c $(pkg-config --cflags --libs erec) -o embed && ./embed gcr-data/o3151
 */
#include <inttypes.h>
#include <stdio.h>

#include <erec.h>

static erec_reader *reader;
static uint64_t now_ms; /* CLOCK_MONOTONIC, in a switch. */

static void msc_send(const char *whom, const uint8_t *bytes, size_t len)
{
    printf("to %s: ", whom);
    while (len--)
        printf("%02x", *bytes++);
    printf("\n");
}

static void answer(const erec_decision *decision)
{
    uint8_t reply[EREC_REPLY_SIZE];
    size_t len;
    if (erec_reply(decision, reply, sizeof reply, &len) == EREC_OK)
        msc_send("the mobile", reply, len);
}

/* A mobile, a dispatcher or the operator starts a call. Refresh what this returns three times in
 * each lease, and release it at any end that the register has not decided. */
static uint64_t start(const erec_request *request)
{
    erec_decision decision = { .size = sizeof decision };
    erec_channel channel = { .size = sizeof channel };
    erec_bsc bsc = { .size = sizeof bsc };
    erec_peer peer = { .size = sizeof peer };
    if (erec_setup(reader, request, now_ms, &decision) != EREC_OK)
        return 0;
    if (decision.outcome == EREC_ACCEPTED && erec_area_channel(decision.area, &channel) == EREC_OK) {
        for (size_t i = 0; erec_area_bsc(decision.area, i, &bsc) == EREC_OK; i++) {
            printf("%u cells at BSC '%s', ", (unsigned)bsc.cell_count, bsc.address);
            msc_send("set up", channel.reference, sizeof channel.reference);
        }
        for (size_t i = 0; erec_area_dispatcher(decision.area, i, &peer) == EREC_OK; i++)
            printf("call %s, showing '%.*" PRIu64 "'\n", peer.number, (int)decision.functional_digits,
                   decision.functional_number);
    }
    answer(&decision);
    return decision.call;
}

/* The mobile's first message. Its groups come from the MSC's own VLR. */
static uint64_t first_message(erec_cell cell, const uint8_t *bytes, size_t len)
{
    static const uint32_t groups[] = { 200, 299 };
    erec_message message = { .size = sizeof message };
    if (erec_decode(bytes, len, &message) == EREC_OK)
        printf("authenticate TMSI %08" PRIx32 "\n", message.tmsi);
    return start(&(erec_request){ .size = sizeof(erec_request), .cell = cell, .message = bytes, .message_len = len,
                                  .imsi = "204210000000002", .groups = groups, .group_count = 2 });
}

/* A TERMINATION REQUEST or the operator's wish; or with `tones`, a dispatcher's keypad. */
static void command(const erec_request *request, const char *tones)
{
    erec_decision decision = { .size = sizeof decision };
    erec_status status = tones ? erec_dtmf(reader, request, tones, now_ms, &decision)
                               : erec_terminate(reader, request, now_ms, &decision);
    if (status != EREC_OK)
        return;
    answer(&decision);
    if (decision.outcome != EREC_ACCEPTED)
        printf("refused: %s\n", erec_reason_name(decision.reason));
    else if (decision.operation == EREC_OPERATION_TERMINATE)
        printf("clear %" PRIu32 "\n", decision.reference);
    else
        printf("%s the talker's downlink\n", decision.operation == EREC_OPERATION_MUTE ? "mute" : "unmute");
}

int main(int argc, char **argv)
{
    static const uint8_t setup[] = { 0x00, 0x3b, 0x00, 0x03, 0x53, 0x5f, 0x81, 0xc0, 0xff, 0xee,
                                     0x01, 0x00, 0x03, 0x90, 0x7a, 0x1c, 0xbe, 0x99, 0x1a, 0x14 };
    erec_request request = { .size = sizeof request, .kind = EREC_REQUEST_DISPATCHER,
                             .calling = "71001001", .called = "5010027299" };
    erec_gcr *gcr;
    char why[1024] = "usage: embed DATAFILL";
    if (argc != 2 || erec_open(argv[1], NULL, &gcr, why, sizeof why) || erec_reader_new(gcr, &reader)) {
        fprintf(stderr, "%s\n", why);
        return 2;
    }
    uint64_t call = first_message((erec_cell){ .lac = 1, .ci = 2 }, setup, sizeof setup);
    erec_refresh(reader, call, now_ms += 10000);
    command(&request, "###");
    request.kind = EREC_REQUEST_OPERATOR;
    command(&request, NULL);
    erec_release(reader, call);
    erec_reader_free(reader);
    erec_close(gcr);
}
