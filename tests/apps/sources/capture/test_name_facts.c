#include "apps/sources/capture/names.h"
#include "tests/apps/sources/capture/scratch.h"

#include <ctype.h>

#define IQ CONTENT_IQ
#define AUDIO CONTENT_AUDIO
#define UNTOLD CONTENT_UNKNOWN
#define NOON NOON_UTC_S

static const struct name_case {
    const char *name;
    const char *format;
    enum content content;
    double rate_hz, center_hz, start_utc_s;
} cases[] = {
    {"gqrx_20260101_120000_406050000_1024000_fc.raw", "cf32", IQ, 1024000, 406.05e6, NOON},
    {"copy of gqrx_20260101_120000_406050000_250000_fc (1).raw", "cf32", IQ, 250e3, 406.05e6, NOON},
    {"gqrx_20260101_120000_406031000.wav", NULL, AUDIO, NAN, 406.031e6, NOON},
    {"g001_406.05M_250k.cu8", "cu8", IQ, 250e3, 406.05e6, NAN},
    {"g002_406.3M_2.4M.cs16", "cs16", IQ, 2.4e6, 406.3e6, NAN},
    {"x_1.024Msps_406050kHz_cs8", "cs8", IQ, 1024000, 406.05e6, NAN},
    {"SDRSharp_20260101_120000Z_406050000Hz_IQ.wav", NULL, IQ, NAN, 406.05e6, NOON},
    {"SDRSharp_20260101_120000Z_406031000Hz_AF.wav", NULL, AUDIO, NAN, 406.031e6, NOON},
    {"HDSDR_20260101_120000Z_406050kHz_RF.wav", NULL, UNTOLD, NAN, 406.05e6, NOON},
    {"baseband_406050000Hz_12-00-00_01-01-2026.wav", NULL, IQ, NAN, 406.05e6, NOON},
    {"baseband_406050000Hz_12-00-00_02-01-2026.wav", NULL, IQ, NAN, 406.05e6, NOON + 86400},
    {"audio_406031000Hz_12-00-00_01-01-2026.wav", NULL, AUDIO, NAN, 406.031e6, NOON},
    {"2026-01-01_12-00-00_250000SPS_406050000Hz.s16", "cs16", IQ, 250e3, 406.05e6, NOON},
    {"2026-01-01_12-00-00_96000SPS_406050000Hz.f32", "cf32", IQ, 96e3, 406.05e6, NOON},
    {"2026-01-01T12:00:00Z 406.05MHz.cfile", "cf32", IQ, NAN, 406.05e6, NOON},
    {"406.05M_250k.cu8/take_250_20261301_120000.bin", NULL, UNTOLD, NAN, NAN, NAN},
    {"antenna_10m_cable_30s.cu8", "cu8", IQ, NAN, NAN, NAN},
    {"beacon_406MHz_250k.cu8", "cu8", IQ, 250e3, 406e6, NAN},
    {"beacon_406_025MHz_50k.cs16", "cs16", IQ, 50e3, 406.025e6, NAN},
    {"beacon 406,025M 50k.cs16", "cs16", IQ, 50e3, 406.025e6, NAN},
    {"beacon_406.025_50k.cs16", "cs16", IQ, 50e3, 406.025e6, NAN},
    {"take_410_406MHz_50k.cs16", "cs16", IQ, 50e3, 406e6, NAN},
    {"rf64_406025000Hz.wav", NULL, UNTOLD, NAN, 406.025e6, NAN},
    {"rec.2026-01-01T12_00_00_500.wav", NULL, UNTOLD, NAN, NAN, NOON + 0.5},
    {"", NULL, UNTOLD, NAN, NAN, NAN},
};

static void check(const char *name, const struct name_case *expected)
{
    print_message("%s\n", name);
    const struct capture_facts facts = capture_facts_of_name(name);
    char format[ENCODING_NAME_SIZE];
    encoding_name(facts.encoding, facts.content, format);
    if (expected->format == NULL) {
        assert_int_equal(facts.encoding.bytes, 0);
    } else {
        assert_string_equal(format, expected->format);
    }
    assert_int_equal(facts.content, expected->content);
    assert_fact(facts.rate_hz, expected->rate_hz);
    assert_fact(facts.center_hz, expected->center_hz);
    assert_fact(facts.start_utc_s, expected->start_utc_s);
}

static void names_read_alike_in_any_case(void **state)
{
    (void)state;
    int (*const changes[])(int) = {toupper, tolower};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        check(cases[i].name, &cases[i]);
        for (size_t change = 0; change < 2; change++) {
            char name[100] = "";
            for (size_t n = 0; cases[i].name[n] != '\0'; n++) {
                name[n] = (char)changes[change](cases[i].name[n]);
            }
            check(name, &cases[i]);
        }
    }
}

static void a_time_without_a_zone_is_marked(void **state)
{
    (void)state;
    assert_true(capture_facts_of_name("baseband_12-00-00_01-01-2026.wav").zone_unknown);
    assert_false(capture_facts_of_name("HDSDR_20260101_120000Z_RF.wav").zone_unknown);
    assert_false(capture_facts_of_name("gqrx_20260101_120000_406031000.wav").zone_unknown);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(names_read_alike_in_any_case),
        cmocka_unit_test(a_time_without_a_zone_is_marked),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
