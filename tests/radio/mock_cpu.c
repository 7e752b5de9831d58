/* A slow board, for the states "slow" and "crawl". The linker puts these around the receiver. */
#include "apps/common/thread.h"
#include "demod/receiver.h"
#include "tests/radio/mock_bus.h"

/* Three times as long as the samples last at 250 kS/s. */
#define DELAY_PER_SAMPLE_S (3 / 250e3)

void __real_receiver_execute(struct receiver *receiver, const void *samples, size_t count);
void __wrap_receiver_execute(struct receiver *receiver, const void *samples, size_t count);
void __real_receiver_set_effort(struct receiver *receiver, enum effort effort);
void __wrap_receiver_set_effort(struct receiver *receiver, enum effort effort);

static enum effort present_effort;

void __wrap_receiver_execute(struct receiver *receiver, const void *samples, size_t count)
{
    if (mock_state_is("1", "crawl") ||
        (mock_state_is("1", "slow") && present_effort == EFFORT_NORMAL)) {
        sleep_for((double)count * DELAY_PER_SAMPLE_S);
    }
    __real_receiver_execute(receiver, samples, count);
}

void __wrap_receiver_set_effort(struct receiver *receiver, enum effort effort)
{
    present_effort = effort;
    /* In the other states, a busy test machine must not cost the test its SGB. */
    if (mock_state_is("1", "slow") || mock_state_is("1", "crawl")) {
        __real_receiver_set_effort(receiver, effort);
    }
}
