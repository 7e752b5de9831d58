#include "tests/unit.h"
#include "util/shelf.h"

static void put(struct shelf *shelf, const char *key, int item)
{
    shelf_put(shelf, key, &item);
}

/* 0 if there is none. */
static int next_change(struct shelf *shelf, uint64_t *cursor)
{
    int item = 0;
    return shelf_next_change(shelf, cursor, &item) ? item : 0;
}

static void a_reader_gets_each_changed_item_once_in_its_latest_state(void **state)
{
    (void)state;
    struct shelf *shelf = shelf_create(4, sizeof(int), NULL, NULL);
    uint64_t cursor = 0;
    put(shelf, "a", 10);
    put(shelf, "b", 20);
    put(shelf, "a", 30);
    assert_int_equal(next_change(shelf, &cursor), 20);
    put(shelf, "b", 40);
    assert_int_equal(next_change(shelf, &cursor), 30);
    assert_int_equal(next_change(shelf, &cursor), 40);
    assert_int_equal(next_change(shelf, &cursor), 0);
    shelf_destroy(shelf);
}

static void a_slow_reader_skips_to_the_oldest_item_that_is_kept(void **state)
{
    (void)state;
    struct shelf *shelf = shelf_create(30, sizeof(int), NULL, NULL);
    for (int item = 1; item <= 80; item++) {
        put(shelf, "", item);
    }
    uint64_t cursor = 3;
    for (int item = 51; item <= 80; item++) {
        assert_int_equal(next_change(shelf, &cursor), item);
        assert_int_equal(cursor, item);
    }
    assert_int_equal(next_change(shelf, &cursor), 0);
    shelf_destroy(shelf);
}

static int rank_by_hundreds(const void *context, const void *item)
{
    (void)context;
    return *(const int *)item / 100;
}

static void the_lowest_rank_goes_first_and_then_the_longest_unchanged(void **state)
{
    (void)state;
    struct shelf *shelf = shelf_create(3, sizeof(int), rank_by_hundreds, NULL);
    int item = 0;
    assert_false(shelf_get(shelf, "", &item));
    put(shelf, "high", 100);
    put(shelf, "changed", 1);
    put(shelf, "unchanged", 2);
    put(shelf, "changed", 3);
    put(shelf, "new", 4);
    assert_false(shelf_get(shelf, "unchanged", &item));
    assert_true(shelf_get(shelf, "high", &item));
    assert_true(shelf_get(shelf, "changed", &item));
    assert_int_equal(item, 3);
    shelf_destroy(shelf);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_reader_gets_each_changed_item_once_in_its_latest_state),
        cmocka_unit_test(a_slow_reader_skips_to_the_oldest_item_that_is_kept),
        cmocka_unit_test(the_lowest_rank_goes_first_and_then_the_longest_unchanged),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
