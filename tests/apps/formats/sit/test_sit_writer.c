/* The formats as a receiver writes them, against the layouts of A.002 Appendix C.1. */
#include "apps/formats/sit/writer.h"
#include "decoder/decode.h"
#include "tests/decoder/random.h"
#include "tests/unit.h"
#include "util/utc.h"

#include <math.h>
#include <string.h>

#define FGB "FFFE2F901248D8F68CF2F74B50F412C32E8E"
#define SGB "0039823D32618658622811F0000000000003FFF004030680258"
#define SATELLITES "/301 000 000 000 000 000 000 000 000 000 000 000 000 000 000 000 000\r\n"
#define TRAILER "/LASSIT\r\n/ENDMSG\r\n"

struct fixture {
    struct message message;
    struct frame frame;
    struct sit_alert alert;
    struct sit_options options;
    char text[8192];
};

static void prepare(struct fixture *f, const char *hex)
{
    assert_true(message_from_hex(&f->message, hex));
    f->frame = (struct frame){.frequency_hz = 406024595,
                              .cn0_dbhz = 35.12,
                              .bit_rate_hz = 400,
                              .chip_rate_hz = 38400,
                              .duration_s = 0.52};
    f->alert = (struct sit_alert){
        .message = &f->message,
        .frame = &f->frame,
        .number = 1614,
        .bursts = 3,
        .first_time_s = utc_from_date(2009, 10, 7, 15, 16, 36.21),
        .time_s = utc_from_date(2009, 10, 7, 15, 18, 16.19),
        .sent_time_s = utc_from_date(2009, 10, 7, 15, 18, 59.9),
    };
    f->options = (struct sit_options){3669, 3160, 301, 4, NULL};
}

static const char *written(struct fixture *f, sit_writer *write)
{
    struct buffer out = {0};
    write(&out, &f->alert, &f->options);
    assert_in_range(out.length, 0, sizeof f->text - 1);
    memcpy(f->text, buffer_text(&out), out.length + 1);
    buffer_free(&out);
    return f->text;
}

static void assert_holds(const char *text, const char *part)
{
    if (strstr(text, part) == NULL) {
        fail_msg("no \"%s\" in:\n%s", part, text);
    }
}

static void fgb_alerts_between_mccs(void **state)
{
    (void)state;
    struct fixture f;
    prepare(&f, FGB);
    assert_string_equal(written(&f, sit_write_122),
                        "/01614 00000/3669/09 280 1518\r\n"
                        "/122/3160/301/01\r\n"
                        "/3669/-00405.0 999.9 +99.99/09 280 1518 16.19/03\r\n"
                        "/901248D8F68CF2F74B50F412C32E8E\r\n" TRAILER);
    assert_string_equal(written(&f, sit_write_142),
                        "/01614 00000/3669/09 280 1518\r\n"
                        "/142/3160/01\r\n"
                        "/3669/-00405.0 999.9 +99.99/09 280 1516 36.21\r\n"
                        "/09 280 1518 16.19/03/" FGB "\r\n"
                        "/35.12/00/01/003\r\n" SATELLITES TRAILER);
}

static void sgb_alerts_between_mccs(void **state)
{
    (void)state;
    struct fixture f;
    prepare(&f, SGB);
    assert_string_equal(written(&f, sit_write_122),
                        "/01614 00000/3669/09 280 1518\r\n"
                        "/322/3160/301/01\r\n"
                        "/3669/-00405.0 999.9 +99.99/09 280 1518 16.19/03\r\n"
                        "/" SGB "\r\n"
                        "/0/9934039823D000000000000\r\n" TRAILER);
    f.message.corrected_bits = 11;
    assert_string_equal(written(&f, sit_write_142),
                        "/01614 00000/3669/09 280 1518\r\n"
                        "/342/3160/01\r\n"
                        "/3669/-00405.0 999.9 +99.99/09 280 1516 36.21/09 280 1518 16.19/03\r\n"
                        "/" SGB "\r\n"
                        "/6/9934039823D000000000000\r\n"
                        "/35.12/00/01/003\r\n" SATELLITES
                        "/366904 000000 000000 000000 000000 000000 000000 000000 000000\r\n"
                        "000000 000000 000000 000000 000000 000000 000000 000000\r\n" TRAILER);
}

static void reasons_choose_the_type(void **state)
{
    (void)state;
    static const struct {
        enum alert_event event;
        const char *type;
        const char *status;
        const char *statement;
    } cases[] = {
        {ALERT_NEW, "\n/122/", "INITIAL LOCATED ALERT",
         "3 BURSTS HEARD, THE FIRST AT 07 OCT 09 1516 UTC"},
        {ALERT_FINER_POSITION, "\n/122/", "POSITION UPDATE ALERT", "FIRST REFINED"},
        {ALERT_MOVED, "\n/123/", "POSITION UPDATE ALERT", "3 TO 20 KM"},
        {ALERT_CONFLICT, "\n/123/", "POSITION CONFLICT ALERT", "AT LEAST 20 KM"},
    };
    struct fixture f;
    prepare(&f, FGB);
    for (size_t i = 0; i < sizeof cases / sizeof cases[0]; i++) {
        f.alert.event = cases[i].event;
        assert_holds(written(&f, sit_write_122), cases[i].type);
        assert_holds(written(&f, sit_write_185), cases[i].status);
        assert_holds(f.text, cases[i].statement);
    }
}

