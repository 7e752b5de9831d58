/* The encoders and the decoder were each written from the standards, and check one another. */
#include "decoder/message.h"
#include "synth/fields.h"
#include "tests/unit.h"

#include <math.h>

static struct message decode(const struct synth_message *sent)
{
    struct message message;
    message_from_bits(&message, sent->generation, sent->mode, sent->bits, true, 0);
    if (message_has_errors(&message)) {
        fail_msg("%s: %s", message.hex, message.findings[0].text);
    }
    return message;
}

static void every_example_is_test_coded(void **state)
{
    (void)state;
    for (size_t i = 0; i < synth_example_count; i++) {
        struct synth_message sent;
        assert_true(synth_message_example(synth_examples[i].name, &sent));
        assert_int_equal(decode(&sent).category, CATEGORY_TEST);
    }
}

static void random_messages_are_legal_and_hold_any_position(void **state)
{
    (void)state;
    struct synth_random random = {11};
    for (unsigned i = 0; i < 3000; i++) {
        const enum synth_kind kind = i % 3;
        struct synth_message sent = synth_message_random(&random, kind, MODE_NORMAL);
        const struct message drawn = decode(&sent);
        assert_int_equal(drawn.category, CATEGORY_DISTRESS);
        if (!message_has_position(&drawn)) {
            continue;
        }
        struct synth_position place;
        place.latitude_deg = synth_random_uniform(&random, -89, 89);
        place.longitude_deg = synth_random_uniform(&random, -179, 179);
        synth_message_put_position(&sent, &place);
        synth_message_seal(&sent);
        const struct position read = decode(&sent).position;
        const double tolerance_deg = read.uncertainty_arcsec / 3600 + 1e-5;
        assert_true(fabs(read.latitude_deg - place.latitude_deg) <= tolerance_deg);
        assert_true(fabs(read.longitude_deg - place.longitude_deg) <= tolerance_deg);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_example_is_test_coded),
        cmocka_unit_test(random_messages_are_legal_and_hold_any_position),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
