/* What holds for any bits at all. */
#include "decoder/bch.h"
#include "decoder/bits.h"
#include "decoder/decode.h"
#include "decoder/view/message_json.h"
#include "decoder/view/message_text.h"
#include "tests/decoder/random.h"
#include "tests/unit.h"

#include <cjson/cJSON.h>
#include <math.h>
#include <string.h>

enum { TRIALS = 2000 };

/* Runs of equal bits reach the defaults and fixed patterns that even chances would miss. */
static void random_bits(uint64_t *seed, uint8_t *bits, size_t count)
{
    const unsigned run_length = 2U << (2 * random_below(seed, 3));
    uint8_t bit = (uint8_t)random_below(seed, 2);
    for (size_t i = 0; i < count; i++) {
        bit ^= random_below(seed, run_length) == 0;
        bits[i] = bit;
    }
}

static void check_rows(const struct message *message, unsigned first_bit, unsigned last_bit)
{
    unsigned next = first_bit;
    for (size_t i = 0; i < message->row_count; i++) {
        const struct row *row = &message->rows[i];
        assert_int_equal(row->first_bit, next);
        assert_true(row->last_bit >= row->first_bit);
        assert_in_range(strlen(row->meaning), 1, sizeof row->meaning - 2);
        assert_true(row->key == NULL || message_find_row(message, row->key) == row);
        next = row->last_bit + 1U;
    }
    assert_int_equal(next, last_bit + 1);
}

static void check_meaning(const struct message *message)
{
    const struct position *position = &message->position;
    if (message_has_position(message)) {
        assert_true(fabs(position->latitude_deg) <= 90 && fabs(position->longitude_deg) <= 180);
        assert_true(position->uncertainty_m > 0);
    } else {
        assert_true(isnan(position->latitude_deg) && isnan(position->longitude_deg));
    }
    if (message->test_coded || message->mode == MODE_SELF_TEST) {
        assert_int_not_equal(message->category, CATEGORY_DISTRESS);
        assert_int_not_equal(message->category, CATEGORY_CANCELLATION);
    }
    for (size_t i = 0; i < message->finding_count; i++) {
        assert_non_null(finding_code_names[message->findings[i].code]);
        assert_in_range(strlen(message->findings[i].text), 1, sizeof message->findings[i].text - 2);
    }

    struct message named;
    assert_true(message_from_hex(&named, message->hex_id));
    assert_string_equal(named.hex_id, message->hex_id);
    assert_int_equal(named.country_code, message->country_code);
}

static void check_views(const struct message *message)
{
    struct buffer buffer = {0};
    struct json json = json_start(&buffer);
    json_begin_object(&json, NULL);
    message_json(&json, message);
    message_json_table(&json, message);
    json_end_object(&json);
    cJSON *parsed = cJSON_Parse(buffer_text(&buffer));
    assert_int_equal(cJSON_GetArraySize(cJSON_GetObjectItem(parsed, "table")), message->row_count);
    cJSON_Delete(parsed);

    buffer_clear(&buffer);
    message_text_headline(&buffer, message);
    message_text_details(&buffer, message);
    message_text_table(&buffer, message);
    assert_non_null(strstr(buffer_text(&buffer), message->hex_id));
    assert_null(strstr(buffer_text(&buffer), "(null)"));
    assert_null(strstr(buffer_text(&buffer), " nan"));
    buffer_free(&buffer);
}

static void any_hex_of_an_accepted_length_decodes(void **state)
{
    (void)state;
    /* An SGB's first row is its pad, numbered 0. */
    static const struct {
        unsigned digits, first_bit, last_bit;
    } forms[] = {{15, 26, 85},  {22, 25, 112}, {23, 1, 92},  {28, 1, 112},
                 {30, 25, 144}, {36, 1, 144},  {51, 0, 250}, {63, 0, 250}};
    uint64_t seed = 1;
    for (unsigned trial = 0; trial < 8 * TRIALS; trial++) {
        const unsigned digits = forms[trial % 8].digits;
        const unsigned first_bit = forms[trial % 8].first_bit;
        uint8_t bits[256];
        random_bits(&seed, bits, sizeof bits);
        if (random_below(&seed, 4) != 0) {
            bch_encode(&bch_fgb1, bits);
            bch_encode(&bch_fgb2, bits);
        }
        char hex[MESSAGE_HEX_SIZE];
        bits_to_hex(bits, first_bit, first_bit + 4 * digits - 1, hex);
        struct message message;
        assert_true(message_from_hex(&message, hex));
        if (digits == 15 && message.generation == GENERATION_SGB) {
            check_rows(&message, 1, 60);
        } else {
            check_rows(&message, first_bit, forms[trial % 8].last_bit);
        }
        check_meaning(&message);
        check_views(&message);
    }
}

static void any_frame_decodes(void **state)
{
    (void)state;
    uint64_t seed = 2;
    for (unsigned trial = 0; trial < TRIALS; trial++) {
        uint8_t bits[BITS_SIZE];
        random_bits(&seed, bits, sizeof bits);
        const bool sgb = trial % 3 == 0;
        struct message message;
        message_from_bits(&message, sgb ? GENERATION_SGB : GENERATION_FGB,
                          (enum mode)random_below(&seed, 2), bits, true, 40);
        const unsigned fgb_bits = bits[FGB_FORMAT_BIT] != 0 ? FGB_LONG_BITS : FGB_SHORT_BITS;
        check_rows(&message, 1, sgb ? SGB_BITS : fgb_bits);
        check_meaning(&message);
        check_views(&message);
    }
}

static void write_without_hex(struct buffer *buffer, const uint8_t *bits)
{
    struct message message;
    message_from_bits(&message, GENERATION_FGB, MODE_NORMAL, bits, false, 0);
    assert_false(message.complete);
    assert_int_not_equal(message.position.status, POSITION_FINE);
    message.hex[0] = '\0';
    struct json json = json_start(buffer);
    message_json(&json, &message);
}

static void an_unverified_second_field_has_no_effect(void **state)
{
    (void)state;
    uint64_t seed = 3;
    for (unsigned trial = 0; trial < TRIALS; trial++) {
        uint8_t bits[BITS_SIZE];
        random_bits(&seed, bits, sizeof bits);
        bits[FGB_FORMAT_BIT] = 1;
        struct buffer before = {0};
        struct buffer after = {0};
        write_without_hex(&before, bits);
        random_bits(&seed, bits + FGB_FIELD2_FIRST, bch_fgb2.length);
        write_without_hex(&after, bits);
        assert_string_equal(buffer_text(&before), buffer_text(&after));
        buffer_free(&before);
        buffer_free(&after);
    }
}

static void other_text_is_refused(void **state)
{
    (void)state;
    struct message message;
    char hex[80] = "";
    unsigned accepted = 0;
    for (size_t length = 0; length + 1 < sizeof hex; length++) {
        accepted += message_from_hex(&message, hex);
        hex[length] = 'a';
    }
    assert_int_equal(accepted, 8);
    assert_false(message_from_hex(&message, "ADCD00800440401 "));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_hex_of_an_accepted_length_decodes),
        cmocka_unit_test(any_frame_decodes),
        cmocka_unit_test(an_unverified_second_field_has_no_effect),
        cmocka_unit_test(other_text_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
