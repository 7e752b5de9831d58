#include "tests/demod/curves.h"

#include <stdlib.h>
#include <string.h>

/* FGBs go out side by side, far enough apart not to hear each other. */
enum { CHANNELS = 16, REPEATS = 4, SGB_BATCH = 10, FAULT_BATCH = 3 };
static const double channel_spacing_hz = 6000;
static const double fgb_slot_s = 0.75;
static const double sgb_slot_s = 1.4;
static const double repeat_period_s = 5;

static struct reception *next_reception(const struct point *point, const struct score *score)
{
    struct reception *reception = reception_create(synth_random_at(point->seed, score->sent));
    reception->modes = point->modes;
    reception->relayed = point->relayed;
    return reception;
}

static struct synth_burst *add_burst(struct reception *reception, const struct point *point,
                                     enum synth_kind kind, double start_s)
{
    struct synth_burst *burst = reception_add(reception, kind, point->cn0_dbhz, start_s);
    if (point->range_db > 0) {
        burst->cn0_dbhz += synth_random_uniform(&reception->random, 0, point->range_db);
    }
    if (point->channel != NULL) {
        burst->channel.seed = synth_random_next(&reception->random);
        point->channel->draw(&reception->random, burst);
    }
    return burst;
}

static double channel_hz(struct reception *reception, size_t index)
{
    const double channel = (double)(index % CHANNELS) - (CHANNELS - 1) / 2.0;
    return BAND_CENTER_HZ + channel * channel_spacing_hz +
           synth_random_uniform(&reception->random, -1000, 1000);
}

static struct synth_burst *add_fgb(struct reception *reception, const struct point *point)
{
    /* A faulty beacon's carrier comes on early. */
    const double lead_s = point->channel != NULL ? 0.45 : 0;
    const size_t slot = reception->sent_count / CHANNELS;
    const double start_s = lead_s + (double)slot * (lead_s + fgb_slot_s) +
                           synth_random_uniform(&reception->random, 0.2, 0.4);
    struct synth_burst *burst = add_burst(reception, point, SYNTH_FGB_LONG, start_s);
    burst->frequency_hz = channel_hz(reception, reception->sent_count - 1);
    reception->duration_s = start_s + 1;
    /* The SGB search has no bearing on an FGB, and would take most of the time. */
    reception->effort = EFFORT_FGB_ONLY;
    return burst;
}

struct score fgb_point(const struct point *point)
{
    struct score score = {0};
    while (score.sent < point->count) {
        struct reception *reception = next_reception(point, &score);
        while (reception->sent_count < RECEPTION_MAX_BURSTS &&
               score.sent + reception->sent_count < point->count) {
            add_fgb(reception, point);
        }
        reception_run(reception);
        reception_score(reception, &score);
        free(reception);
    }
    return score;
}

/* The Doppler shifts of the uplink and the downlink stretch the chips by up to 2.7 ppm each. */
static void relay(struct reception *reception, struct synth_burst *burst)
{
    const double crystal_hz = BAND_CENTER_HZ - synth_apparent_hz(&reception->scene, BAND_CENTER_HZ);
    const double share = synth_random_uniform(&reception->random, -1, 1);
    burst->frequency_hz = BAND_CENTER_HZ + crystal_hz + 8000 * share;
    burst->sgb.chip_rate_hz *= 1 + 5.4e-6 * share;
}

struct score sgb_point(const struct point *point, enum effort effort)
{
    struct score score = {0};
    while (score.sent < point->count) {
        struct reception *reception = next_reception(point, &score);
        reception->effort = effort;
        reception->scene.clock_error_ppm = synth_random_uniform(&reception->random, -2, 2);
        /* A receiver that has just started searches harder, until it knows the quiet band. */
        const double lead_s = effort == EFFORT_LOW ? 4 : 0;
        while (reception->sent_count < SGB_BATCH &&
               score.sent + reception->sent_count < point->count) {
            const double slot_start_s = lead_s + (double)reception->sent_count * sgb_slot_s;
            struct synth_burst *burst =
                add_burst(reception, point, SYNTH_SGB,
                          slot_start_s + synth_random_uniform(&reception->random, 0, 0.3));
            if (point->relayed) {
                relay(reception, burst);
            }
            reception->duration_s = slot_start_s + sgb_slot_s;
        }
        reception_run(reception);
        reception_score(reception, &score);
        free(reception);
    }
    return score;
}

