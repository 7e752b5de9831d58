#include "apps/sinks/sink.h"
#include "tests/unit.h"
#include "util/buffer.h"
#include "util/utc.h"

#include <math.h>
#include <semaphore.h>
#include <string.h>

/* Each delivery waits at the gate. */
struct gated {
    sem_t arrived;
    sem_t gate;
    struct buffer got;
};

static enum delivery deliver(void *context, const struct parcel *parcel, struct error *error)
{
    (void)error;
    struct gated *gated = context;
    sem_post(&gated->arrived);
    sem_wait(&gated->gate);
    buffer_append(&gated->got, parcel->data, parcel->length);
    return DELIVERY_DONE;
}

static void keep(void *context)
{
    (void)context;
}

static struct sink *create(struct gated *gated, bool live, unsigned passes)
{
    gated->got = (struct buffer){0};
    sem_init(&gated->arrived, 0, 0);
    sem_init(&gated->gate, 0, passes);
    struct error error;
    return sink_create(&(struct sink_config){.name = "test", .capacity = 4, .live = live},
                       (struct destination){gated, deliver, .destroy = keep}, &error);
}

/* A capital is urgent. */
static void send_letters(struct sink *sink, const char *letters)
{
    for (const char *c = letters; *c != '\0'; c++) {
        sink_send(sink, &(struct parcel){.data = c, .length = 1, .urgent = *c <= 'Z'});
    }
}

static void expect_after_a_stall(const char *sent, const char *expected)
{
    struct gated gated;
    struct sink *sink = create(&gated, true, 0);
    send_letters(sink, "x");
    sem_wait(&gated.arrived);
    send_letters(sink, sent);
    assert_int_equal(sink_status(sink).dropped, 1 + strlen(sent) - strlen(expected));
    for (size_t i = 0; i < strlen(expected); i++) {
        sem_post(&gated.gate);
    }
    assert_false(sink_finish(sink, INFINITY));
    sink_destroy(sink);
    assert_string_equal(gated.got.data, expected);
    buffer_free(&gated.got);
}

static void a_live_sink_never_waits_and_drops_the_oldest_that_is_not_urgent(void **state)
{
    (void)state;
    expect_after_a_stall("abcdef", "xdef");
    expect_after_a_stall("AbcDef", "xADf");
    expect_after_a_stall("ABCDEf", "xABCDE");
}

static void a_replay_loses_nothing_through_a_short_queue(void **state)
{
    (void)state;
    static const char letters[] = "thequickbrownfoxjumpsoverthelazydog";
    struct gated gated;
    struct sink *sink = create(&gated, false, sizeof letters);
    send_letters(sink, letters);
    assert_true(sink_finish(sink, INFINITY));
    sink_destroy(sink);
    assert_string_equal(gated.got.data, letters);
    buffer_free(&gated.got);
}

static void a_stuck_destination_is_left_behind_at_the_deadline(void **state)
{
    (void)state;
    static struct gated gated;
    struct sink *sink = create(&gated, true, 0);
    send_letters(sink, "ab");
    sem_wait(&gated.arrived);
    assert_false(sink_finish(sink, monotonic_now()));
    sink_destroy(sink);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_live_sink_never_waits_and_drops_the_oldest_that_is_not_urgent),
        cmocka_unit_test(a_replay_loses_nothing_through_a_short_queue),
        cmocka_unit_test(a_stuck_destination_is_left_behind_at_the_deadline),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
