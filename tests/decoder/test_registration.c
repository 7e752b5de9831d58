#include "decoder/decode.h"
#include "tests/unit.h"

#include <string.h>

static void checksum_is_that_of_the_official_decoder(void **state)
{
    (void)state;
    struct message message;
    assert_true(message_from_hex(&message, "adcd00800440401"));
    assert_string_equal(message.hex_id_checksum, "3ED6C");
    assert_true(message_from_hex(&message, "FFFE2F56E6804002202009655250"));
    assert_string_equal(message.hex_id_checksum, "3ED6C");
}

static void expect_next(uint32_t *address, const char *expected)
{
    char n_number[N_NUMBER_SIZE];
    n_number_of_address((*address)++, n_number);
    assert_string_equal(n_number, expected);
}

/* Counts through every registration like an odometer, with letters before digits. */
static void n_numbers_follow_the_addresses_in_order(void **state)
{
    (void)state;
    static const char order[] = "ABCDEFGHJKLMNPQRSTUVWXYZ0123456789";
    uint32_t address = 0xA00000;
    expect_next(&address, "");
    char name[N_NUMBER_SIZE] = "N1";
    for (size_t length = 2; length > 1;) {
        expect_next(&address, name);
        if (length < 6 && (length == 2 || name[length - 2] <= '9')) {
            name[length++] = 'A';
            continue;
        }
        while (length > 1 &&
               (name[length - 1] == '9' || (name[length - 1] == 'Z' && name[length - 2] > '9'))) {
            name[--length] = '\0';
        }
        if (length > 1) {
            name[length - 1] = strchr(order, name[length - 1])[1];
        }
    }
    assert_int_equal(address, 0xADF7C8);
    expect_next(&address, "");
    expect_next(&(uint32_t){0xA061D9}, "N12345");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(checksum_is_that_of_the_official_decoder),
        cmocka_unit_test(n_numbers_follow_the_addresses_in_order),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
