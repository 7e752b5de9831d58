#include "apps/web/address.h"
#include "tests/unit.h"

static void the_host_is_loopback_unless_named(void **state)
{
    (void)state;
    static const char *const cases[][2] = {{"8406", "127.0.0.1"},
                                           {":8406", "127.0.0.1"},
                                           {"0.0.0.0:8406", "0.0.0.0"},
                                           {"[::1]:8406", "::1"},
                                           {"pi.local:8406", "pi.local"}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        struct web_address address;
        struct error error;
        assert_true(web_address_parse(cases[i][0], &address, &error));
        assert_string_equal(address.endpoint.host, cases[i][1]);
        assert_int_equal(address.endpoint.port, 8406);
    }
}

static void other_addresses_are_refused(void **state)
{
    (void)state;
    static const char *const texts[] = {"",        "localhost", "65536",  "4294975702",
                                        "-1",      "a:",        "::1:80", "[::1",
                                        "[::1]80", "80x",       "a:1:80"};
    for (size_t i = 0; i < sizeof texts / sizeof *texts; i++) {
        struct web_address address;
        struct error error;
        assert_false(web_address_parse(texts[i], &address, &error));
    }
}

static void on_loopback_only_its_own_names_are_answered(void **state)
{
    (void)state;
    static const char *const own[] = {"localhost", "LocalHost:99", "127.0.0.1:8406", "[::1]:8406"};
    static const char *const foreign[] = {NULL,
                                          "",
                                          "example.org",
                                          "localhost.example.org",
                                          "127.0.0.1.example.org:8406",
                                          "localhost:80@example.org",
                                          "192.0.2.1"};
    const struct web_address loopback = {{.host = "127.0.0.1", .port = 8406}, true};
    const struct web_address open = {{.host = "0.0.0.0", .port = 8406}, false};
    for (size_t i = 0; i < sizeof own / sizeof *own; i++) {
        assert_true(web_address_accepts(&loopback, own[i]));
    }
    for (size_t i = 0; i < sizeof foreign / sizeof *foreign; i++) {
        assert_false(web_address_accepts(&loopback, foreign[i]));
        assert_true(web_address_accepts(&open, foreign[i]));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_host_is_loopback_unless_named),
        cmocka_unit_test(other_addresses_are_refused),
        cmocka_unit_test(on_loopback_only_its_own_names_are_answered),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
