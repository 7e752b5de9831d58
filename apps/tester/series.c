#include "apps/tester/series.h"

#include <stdlib.h>
#include <string.h>

/* T.001 2.2.2 and T.018 2.2.2. */
#define SHORT_FGB_S 0.44
#define LONG_FGB_S 0.52
#define SGB_S 1.0

/* Keeps the weight of an exact count finite. */
#define LEAST_UNCERTAINTY 1e-15

/* From here on, clipping spoils more than a stronger signal gains. */
#define SPOILING_CLIPPED_FRACTION 1e-3

bool is_cut_to_short(const struct measured_burst *burst)
{
    const struct message *message = &burst->message;
    const double measured_s = burst->measurement.estimates[QUANTITY_BURST_S].value;
    const double length_s = isnan(measured_s) ? burst->frame.duration_s : measured_s;
    return message->generation == GENERATION_FGB && message->is_long && !burst->frame.complete &&
           message->mode == MODE_SELF_TEST && message->beacon_type != BEACON_ELT_DT &&
           length_s < (SHORT_FGB_S + LONG_FGB_S) / 2;
}

double nominal_burst_s(const struct measured_burst *burst)
{
    if (burst->message.generation == GENERATION_SGB) {
        return SGB_S;
    }
    return burst->message.is_long && !is_cut_to_short(burst) ? LONG_FGB_S : SHORT_FGB_S;
}

static void average_add(struct average *average, struct estimate estimate)
{
    if (average->weight == 0 || estimate.uncertainty < average->best.uncertainty) {
        average->best = estimate;
    }
    const double weight = pow(fmax(estimate.uncertainty, LEAST_UNCERTAINTY), -2);
    average->weight += weight;
    average->values += weight * estimate.value;
    average->uncertainties += weight * estimate.uncertainty;
}

static double reach(struct estimate estimate, double direction)
{
    return estimate.value + direction * OUTLIER_UNCERTAINTIES * estimate.uncertainty;
}

static void tally_add(struct tally_of_quantity *tally, struct estimate estimate)
{
    if (!isfinite(estimate.value) || !isfinite(estimate.uncertainty)) {
        return;
    }
    if (estimate.is_upper_bound) {
        average_add(&tally->upper_bounds, estimate);
        return;
    }
    const bool is_first = tally->two_sided.weight == 0;
    if (is_first || reach(estimate, 1) < reach(tally->lowest, 1)) {
        tally->lowest = estimate;
    }
    if (is_first || reach(estimate, -1) > reach(tally->highest, -1)) {
        tally->highest = estimate;
    }
    average_add(&tally->two_sided, estimate);
}

/* Only one burst's message is checked, so what it can show counts before how clear it is. */
static unsigned interest_of(const struct measured_burst *burst)
{
    const bool is_faulty = message_has_errors(&burst->message) && !frame_is_doubtful(&burst->frame);
    const bool is_unclipped = burst->measurement.clipped_fraction < SPOILING_CLIPPED_FRACTION;
    return (is_faulty ? 8U : 0) | (burst->frame.complete ? 4U : 0) |
           (message_has_position(&burst->message) ? 2U : 0) | (is_unclipped ? 1U : 0);
}

static bool is_better_shown(const struct measured_burst *burst, const struct measured_burst *other)
{
    if (interest_of(burst) != interest_of(other)) {
        return interest_of(burst) > interest_of(other);
    }
    return burst->measurement.cn0_dbhz > other->measurement.cn0_dbhz;
}

static enum answer has_designator(const struct message *message)
{
    if (message->protocol != PROTOCOL_ELT_DT_LOCATION) {
        return ANSWER_NO;
    }
    if (!message->complete) {
        return ANSWER_UNKNOWN;
    }
    return message->rotating_field != ABSENT ? ANSWER_YES : ANSWER_NO;
}

static void add_beat(struct series *series, const struct measured_burst *burst)
{
    if (series->beat_count == SERIES_BEATS) {
        memmove(series->beats, series->beats + 1, --series->beat_count * sizeof *series->beats);
    }
    series->beats[series->beat_count++] =
        (struct beat){.stretch = burst->stretch,
                      .offset_s = burst->frame.offset_s,
                      .frequency = burst->measurement.estimates[QUANTITY_FREQUENCY_HZ],
                      .has_designator = has_designator(&burst->message),
                      .activation = burst->message.activation};
}

void series_add(struct series *series, const struct measured_burst *burst)
{
    if (series->bursts++ == 0 || is_better_shown(burst, &series->shown)) {
        series->shown = *burst;
    }
    series->self_tests += burst->frame.mode == MODE_SELF_TEST;
    for (size_t quantity = 0; quantity < QUANTITY_COUNT; quantity++) {
        struct estimate estimate = burst->measurement.estimates[quantity];
        if (quantity == QUANTITY_BURST_S) {
            estimate.value -= nominal_burst_s(burst);
        }
        if (quantity != QUANTITY_FREQUENCY_HZ || burst->is_tuned) {
            tally_add(&series->tallies[quantity], estimate);
        }
    }
    if (burst->frame.mode == MODE_NORMAL && !burst->message.cancellation) {
        add_beat(series, burst);
    }
}

struct estimate series_mean(const struct series *series, enum quantity quantity)
{
    const struct tally_of_quantity *tally = &series->tallies[quantity];
    const struct average *average =
        tally->two_sided.weight > 0 ? &tally->two_sided : &tally->upper_bounds;
    if (average->weight == 0) {
        return (struct estimate){.value = NAN,
                                 .uncertainty = NAN,
                                 .hindrance =
                                     series->shown.measurement.estimates[quantity].hindrance};
    }
    struct estimate mean = average->best;
    mean.value = average->values / average->weight;
    mean.uncertainty = average->uncertainties / average->weight;
    return mean;
}

static struct series *series_for(struct bench *bench, const struct message *message)
{
    for (size_t i = 0; i < bench->count; i++) {
        if (strcmp(bench->series[i]->shown.message.hex_id, message->hex_id) == 0) {
            return bench->series[i];
        }
    }
    struct series *series = bench->count < BENCH_MAX_BEACONS ? calloc(1, sizeof *series) : NULL;
    if (series != NULL) {
        bench->series[bench->count++] = series;
    }
    return series;
}

const struct series *bench_add(struct bench *bench, const struct measured_burst *burst)
{
    struct series *series = series_for(bench, &burst->message);
    if (series != NULL) {
        series_add(series, burst);
    } else if (!bench->has_overflowed) {
        bench->has_overflowed = true;
        notice("only the first %zu beacons are checked", bench->count);
    }
    return series;
}

void bench_free(struct bench *bench)
{
    while (bench->count > 0) {
        free(bench->series[--bench->count]);
    }
}
