#include "apps/sources/gain/gain_control.h"

#include "dsp/quantile.h"

/* In readings. An FGB lasts 0.44 to 0.52 s and an SGB 1 s, and each end can add one. */
enum { SHORTEST_BURST = 4, LONGEST_FGB = 7, LONGEST_BURST = 13, QUIET_AFTER_BURST = 2 };
/* An overload counts as steady when it fills so many of the history's: more than any one burst. */
enum { STEADY = 15 };
/* Before a step that is not urgent. */
enum { SETTLED = 20 };

/* Five times the scatter of a reading of noise. It shows a burst from about 46 dB-Hz. */
#define BUSY_RISE_DB 1.5
/* A beacon that matters here lifts the band by far more, and is most of the power. */
#define BURST_RISE_DB 6.0
#define BURST_SHARE_DB (-6.0)

/* Longer than the pauses of a conversation. */
#define STEADY_HOLD_S 10.0
/* T.001 and T.018, 2.2.1: an FGB is back within 52.5 s, and an SGB within 125 s. */
#define FGB_HOLD_S 60.0
#define LONGEST_HOLD_S 130.0
/* An overload soon after a rise doubles the holds, until there has been none for a while. */
#define MOST_PATIENCE 8.0
#define CALM_S 600.0

/* Each rise sets off the SGB's costly wide search, so a smaller one is not worth it. */
#define LEAST_RISE_DB 3.0
#define LONGEST_RISE_DB 6.0
/* So far above the aim that no rise can end there. */
#define AMPLE_MARGIN_DB 27.0

/* A frame comes within 1.5 s of its burst's end, and the next burst no sooner than 3.8 s after. */
#define AFTER_FRAME_S 1.0
/* A band that is never quiet must not keep the gain wrong. */
#define LONGEST_WAIT_S 10.0

/* Noise well over the converter's must follow a step. In a recording it does not. */
#define TELLING_STEP_DB 6.0
#define UNCHANGED_DB 1.0
enum { CHECKED_AFTER = 5, TELLING_IDLE_STEPS = 2 };
#define INERT_S 3600.0

void gain_control_start(struct gain_control *control, const struct gain_steps *steps,
                        double gain_db)
{
    const size_t start = gain_steps_nearest(steps, gain_db);
    *control = (struct gain_control){.steps = *steps,
                                     .start = start,
                                     .home = start,
                                     .step = start,
                                     .patience = 1,
                                     .fell_s = -INFINITY,
                                     .rose_s = -INFINITY,
                                     .frame_s = -INFINITY,
                                     .waiting_since_s = NAN,
                                     .ample_since_s = NAN,
                                     .margin_before_db = NAN};
}

static double db_from_here(const struct gain_control *control, size_t step)
{
    return control->steps.db[step] - control->steps.db[control->step];
}

static size_t step_from_here(const struct gain_control *control, double change_db)
{
    return gain_steps_nearest(&control->steps, control->steps.db[control->step] + change_db);
}

static void make_room(struct gain_control *control, double peak_dbfs, double hold_s)
{
    if (peak_dbfs >= 0 && !control->is_overloaded && control->step > 0) {
        control->is_overloaded = true;
        if (control->now_s - control->rose_s < LONGEST_HOLD_S &&
            control->rose_s > control->fell_s) {
            control->patience = fmin(2 * control->patience, MOST_PATIENCE);
        }
    }
    const double room_db = fmax(-peak_dbfs - HEADROOM_DB, -LONGEST_CUT_DB);
    const double until_s = control->now_s + fmin(hold_s * control->patience, LONGEST_HOLD_S);
    for (size_t step = 1; step < control->steps.count; step++) {
        if (db_from_here(control, step) > room_db) {
            control->barred_until_s[step] = fmax(control->barred_until_s[step], until_s);
        }
    }
}

static void allow_for_steady_signals(struct gain_control *control)
{
    const struct gain_history *history = &control->history;
    float depths_db[GAIN_HISTORY_READINGS];
    for (size_t i = 0; i < history->count; i++) {
        depths_db[i] = (float)-history->readings[i].peak_dbfs;
    }
    if (history->count >= STEADY) {
        const double share = (STEADY - 1) / (double)(history->count - 1);
        make_room(control, -quantile(depths_db, history->count, share), STEADY_HOLD_S);
    }
}

/* Short pulses from outside the band are left to clip: that costs less than a lower gain would. */
static void allow_for_ended_burst(struct gain_control *control)
{
    const struct gain_reading *const readings = control->history.readings;
    const double loud_dbfs = fmax(readings[0].band_dbfs, readings[1].band_dbfs) + BURST_RISE_DB;
    const struct gain_reading *strongest = &readings[QUIET_AFTER_BURST];
    size_t end = QUIET_AFTER_BURST;
    for (; end < control->history.count && readings[end].band_dbfs > loud_dbfs; end++) {
        strongest = readings[end].peak_dbfs > strongest->peak_dbfs ? &readings[end] : strongest;
    }
    const size_t length = end - QUIET_AFTER_BURST;
    if (length >= SHORTEST_BURST && length <= LONGEST_BURST &&
        strongest->band_dbfs - strongest->power_dbfs > BURST_SHARE_DB) {
        make_room(control, strongest->peak_dbfs,
                  length <= LONGEST_FGB ? FGB_HOLD_S : LONGEST_HOLD_S);
    }
}

