/* Against the vectors of Vallado, Crawford, Hujsak and Kelso, which Debian's python3-sgp4 carries.
 */
#include "locate/orbit/orbit_text.h"
#include "tests/unit.h"
#include "util/file.h"

#include <stdlib.h>
#include <string.h>

#define VECTORS "/usr/lib/python3/dist-packages/sgp4/"

static bool next_set(const char **cursor, struct element_set *set)
{
    struct text_line first;
    struct text_line second;
    while (text_line_next(cursor, &first) && first.text[0] != '1') {
    }
    return text_line_next(cursor, &second) && element_set_parse(first, second, set);
}

/* A row has the minutes, and then kilometres and kilometres a second. */
static double read_row(const char *text, struct motion *motion)
{
    double values[7];
    for (size_t i = 0; i < 7; i++) {
        char *end = NULL;
        values[i] = strtod(text, &end);
        text = end;
    }
    motion->position = scaled((struct vector){values[1], values[2], values[3]}, 1e3);
    motion->velocity = scaled((struct vector){values[4], values[5], values[6]}, 1e3);
    return values[0] * 60;
}

static void every_vector_is_met(void **state)
{
    (void)state;
    struct buffer sets = {0};
    struct buffer rows = {0};
    if (text_read(VECTORS "SGP4-VER.TLE", 1 << 20, &sets) != 0) {
        skip();
    }
    assert_int_equal(text_read(VECTORS "tcppver.out", 1 << 20, &rows), 0);
    const char *set_cursor = buffer_text(&sets);
    const char *row_cursor = buffer_text(&rows);
    struct element_set set = {.drag = 0};
    struct sgp4 model = {.is_deep = false};
    unsigned counts[4] = {0}; /* near, deep, and of each resonance */
    for (struct text_line row; text_line_next(&row_cursor, &row);) {
        if (memchr(row.text, 'x', row.length) != NULL) {
            assert_true(next_set(&set_cursor, &set));
            model = sgp4_start(&set);
            continue;
        }
        struct motion expected;
        struct motion found;
        const bool is_found = sgp4_propagate(&model, read_row(row.text, &expected), &found);
        /* This one fails at its epoch, where the file repeats the row before. */
        assert_int_equal(is_found, strcmp(set.catalogue_number, "33334") != 0);
        if (is_found) {
            /* Two orbits reach towards the Moon, where the last digit of a constant shows. */
            const double tolerance_m = set.elements.mean_motion > M_PI / 1440 ? 0.02 : 25;
            assert_near(distance_between(found.position, expected.position), 0, tolerance_m);
            assert_near(distance_between(found.velocity, expected.velocity), 0, tolerance_m / 1e3);
            counts[model.is_deep + model.resonance.orbits_per_day]++;
        }
    }
    for (size_t i = 0; i < 4; i++) {
        assert_true(counts[i] > 50);
    }
    buffer_free(&sets);
    buffer_free(&rows);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(every_vector_is_met)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
