/* Hosts whose structs are shorter or longer than the library's. */
#include "check.h"

/* Runs `call` on `it`, a `type` made from `value` by a host with a later header. */
#define SIZES(type, value, call, is_output)                                    \
    do {                                                                       \
        struct { type known; uint64_t later, beyond; } grown = { value, 0, 7 };\
        type *it = &grown.known;                                               \
        const uint32_t wrong[] = { 0, 4, sizeof(type) - 1, UINT32_MAX };       \
        for (size_t i = 0; i < 4; i++) {                                       \
            it->size = wrong[i];                                               \
            EQUAL(call, EREC_ERR_SIZE);                                        \
        }                                                                      \
        it->size = sizeof grown - sizeof grown.beyond;                         \
        grown.later = 1;                                                       \
        EQUAL(call, is_output ? EREC_OK : EREC_ERR_SIZE);                      \
        EQUAL(grown.later, !is_output);                                        \
        grown.later = 0;                                                       \
        OK(call);                                                              \
        EQUAL(it->size, sizeof grown - sizeof grown.beyond);                   \
        EQUAL(grown.beyond, 7);                                                \
    } while (0)
#define INPUT(type, value, call) SIZES(type, value, call, 0)
#define OUTPUT(type, call) SIZES(type, (type){ 0 }, call, 1)

int main(void)
{
    edit("[[dispatcher]]", "[[rule]]\nname = \"link\"\nthen = { frmcs_group = \"g\" }\n[[dispatcher]]");
    edit("mnc = \"21\"", "mnc = \"21\"\nmsc = \"west\"");
    edit("id = \"1-3\"", "id = \"1-3\"\nmsc = \"east\"");

    erec_gcr *gcr = NULL;
    INPUT(erec_options, (erec_options){ 0 }, erec_open("datafill", it, &gcr, NULL, 0));
    erec_close(gcr);

    gcr = open_with("datafill", NULL);
    erec_reader *reader = reader_of(gcr);
    erec_subscriber subscriber = { .imsi = OTHER_DRIVER };
    INPUT(erec_subscriber, subscriber, erec_vlr_insert(gcr, it));

    operation *ops[] = { erec_setup, erec_terminate, erec_resolve };
    erec_request request = setup_in(2);
    erec_decision decision = { .size = sizeof decision };
    OUTPUT(erec_decision, erec_prepare(reader, EREC_VGCS, 10027299, 0, it));
    for (size_t op = 0; op < 3; op++) {
        OUTPUT(erec_decision, ops[op](reader, &request, 0, it));
        INPUT(erec_request, request, ops[op](reader, it, 0, &decision));
    }
    EQUAL(decision.reference, 10027299);

    uint8_t reply[EREC_REPLY_SIZE];
    size_t len;
    INPUT(erec_decision, decision, erec_reply(it, reply, sizeof reply, &len));
    OUTPUT(erec_area_info, erec_area_get(decision.area, it));
    OUTPUT(erec_bsc, erec_area_bsc(decision.area, 0, it));
    OUTPUT(erec_peer, erec_area_dispatcher(decision.area, 0, it));
    OUTPUT(erec_peer, erec_area_relay(decision.area, 0, it));
    OUTPUT(erec_rule, erec_area_rule(decision.area, 0, it));

    EQUAL(erec_abi_version(), EREC_ABI_VERSION);
    TEXT(erec_version(), getenv("EREC_VERSION"));
    erec_reader_free(reader);
    erec_close(gcr);
}
