#include "apps/sinks/backlog.h"
#include "tests/unit.h"

#include <math.h>

/* Each alert is two characters: its beacon, and its own name. */
static void add(struct backlog *backlog, const char *alerts)
{
    for (const char *alert = alerts; *alert != '\0'; alert += 2) {
        const struct parcel parcel = {
            .data = alert + 1, .length = 1, .urgent = true, .hex_id = {alert[0]}};
        assert_true(backlog_add(backlog, &parcel, 0));
    }
}

static struct entry *begin(struct backlog *backlog, char name, double expected_due_s, double now_s)
{
    double due_s = NAN;
    struct entry *entry = backlog_next(backlog, &due_s);
    assert_non_null(entry);
    assert_int_equal(entry->data[0], name);
    assert_true(due_s == expected_due_s);
    backlog_begin(backlog, entry, now_s);
    return entry;
}

static void refuse(struct backlog *backlog, struct entry *entry, double now_s)
{
    backlog_end(backlog, entry);
    backlog_refuse(backlog, entry, now_s, INFINITY);
}

static void deliver(struct backlog *backlog, struct entry *entry)
{
    backlog_end(backlog, entry);
    backlog_remove(backlog, entry);
    backlog_hasten(backlog);
}

static void expect_no_turn(const struct backlog *backlog)
{
    double due_s = NAN;
    assert_null(backlog_next(backlog, &due_s));
    assert_true(isinf(due_s));
}

static void only_another_beacon_overtakes_a_slow_delivery(void **state)
{
    (void)state;
    struct backlog backlog;
    backlog_init(&backlog, BACKLOG_MAX_LANES);
    add(&backlog, "A1A2B3B4");
    begin(&backlog, '1', 0, 100);
    deliver(&backlog, begin(&backlog, '3', 102, 102));
    deliver(&backlog, begin(&backlog, '4', 102, 102));
    expect_no_turn(&backlog);
    backlog_free(&backlog);
}

static void after_an_outage_a_beacon_s_alerts_keep_their_order(void **state)
{
    (void)state;
    struct backlog backlog;
    backlog_init(&backlog, 1);
    add(&backlog, "A1A2");
    refuse(&backlog, begin(&backlog, '1', 0, 10), 10);
    refuse(&backlog, begin(&backlog, '2', 0, 10), 10);
    refuse(&backlog, begin(&backlog, '1', 12, 12), 12);
    refuse(&backlog, begin(&backlog, '2', 12, 12), 12);
    add(&backlog, "A3");
    for (const char *name = "123"; *name != '\0'; name++) {
        deliver(&backlog, begin(&backlog, *name, 0, 13));
    }
    assert_int_equal(backlog.count + backlog.refused_count + backlog.urgent_count, 0);
}

static void repeats_leave_lanes_for_a_first_try(void **state)
{
    (void)state;
    struct backlog backlog;
    backlog_init(&backlog, 4);
    add(&backlog, "A1B2C3");
    for (const char *name = "123"; *name != '\0'; name++) {
        refuse(&backlog, begin(&backlog, *name, 0, 0), 0);
    }
    begin(&backlog, '1', 2, 2);
    begin(&backlog, '2', 4, 4);
    expect_no_turn(&backlog);
    add(&backlog, "D4");
    begin(&backlog, '4', 6, 6);
    backlog_free(&backlog);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(only_another_beacon_overtakes_a_slow_delivery),
        cmocka_unit_test(after_an_outage_a_beacon_s_alerts_keep_their_order),
        cmocka_unit_test(repeats_leave_lanes_for_a_first_try),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
