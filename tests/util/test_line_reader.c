#include "tests/unit.h"
#include "util/line_reader.h"

#include <string.h>
#include <unistd.h>

#define IN_MEMORY(bytes, limit) line_reader_create_in_memory(bytes, sizeof(bytes) - 1, limit)

static void expect_line(struct line_reader *reader, const char *text, size_t number)
{
    struct line line;
    assert_int_equal(line_reader_next(reader, &line), LINE_OK);
    assert_string_equal(line.text, text);
    assert_int_equal(line.length, strlen(text));
    assert_int_equal(line.number, number);
}

static void expect_status(struct line_reader *reader, enum line_status status)
{
    struct line line;
    assert_int_equal(line_reader_next(reader, &line), status);
}

static void counts_lines_with_any_end(void **state)
{
    (void)state;
    struct line_reader *reader = IN_MEMORY("\xef\xbb\xbfx\r\n\ny\r\rz", 10);
    const char *const lines[] = {"x", "", "y", "", "z"};
    for (size_t i = 0; i < 5; i++) {
        expect_line(reader, lines[i], i + 1);
    }
    expect_status(reader, LINE_END);
    line_reader_destroy(reader);
}

static void turns_utf16_into_utf8(void **state)
{
    (void)state;
    /* A surrogate pair, a lone surrogate, and a character whose low byte is a line feed. */
    struct line_reader *reader = IN_MEMORY("\xff\xfe\x3d\xd8\xdf\xde\x3d\xd8x\0\x0a\x01\n\0", 20);
    expect_line(reader, "\xf0\x9f\x9b\x9f\xef\xbf\xbdx\xc4\x8a", 1);
    expect_status(reader, LINE_END);
    line_reader_destroy(reader);
}

static void skips_a_line_past_the_limit(void **state)
{
    (void)state;
    struct line_reader *reader = IN_MEMORY("123\r\n1234\r\nx\n1234567", 3);
    expect_line(reader, "123", 1);
    expect_status(reader, LINE_TOO_LONG);
    expect_line(reader, "x", 3);
    expect_status(reader, LINE_TOO_LONG);
    expect_status(reader, LINE_END);
    line_reader_destroy(reader);
}

static void gives_a_piped_line_at_once(void **state)
{
    (void)state;
    int ends[2];
    assert_int_equal(pipe(ends), 0);
    struct line_reader *reader = line_reader_create(ends[0], 10);
    assert_int_equal(write(ends[1], "x\r\n", 3), 3);
    expect_line(reader, "x", 1);
    assert_false(line_reader_wait(reader, 0));
    close(ends[1]);
    assert_true(line_reader_wait(reader, 0));
    expect_status(reader, LINE_END);
    line_reader_destroy(reader);
    assert_int_equal(close(ends[0]), -1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(counts_lines_with_any_end),
        cmocka_unit_test(turns_utf16_into_utf8),
        cmocka_unit_test(skips_a_line_past_the_limit),
        cmocka_unit_test(gives_a_piped_line_at_once),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
