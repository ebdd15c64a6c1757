/* Prints what libosmocore makes of each argument: a text, a USSD message or a GSUP message. */
#include <stdio.h>
#include <string.h>

#include <osmocom/core/utils.h>
#include <osmocom/gsm/gsm0480.h>
#include <osmocom/gsm/gsm_utils.h>
#include <osmocom/gsm/gsup.h>

int main(int argc, char **argv)
{
    for (int i = 2; i < argc; i++) {
        uint8_t octets[512] = {0};
        int len = 0;
        if (!strcmp(argv[1], "pack")) {
            gsm_7bit_encode_n_ussd(octets, sizeof octets, argv[i], &len);
            puts(osmo_hexdump_nospc(octets, len));
            continue;
        }
        len = osmo_hexparse(argv[i], octets, sizeof octets);
        if (!strcmp(argv[1], "ss")) {
            struct ss_request ss = {0};
            if (!gsm0480_decode_ss_request((struct gsm48_hdr *)octets, len, &ss))
                return 1;
            printf("%u %u %s\n", ss.invoke_id, ss.opcode, ss.ussd_text);
        } else {
            struct osmo_gsup_message gsup;
            if (osmo_gsup_decode(octets, len, &gsup))
                return 1;
            printf("%u %s %u %u %s\n", gsup.message_type, gsup.imsi, gsup.session_id,
                   gsup.session_state, osmo_hexdump_nospc(gsup.ss_info, gsup.ss_info_len));
        }
    }
    return 0;
}
