/* A power cut can stop a file at any byte, and leave zeros after it. */
#include "apps/sinks/append.h"
#include "tests/unit.h"
#include "util/buffer.h"
#include "util/file.h"

#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

static const struct layout document = {
    .head = "<list>\n", .tail = "</list>\n", .separator = ",", .record_end = "/>\n"};
static const struct layout table = {.head = "a,b\r\n", .line_end = "\r\n", .is_table = true};

static void expect_after_adding(const struct layout *layout, const char *torn, size_t length,
                                size_t zeros, const char *record, const char *expected)
{
    struct appender appender = {memfd_create("log", 0), layout, .size = -1};
    assert_int_equal(write_fully(appender.descriptor, torn, length), length);
    assert_int_equal(ftruncate(appender.descriptor, (off_t)(length + zeros)), 0);
    struct error error;
    assert_true(appender_add(&appender, record, strlen(record), &error));

    char text[256] = "";
    assert_int_equal(pread(appender.descriptor, text, sizeof text - 1, 0), strlen(expected));
    assert_string_equal(text, expected);
    close(appender.descriptor);
}

static void a_document_cut_at_any_byte_keeps_its_whole_records(void **state)
{
    (void)state;
    static const char whole[] = "<list>\n<one/>\n,<two/>\n</list>\n";
    for (size_t length = 0; length < sizeof whole; length++) {
        const char *kept = length >= strlen("<list>\n<one/>\n,<two/>\n") ? "<one/>\n,<two/>\n,"
                           : length >= strlen("<list>\n<one/>\n")        ? "<one/>\n,"
                                                                         : "";
        struct buffer expected = {0};
        buffer_printf(&expected, "<list>\n%s<new/>\n</list>\n", kept);
        expect_after_adding(&document, whole, length, 0, "<new/>\n", expected.data);
        expect_after_adding(&document, whole, length, 4096, "<new/>\n", expected.data);
        buffer_free(&expected);
    }
}

static void the_end_of_a_record_whose_start_was_never_written_is_dropped(void **state)
{
    (void)state;
    static const char torn[] = "<list>\n<one/>\n</list>\n   wo/>\n</list>\n";
    expect_after_adding(&document, torn, strlen(torn), 0, "<new/>\n",
                        "<list>\n<one/>\n,<new/>\n</list>\n");
}

static void a_torn_line_is_ended_and_its_quote_closed(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"", "a,b\r\n3,4\r\n"},
        {"a,b\r\n1,2\r\n", "a,b\r\n1,2\r\n3,4\r\n"},
        {"a,b\r\n1,", "a,b\r\n1,\r\n3,4\r\n"},
        {"a,b\r\n1,\"x, \"\"y", "a,b\r\n1,\"x, \"\"y\"\r\n3,4\r\n"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof cases[0]; i++) {
        expect_after_adding(&table, cases[i][0], strlen(cases[i][0]), 0, "3,4\r\n", cases[i][1]);
    }
}

static void a_row_takes_the_columns_of_the_table_that_it_joins(void **state)
{
    (void)state;
    static const char *const cases[][3] = {
        {"a\r\n", "\"1,2\",3\r\n", "a\r\n\"1,2\"\r\n"},
        {"\357\273\277a\n", "1,2\r\n", "\357\273\277a\n1\r\n"},
        {"a,b,c,d\r\n", "1,2\r\n", "a,b,c,d\r\n1,2,,\r\n"},
        {"a,b\r\n", "1\r\n", "a,b\r\n1,\r\n"},
        {"notes\r\n", "1,2\r\n", "notes\r\n1,2\r\n"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof cases[0]; i++) {
        expect_after_adding(&table, cases[i][0], strlen(cases[i][0]), 0, cases[i][1], cases[i][2]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_document_cut_at_any_byte_keeps_its_whole_records),
        cmocka_unit_test(the_end_of_a_record_whose_start_was_never_written_is_dropped),
        cmocka_unit_test(a_torn_line_is_ended_and_its_quote_closed),
        cmocka_unit_test(a_row_takes_the_columns_of_the_table_that_it_joins),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
