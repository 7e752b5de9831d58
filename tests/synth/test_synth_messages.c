#include "decoder/decode.h"
#include "synth/message.h"
#include "tests/unit.h"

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

static void random_messages_are_legal(void **state)
{
    (void)state;
    struct synth_random random = {11};
    for (unsigned i = 0; i < 3000; i++) {
        const enum synth_kind kind = i % 3;
        const struct synth_message sent = synth_message_random(&random, kind, MODE_NORMAL);
        assert_int_equal(decode(&sent).category, CATEGORY_DISTRESS);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_example_is_test_coded),
        cmocka_unit_test(random_messages_are_legal),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
