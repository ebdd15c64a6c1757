/* Each kind of request, the VLR, and what an area holds. */
#include "check.h"

static erec_reader *reader;

static erec_decision resolve(erec_request request)
{
    return ask(erec_resolve, reader, request, 0);
}

static uint8_t reason_for_tmsi(uint32_t tmsi)
{
    erec_request request = dialled_in(2, 299, NULL);
    request.flags = EREC_HAS_TMSI;
    request.tmsi = tmsi;
    return resolve(request).reason;
}

static void the_whole_answer(void)
{
    erec_decision decision = resolve(setup_in(2));
    EQUAL(decision.outcome, EREC_ACCEPTED);
    EQUAL(decision.matched, EREC_MATCHED_SECTOR);
    EQUAL(decision.operation, EREC_OPERATION_RESOLVE);
    EQUAL(decision.reference, 10027299);
    EQUAL(decision.reference_digits, 8);
    EQUAL(decision.group, 299);
    EQUAL(decision.sector, 7);
    EQUAL(decision.priority, 5);
    EQUAL(decision.generation, 1);
    EQUAL(decision.call, 0);
    EQUAL(decision.functional_number, 123456789012);
    TEXT(cell_text(&decision.cell, 1), "1-2");
    TEXT(caller_text(decision.caller, EREC_CALLER_IMSI), DRIVER);
    TEXT(reply_to(decision), "80331320247a01");

    erec_area_info info = { .size = sizeof info };
    OK(erec_area_get(decision.area, &info));
    EQUAL(info.sector, 7);
    EQUAL(info.dispatcher_count, 1);
    TEXT(info.number, "5010027299");
    TEXT(info.file, "datafill");
    CHECK(!info.anchor && !info.frmcs_group && !info.relay_count && !info.rule_count);

    erec_peer peer = { .size = sizeof peer };
    OK(erec_area_dispatcher(decision.area, 0, &peer));
    TEXT(peer.number, D1);
    EQUAL(erec_area_dispatcher(decision.area, 1, &peer), EREC_ERR_NOT_FOUND);
    EQUAL(erec_area_dispatcher(decision.area, SIZE_MAX, &peer), EREC_ERR_NOT_FOUND);
}

static void kinds_and_steps(void)
{
    uint8_t bssmap[35] = { 0x00, 0x21, 0x57, 0x05, 0x08, 0x00, 0x02, 0xf4, 0x12, 0, 1, 0, 3, 0x17, 0x14 };
    memcpy(bssmap + 15, SETUP_7299, sizeof SETUP_7299);
    erec_request request = message_in(0, bssmap, sizeof bssmap);
    request.kind = EREC_REQUEST_BSSMAP;
    EQUAL(resolve(request).reference, 10037299);

    request = setup_in(2);
    request.cell.mcc = 204, request.cell.mnc = 21;
    EQUAL(resolve(request).reference, 10027299);
    request.cell.mnc = 22;
    EQUAL(resolve(request).reason, EREC_REASON_UNKNOWN_CELL);

    EQUAL(resolve(dialled_in(2, 3299, DRIVER)).matched, EREC_MATCHED_DEFAULT);
    EQUAL(resolve(dialled_in(4, 3299, DRIVER)).matched, EREC_MATCHED_PLAIN);
    erec_decision refused = resolve(setup_in(5));
    TEXT(erec_reason_name(refused.reason), "no_entry");
    CHECK(refused.area == NULL);
    TEXT(reply_to(refused), "803401a6");
}

static void the_vlr(erec_gcr *gcr)
{
    OK(erec_vlr_offer_tmsi(gcr, DRIVER, 0));
    EQUAL(reason_for_tmsi(0), 0);
    EQUAL(reason_for_tmsi(0xc0ffee01), 0);
    OK(erec_vlr_set_tmsi(gcr, DRIVER, 0));
    EQUAL(reason_for_tmsi(0), 0);
    EQUAL(reason_for_tmsi(0xc0ffee01), EREC_REASON_UNKNOWN_SUBSCRIBER);
    OK(erec_vlr_set_tmsi(gcr, DRIVER, EREC_NO_TMSI));
    EQUAL(reason_for_tmsi(0), EREC_REASON_UNKNOWN_SUBSCRIBER);

    erec_subscriber no_groups = { .size = sizeof no_groups, .imsi = DRIVER, .tmsi = 0xc0ffee01 };
    OK(erec_vlr_insert(gcr, &no_groups));
    EQUAL(resolve(setup_in(2)).reason, EREC_REASON_NOT_SUBSCRIBED);
    TEXT(reply_to(resolve(setup_in(2))), "803401a1");

    OK(erec_vlr_remove(gcr, DRIVER));
    EQUAL(erec_vlr_remove(gcr, DRIVER), EREC_ERR_NOT_FOUND);
    EQUAL(erec_vlr_set_tmsi(gcr, DRIVER, 1), EREC_ERR_NOT_FOUND);
    TEXT(caller_text(resolve(setup_in(2)).caller, EREC_CALLER_TMSI), "c0ffee01");
}

static void a_vlr_of_the_hosts_own(void)
{
    const uint32_t groups[] = { 200, 299 };
    erec_request request = setup_in(2);
    request.groups = groups;
    EQUAL(resolve(request).reason, EREC_REASON_NOT_SUBSCRIBED);
    request.group_count = 2;
    EQUAL(resolve(request).outcome, EREC_ACCEPTED);
    request = setup_in(2);
    request.flags = EREC_SKIP_VLR;
    EQUAL(resolve(request).outcome, EREC_ACCEPTED);
}

static void a_rule(erec_gcr *gcr)
{
    edit("[[dispatcher]]", "[[rule]]\nname = \"anyone\"\nwhen = { groups = [299], subscriber = \"unknown\" }\n"
                           "then = { admit = true, frmcs_group = \"rec-7\" }\n[[dispatcher]]");
    OK(erec_reload(gcr, 0, NULL, 0));
    erec_decision decision = resolve(setup_in(2));
    EQUAL(decision.admitted, 1);

    erec_area_info info = { .size = sizeof info };
    erec_rule rule = { .size = sizeof rule };
    OK(erec_area_get(decision.area, &info));
    OK(erec_area_rule(decision.area, 0, &rule));
    TEXT(info.frmcs_group, "rec-7");
    TEXT(rule.name, "anyone");
    TEXT(rule.file, "datafill");
    EQUAL(rule.line, 12);
}

int main(void)
{
    erec_gcr *gcr = open_with("datafill", NULL);
    reader = reader_of(gcr);
    the_whole_answer();
    kinds_and_steps();
    the_vlr(gcr);
    a_vlr_of_the_hosts_own();
    a_rule(gcr);
    erec_reader_free(reader);
    erec_close(gcr);
}