/* The fault falls anywhere in each burst, but for its first 100 ms. */
static void add_struck(struct reception *reception, const struct point *point, bool is_sgb,
                       double moment_s)
{
    const size_t first = reception->sent_count;
    for (size_t i = 0; i < (is_sgb ? 1 : CHANNELS); i++) {
        const bool is_short = synth_random_integer(&reception->random, 0, 4) == 0;
        const enum synth_kind fgb_kind = is_short ? SYNTH_FGB_SHORT : SYNTH_FGB_LONG;
        struct synth_burst *burst = add_burst(reception, point, is_sgb ? SYNTH_SGB : fgb_kind, 0);
        burst->start_s =
            moment_s - synth_random_uniform(&reception->random, 0.1, synth_burst_duration_s(burst));
        burst->frequency_hz = is_sgb ? burst->frequency_hz : channel_hz(reception, i);
    }
    point->fault->strike(reception, first, moment_s);
}

struct score fault_point(const struct point *point, enum generation generation)
{
    const bool is_sgb = generation == GENERATION_SGB;
    const double span_s = (is_sgb ? 2 : 1) * FAULT_SPAN_S;
    struct score score = {0};
    while (score.sent < point->count) {
        struct reception *reception = next_reception(point, &score);
        reception->effort = is_sgb ? EFFORT_NORMAL : EFFORT_FGB_ONLY;
        double moment_s = FAULT_SPAN_S;
        for (unsigned i = 0; i < FAULT_BATCH && score.sent + reception->sent_count < point->count;
             i++) {
            add_struck(reception, point, is_sgb, moment_s);
            moment_s += span_s + (point->fault->adds_bursts ? FAULT_SPAN_S : 0);
        }
        reception->duration_s = moment_s - span_s / 2;
        reception_run(reception);
        reception_score(reception, &score);
        free(reception);
    }
    return score;
}

struct score fgb_repeats_point(const struct point *point)
{
    struct score score = {0};
    while (score.sent < point->count) {
        struct reception *reception = next_reception(point, &score);
        while (reception->sent_count < RECEPTION_MAX_BURSTS / REPEATS &&
               score.sent + reception->sent_count < point->count) {
            add_fgb(reception, point);
        }
        const size_t beacons = reception->sent_count;
        for (size_t i = 0; i < (REPEATS - 1) * beacons; i++) {
            reception_repeat(reception, &reception->sent[i],
                             reception->sent[i].start_s + repeat_period_s);
        }
        reception->duration_s += (REPEATS - 1) * repeat_period_s;
        reception_run(reception);

        struct score bursts = {0};
        memcpy(bursts.decades, score.decades, sizeof score.decades);
        reception_score(reception, &bursts);
        score.sent += (unsigned)beacons;
        score.wrong += bursts.wrong;
        score.twice += bursts.twice;
        score.expected_wrong += bursts.expected_wrong;
        memcpy(score.decades, bursts.decades, sizeof score.decades);
        for (size_t beacon = 0; beacon < beacons; beacon++) {
            bool identified = false;
            bool whole = false;
            for (size_t i = beacon; i < reception->sent_count; i += beacons) {
                const struct frame *frame = reception_find(reception, &reception->sent[i]);
                identified |= frame != NULL;
                whole |= frame != NULL && frame->complete;
            }
            score.whole += whole;
            score.partial += identified && !whole;
        }
        free(reception);
    }
    return score;
}
