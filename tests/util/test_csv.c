#include "tests/unit.h"
#include "util/csv.h"

#include <string.h>

static struct cells cells;

static void split(const char *line, enum csv_quoting quoting)
{
    csv_split(line, strlen(line), ",;", quoting, &cells);
}

static void quotes_keep_a_separator_and_are_trimmed(void **state)
{
    (void)state;
    split(" \"a,b\" ;=\"007\",'Hex,", CSV_AS_WRITTEN);
    assert_int_equal(cells.count, 4);
    assert_true(cell_is(cells.items[0], "a,b"));
    assert_true(cell_is(cells.items[1], "007"));
    assert_true(cell_is(cells.items[2], "hex"));
    assert_true(cell_is(cells.items[3], ""));
}

static void a_quote_within_words_quotes_nothing_in_a_typed_line(void **state)
{
    (void)state;
    split("5\" dish,\"say \"\"a,b\"\"\",c", CSV_AS_TYPED);
    assert_int_equal(cells.count, 3);
    split("5\" dish,b,c", CSV_AS_WRITTEN);
    assert_int_equal(cells.count, 1);
}

static void cells_past_the_limit_are_left_out(void **state)
{
    (void)state;
    char line[2 * CSV_MAX_CELLS] = "";
    memset(line, ',', sizeof line - 1);
    split(line, CSV_AS_TYPED);
    assert_int_equal(cells.count, CSV_MAX_CELLS);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(quotes_keep_a_separator_and_are_trimmed),
        cmocka_unit_test(a_quote_within_words_quotes_nothing_in_a_typed_line),
        cmocka_unit_test(cells_past_the_limit_are_left_out),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