static void detection_is_told(void **state)
{
    (void)state;
    struct fixture f;
    prepare(&f, FGB);
    f.options.station = "Troms\xc3\xb8 #2 @ 5%_\r\nend";
    f.alert.number = SIT_MAX_NUMBER + 1;
    assert_holds(written(&f, sit_write_185), "2.  MSG NO 00001 RX406 REF NO 202491B1ECFFBFF\r\n"
                                             "3.  DETECTED AT 07 OCT 09 1518 UTC BY RX406\r\n"
                                             "4.  DETECTION FREQUENCY 406.0246 MHZ\r\n");
    assert_holds(f.text, "STATION TROMSO ?2 (AT) 5PERCENT(UNDERSCORE) END\r\n");
    prepare(&f, SGB);
    f.options.station = "end of message";
    f.message.position.time_of_day_s = 23 * 3600;
    assert_holds(written(&f, sit_write_185), "DETECTED AT 07 OCT 09 151816 UTC");
    assert_holds(f.text, "STATION END-OF-MESSAGE");
    assert_holds(f.text, "TIME OF ENCODED POSITION UPDATE: 06 OCT 09 230000 UTC");
}

static void doubt_is_told(void **state)
{
    (void)state;
    struct fixture f;
    prepare(&f, FGB);
    f.frame.error_probability = 1e-5;
    assert_null(strstr(written(&f, sit_write_185), "DOUBTFUL"));
    f.frame.error_probability = 0.0041;
    assert_holds(written(&f, sit_write_185), "THE RECEPTION IS DOUBTFUL: ABOUT 1 CHANCE IN 200 ");
    f.message.tail_unverified = true;
    assert_holds(written(&f, sit_write_185), "BITS 107 TO 112 OF THE BEACON MESSAGE ARE NOT");
}

static void xml_has_the_anchor_point(void **state)
{
    (void)state;
    struct fixture f;
    prepare(&f, FGB);
    f.frame.drift_hz_per_s = 100;
    assert_holds(written(&f, sit_write_toa_foa),
                 "<MF6>301</MF6>\r\n<MF11>3669</MF11>\r\n<MF71>04</MF71>\r\n"
                 "<MF22>202491B1ECFFBFF</MF22>\r\n<MF77>" FGB "</MF77>");
    assert_holds(f.text, "<MF67>09 280 1518 16.410000000</MF67>\r\n<MF68>406024591.000</MF68>");
    assert_holds(f.text, "<MF72>35.1</MF72>\r\n<MF73>400.000</MF73>");
    prepare(&f, SGB);
    assert_holds(written(&f, sit_write_toa_foa), "<MF90>" SGB "</MF90>");
    assert_holds(f.text, "16.190000000</MF67>");
    assert_holds(f.text, "<MF73>300.000</MF73>");
}

static void unknowns_get_defaults(void **state)
{
    (void)state;
    struct fixture f;
    prepare(&f, "901248D8F68CF2F74B50F4");
    f.frame.frequency_hz = f.frame.cn0_dbhz = f.alert.time_s = f.alert.first_time_s = NAN;
    assert_holds(written(&f, sit_write_142), "/+99999.9 999.9 +99.99/00 000 0000 00.00\r\n");
    assert_holds(f.text, "4B50F4FFFFFFFF\r\n/99.99/");
    assert_holds(written(&f, sit_write_185),
                 "DETECTED AT NIL BY RX406\r\n4.  DETECTION FREQUENCY 406 MHZ");
}

static void a_self_test_never_reads_as_a_distress(void **state)
{
    (void)state;
    struct fixture f;
    prepare(&f, "FFFED0901248D8F68CF2F74B50F412C32E8E");
    assert_string_equal(written(&f, sit_write_122), "");
    assert_holds(written(&f, sit_write_142), "/FFFED0");
    assert_null(strstr(written(&f, sit_write_185), "DISTRESS"));
}

static void check_lines(const char *text)
{
    while (*text != '\0') {
        const size_t length = strspn(text, "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789 -?:().,'=/+");
        assert_in_range(length, 1, 69);
        assert_true(strncmp(text + length, "\r\n", 2) == 0);
        text += length + 2;
    }
}

static void any_alert_keeps_to_the_rules(void **state)
{
    (void)state;
    static const double odd_numbers[] = {NAN, INFINITY, -1e300, 1e300, 0, 406.1e6, 1.7e9};
    uint64_t seed = 1;
    struct fixture f;
    for (unsigned trial = 0; trial < 2000; trial++) {
        uint8_t bits[BITS_SIZE];
        char station[BITS_SIZE] = "";
        for (size_t i = 1; i < BITS_SIZE; i++) {
            bits[i] = (uint8_t)random_below(&seed, 2);
            station[i - 1] = (char)random_below(&seed, 256);
        }
        prepare(&f, FGB);
        message_from_bits(&f.message, (enum generation)(trial % 2), MODE_NORMAL, bits,
                          trial % 5 != 0, trial);
        f.options.station = station;
        f.frame.frequency_hz = odd_numbers[random_below(&seed, 7)];
        f.frame.cn0_dbhz = odd_numbers[random_below(&seed, 7)];
        f.alert.time_s = odd_numbers[random_below(&seed, 7)];
        f.alert.event = (enum alert_event)random_below(&seed, ALERT_EVENT_COUNT);
        f.alert.bursts = trial;
        check_lines(written(&f, sit_write_122));
        check_lines(written(&f, sit_write_142));
        check_lines(written(&f, sit_write_185));
        assert_holds(f.text, "\r\nEND OF MESSAGE\r\n");
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(fgb_alerts_between_mccs),
        cmocka_unit_test(sgb_alerts_between_mccs),
        cmocka_unit_test(reasons_choose_the_type),
        cmocka_unit_test(detection_is_told),
        cmocka_unit_test(doubt_is_told),
        cmocka_unit_test(xml_has_the_anchor_point),
        cmocka_unit_test(unknowns_get_defaults),
        cmocka_unit_test(a_self_test_never_reads_as_a_distress),
        cmocka_unit_test(any_alert_keeps_to_the_rules),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