static void follow_noise(struct gain_control *control)
{
    const bool is_at_home = control->step == control->home && control->history.count >= SETTLED;
    const double margin_db = is_at_home ? gain_history_margin_db(&control->history) : NAN;
    control->ample_since_s =
        margin_db > AMPLE_MARGIN_DB ? fmin(control->ample_since_s, control->now_s) : NAN;
    if (margin_db < LEAST_MARGIN_DB && control->step + 1 < control->steps.count) {
        const size_t aim =
            step_from_here(control, fmin(AIMED_MARGIN_DB - margin_db, LONGEST_RISE_DB));
        control->home = aim > control->step ? aim : control->step + 1;
    } else if (control->now_s - control->ample_since_s >= CALM_S) {
        const size_t aim =
            step_from_here(control, (AIMED_MARGIN_DB + AMPLE_MARGIN_DB) / 2 - margin_db);
        control->home = aim > control->start ? aim : control->start;
    }
}

static void check_last_step(struct gain_control *control)
{
    if (control->history.count != CHECKED_AFTER ||
        !(control->margin_before_db >= LEAST_MARGIN_DB)) {
        return;
    }
    const double change_db = gain_history_margin_db(&control->history) - control->margin_before_db;
    control->idle_steps = fabs(change_db) < UNCHANGED_DB ? control->idle_steps + 1 : 0;
    if (control->idle_steps == TELLING_IDLE_STEPS) {
        control->idle_steps = 0;
        control->inert_until_s = control->now_s + INERT_S;
        control->home = control->start;
        control->is_overloaded = false;
    }
}

static size_t wanted_step(const struct gain_control *control)
{
    if (gain_control_is_inert(control)) {
        return control->start;
    }
    size_t highest = control->home;
    while (control->barred_until_s[highest] > control->now_s) {
        highest--;
    }
    if (control->is_overloaded) {
        return highest;
    }
    if (control->step > control->home) {
        return control->home;
    }
    return highest == control->home || db_from_here(control, highest) >= LEAST_RISE_DB
               ? highest
               : control->step;
}

/* A rise of the band that has outlasted any burst is not one. */
static bool is_burst_on_air(const struct gain_history *history)
{
    float levels_dbfs[GAIN_HISTORY_READINGS];
    for (size_t i = 0; i < history->count; i++) {
        levels_dbfs[i] = (float)history->readings[i].band_dbfs;
    }
    const double busy_dbfs = quantile(levels_dbfs, history->count, 0.25) + BUSY_RISE_DB;
    size_t length = 0;
    while (length < history->count && history->readings[length].band_dbfs > busy_dbfs) {
        length++;
    }
    return length > 0 ? length <= LONGEST_BURST : history->readings[1].band_dbfs > busy_dbfs;
}

/* A burst too weak to show in the band is known only by its frames, so a step that can wait follows
 * one. */
static bool is_time_to_step(struct gain_control *control, bool is_fresh)
{
    const double since_frame_s = control->now_s - control->frame_s;
    const bool may_be_due = since_frame_s > AFTER_FRAME_S && since_frame_s < FGB_HOLD_S;
    if (!control->is_overloaded && (control->history.count < SETTLED || may_be_due)) {
        return false;
    }
    control->waiting_since_s = fmin(control->waiting_since_s, control->now_s);
    /* An overload that goes on is likely the cause of the backlog too. */
    const bool is_known = is_fresh || control->history.readings[0].peak_dbfs >= 0;
    return (is_known && !is_burst_on_air(&control->history)) ||
           control->now_s - control->waiting_since_s >= LONGEST_WAIT_S;
}

static const char *reason_for(const struct gain_control *control, size_t step)
{
    if (gain_control_is_inert(control)) {
        return "changing it has no effect on the samples";
    }
    if (step < control->step) {
        return control->is_overloaded ? "the radio was overloaded" : "the noise has risen";
    }
    return control->fell_s > control->rose_s || control->step < control->start
               ? "the strong signal has eased"
               : "the converter's own noise was limiting reception";
}

static void take_step(struct gain_control *control, size_t step)
{
    control->reason = reason_for(control, step);
    const double change_db = db_from_here(control, step);
    control->margin_before_db =
        fabs(change_db) >= TELLING_STEP_DB ? gain_history_margin_db(&control->history) : NAN;
    control->fell_s = control->is_overloaded ? control->now_s : control->fell_s;
    control->rose_s = change_db > 0 ? control->now_s : control->rose_s;
    control->step = step;
    control->history.count = 0;
    control->is_overloaded = false;
    control->frame_s = -INFINITY;
    control->waiting_since_s = NAN;
}

bool gain_control_update(struct gain_control *control, const struct gain_reading *reading,
                         bool is_fresh)
{
    control->now_s += GAIN_READING_S;
    gain_history_add(&control->history, reading);
    check_last_step(control);
    if (control->step >= control->home && control->now_s - control->fell_s > CALM_S) {
        control->patience = 1;
    }
    if (!gain_control_is_inert(control)) {
        allow_for_steady_signals(control);
        allow_for_ended_burst(control);
        follow_noise(control);
    }
    const size_t wanted = wanted_step(control);
    if (wanted == control->step) {
        control->is_overloaded = false;
        control->waiting_since_s = NAN;
        return false;
    }
    if (!is_time_to_step(control, is_fresh)) {
        return false;
    }
    take_step(control, wanted);
    return true;
}

bool gain_control_is_lowered(const struct gain_control *control)
{
    return control->step < control->home && control->barred_until_s[control->home] > control->now_s;
}

bool gain_control_is_inert(const struct gain_control *control)
{
    return control->now_s < control->inert_until_s;
}
