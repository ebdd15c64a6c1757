/* Messages without a register; the console, DTMF, and what goes to BSCs. */
#include "check.h"

static erec_message decode(const char *hex)
{
    uint8_t bytes[64];
    size_t len = 0;
    erec_message message = { .size = sizeof message };
    for (unsigned octet; sscanf(hex + 2 * len, "%2x", &octet) == 1;)
        bytes[len++] = octet;
    OK(erec_decode(bytes, len, &message));
    return message;
}

static const char *hex_of(const uint8_t *bytes, size_t len)
{
    static char hex[2 * EREC_REPLY_SIZE + 1];
    for (size_t i = 0; i < len; i++)
        sprintf(hex + 2 * i, "%02x", bytes[i]);
    return hex;
}

static void enough_to_authenticate(void)
{
    erec_message message = decode("107b2003535f811234567800019c7a0001440345");
    EQUAL(message.kind, EREC_MESSAGE_IMMEDIATE_SETUP_2);
    CHECK(message.service == EREC_VGCS && message.transaction == 1 && message.sequence == 1);
    CHECK(message.tmsi == 0x12345678 && message.dialled == 3299 && message.key_sequence == 2);
    CHECK(message.priority == 5 && message.talker == 0 && !message.flaws && !message.imsi[0]);
    TEXT(hex_of(message.classmark, 3), "535f81");
    TEXT(message.functional_number, "000021234501");

    message = decode("01317003535f810809101010325476980000257a");
    CHECK(message.kind == EREC_MESSAGE_IMMEDIATE_SETUP && message.service == EREC_VBS);
    CHECK(message.tmsi == EREC_NO_TMSI && message.key_sequence == 7 && message.talker == EREC_NONE);
    TEXT(message.imsi, "001010123456789");

    message = decode("00320000257a7e090005063021005505f1");
    CHECK(message.kind == EREC_MESSAGE_SETUP && message.key_sequence == EREC_NONE);
    TEXT(message.functional_number, "03120055501");
    EQUAL(decode("003b2003535f811234567800019c7a00").flaws, EREC_FLAW_OTDI_CUT);
    EQUAL(decode("80340110").cause, 16);

    for (size_t len = 0; len < 15; len++)
        EQUAL(erec_decode(SETUP_7299, len, &message), EREC_ERR_MESSAGE);
    EQUAL(erec_decode(SETUP_7299, EREC_MAX_MESSAGE + 1, &message), EREC_ERR_ARGUMENT);
    EQUAL(message.kind, EREC_MESSAGE_SETUP);
}

static void there_and_back(void)
{
    const char *all[] = { "803a0e", "8039", "80391705f400000000", "803917080910101032547698", "80360197",
                          "0078019e", "0138019ea2b6" };
    uint8_t bytes[EREC_REPLY_SIZE];
    size_t len;
    for (size_t i = 0; i < sizeof all / sizeof *all; i++) {
        erec_message message = decode(all[i]);
        OK(erec_encode(&message, bytes, sizeof bytes, &len));
        TEXT(hex_of(bytes, len), all[i]);
        EQUAL(erec_encode(&message, bytes, 1, &len), EREC_ERR_BUFFER);
    }
    erec_message status = decode("0138019ea2b6"), wrong[] = { status, status, status, status, status };
    CHECK(status.cause == 30 && status.state == 2);
    EQUAL(status.attributes, EREC_ATTRIBUTE_UPLINK | EREC_ATTRIBUTE_COMMUNICATION);
    wrong[0].kind = 0, wrong[1].state = 16, wrong[2].attributes = 16, wrong[3].cause = 128, wrong[4].transaction = 16;
    for (size_t i = 0; i < 5; i++)
        EQUAL(erec_encode(&wrong[i], bytes, sizeof bytes, &len), EREC_ERR_ARGUMENT);
}

static void console_and_keypad(erec_gcr *gcr, erec_reader *reader)
{
    erec_request console = { .size = sizeof console, .kind = EREC_REQUEST_OPERATOR, .called = "5010027299" };
    erec_request keypad = dispatcher(D1, console.called);
    erec_decision started = ask(erec_setup, reader, console, 0), decision = { .size = sizeof decision };
    EQUAL(started.outcome, EREC_ACCEPTED);
    TEXT(caller_text(last_record(gcr).caller, EREC_CALLER_OPERATOR), "");

    EQUAL(erec_dtmf(reader, &keypad, "##", 0, &decision), EREC_ERR_NOT_FOUND);
    OK(erec_dtmf(reader, &keypad, "###", 0, &decision));
    CHECK(decision.operation == EREC_OPERATION_UNMUTE && decision.outcome == EREC_ACCEPTED);
    CHECK(decision.holder == started.call && decision.call == 0);
    OK(erec_dtmf(reader, &keypad, "#**", 0, &decision));
    EQUAL(last_record(gcr).operation, EREC_OPERATION_MUTE);
    OK(erec_dtmf(reader, &keypad, "***", 0, &decision));
    CHECK(decision.operation == EREC_OPERATION_TERMINATE && decision.call == started.call);

    static const uint8_t setup[] = { 0, 0x32, 0, 3, 0x90, 0x7a, 0x7e, 9, 0, 5, 6, 0x30, 0x21, 0, 0x55, 5, 0xf1 };
    erec_request driver = message_in(2, setup, sizeof setup);
    driver.imsi = DRIVER;
    started = ask(erec_setup, reader, driver, 0);
    CHECK(started.functional_number == 3120055501 && started.functional_digits == 11);
    EQUAL(last_record(gcr).functional_digits, 11);
    EQUAL(ask(erec_terminate, reader, console, 0).call, started.call);
    EQUAL(ask(erec_resolve, reader, setup_in(2), 0).functional_digits, 12);
    EQUAL(ask(erec_resolve, reader, console, 0).functional_digits, 0);
}

static void for_the_bsc(erec_reader *reader)
{
    const erec_area *area = ask(erec_resolve, reader, setup_in(2), 0).area;
    erec_channel channel = { .size = sizeof channel };
    erec_bsc bsc = { .size = sizeof bsc };
    OK(erec_area_channel(area, &channel));
    TEXT(hex_of(channel.reference, 5), "1320247d30");
    TEXT(hex_of(channel.codec, channel.codec_len), "0b03010801");
    CHECK(channel.priority == 0x4e && channel.map_priority == 0 && channel.cipher == 2 && channel.key_number == 3);
    CHECK(channel.acknowledgement && !channel.talker_channel && !channel.uplink_reply);
    OK(erec_area_bsc(area, 1, &bsc));
    TEXT(bsc.name, "north");
    TEXT(bsc.address, "0.23.3");
    OK(erec_area_bsc(area, 0, &bsc));
    CHECK(!bsc.name && !bsc.address[0]);
}

int main(void)
{
    enough_to_authenticate();
    there_and_back();

    edit("mnc = \"21\"", "mnc = \"21\"\ncipher = \"a5/1\"\nkey_number = 3\nacknowledgement = true");
    edit("[[dispatcher]]", "[[bsc]]\nname = \"north\"\naddress = \"0.23.3\"\n[[dispatcher]]");
    edit("id = \"1-1\"", "id = \"1-1\"\nbsc = \"north\"");
    erec_gcr *gcr = open_with("datafill", NULL);
    erec_reader *reader = reader_of(gcr);
    console_and_keypad(gcr, reader);
    for_the_bsc(reader);
    erec_reader_free(reader);
    erec_close(gcr);
}
