#include "apps/sources/gain/gain_keeper.h"

#include "util/utc.h"

/* Less than the shortest burst, which so cannot begin and end unseen in the backlog. */
#define FRESH_BACKLOG_S 0.25

/* The first may be a dongle that is being unplugged. */
enum { MOST_REFUSALS = 2 };

#define ADVICE_INTERVAL_S 600.0
enum { READINGS_BEFORE_ADVICE = 10 };

bool gain_keeper_begin(struct gain_keeper *keeper, const struct radio_info *radio)
{
    gain_gauge_destroy(keeper->gauge);
    keeper->gauge = gain_gauge_create(radio, keeper->tuning->frequency_hz);
    gain_control_start(&keeper->control, &radio->gain_steps, radio->gain_db);
    keeper->adapts = keeper->tuning->gain.adapts && radio->gain_steps.count > 1 &&
                     keeper->refusals < MOST_REFUSALS;
    keeper->is_changing = false;
    keeper->status = (struct gain_status){.mode = keeper->adapts          ? GAIN_ADAPTIVE
                                                  : isnan(radio->gain_db) ? GAIN_AUTO
                                                                          : GAIN_FIXED,
                                          .db = radio->gain_db,
                                          .advised_db = NAN};
    return keeper->gauge != NULL;
}

/* After a refusal the gain could be anything, and only a reopening makes it known again. */
static void follow_change(struct gain_keeper *keeper, struct streamer *streamer, double taken_s)
{
    const struct gain_change change = streamer_status(streamer).gain_change;
    keeper->status.db = NAN;
    if (change.is_refused && keeper->adapts) {
        keeper->adapts = false;
        streamer_reopen(streamer,
                        ++keeper->refusals < MOST_REFUSALS
                            ? "it refused a change of gain"
                            : "it refused a change of gain again, so the gain will stay fixed");
    } else if (taken_s >= change.holds_from_s) {
        keeper->is_changing = false;
        keeper->refusals = 0;
        keeper->status.db = change.gain_db;
        gain_gauge_reset(keeper->gauge);
    }
}

static void adapt(struct gain_keeper *keeper, struct streamer *streamer,
                  const struct gain_reading *reading)
{
    struct gain_control *control = &keeper->control;
    if (gain_control_update(control, reading,
                            streamer_status(streamer).backlog_s < FRESH_BACKLOG_S)) {
        notice("the gain is now %.1f dB, since %s", control->steps.db[control->step],
               control->reason);
        streamer_change_gain(streamer, control->steps.db[control->step]);
        keeper->is_changing = true;
    }
}

static void judge(struct gain_keeper *keeper)
{
    const struct gain_control *control = &keeper->control;
    struct gain_status *status = &keeper->status;
    gain_history_judge(&control->history, &control->steps, status);
    if (keeper->adapts && gain_control_is_lowered(control) &&
        (status->verdict != GAIN_HIGH || control->step > 0)) {
        status->verdict = GAIN_LOWERED;
        status->advised_db = NAN;
    } else if (keeper->adapts && !isnan(status->advised_db)) {
        status->verdict = GAIN_UNJUDGED; /* that is for the control to decide */
        status->advised_db = NAN;
    }
}

static void advise(struct gain_keeper *keeper)
{
    const enum gain_verdict verdict = keeper->status.verdict;
    const bool is_trouble =
        verdict == GAIN_HIGH || (verdict == GAIN_LOW && !keeper->tuning->is_close_range);
    if (is_trouble && keeper->control.history.count >= READINGS_BEFORE_ADVICE &&
        monotonic_now() >= keeper->next_advice_s[verdict]) {
        keeper->next_advice_s[verdict] = monotonic_now() + ADVICE_INTERVAL_S;
        struct buffer advice = {0};
        gain_advice(&advice, &keeper->status);
        notice("%s", buffer_text(&advice));
        buffer_free(&advice);
    }
}

void gain_keeper_take(struct gain_keeper *keeper, struct streamer *streamer,
                      const struct block *block, double taken_s, uint64_t frames)
{
    if (frames != keeper->frames) {
        keeper->frames = frames;
        keeper->control.frame_s = keeper->control.now_s;
    }
    if (keeper->is_changing) {
        follow_change(keeper, streamer, taken_s);
    }
    struct gain_reading reading;
    if (keeper->is_changing ||
        !gain_gauge_take(keeper->gauge, block->bytes, block->count, &reading)) {
        return;
    }
    if (keeper->adapts) {
        adapt(keeper, streamer, &reading);
    } else {
        gain_history_add(&keeper->control.history, &reading);
    }
    judge(keeper);
    advise(keeper);
}

bool gain_keeper_can_lower(const struct gain_keeper *keeper)
{
    return keeper->adapts && keeper->control.step > 0 && !gain_control_is_inert(&keeper->control);
}
