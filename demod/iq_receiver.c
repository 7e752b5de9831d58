/* Brings IQ to the band, and runs both generations' receivers on it (docs/algorithms.md, "The
 * band"). */
#include "demod/arrival/arrival.h"
#include "demod/fgb/fgb_receiver.h"
#include "demod/level.h"
#include "demod/monitor.h"
#include "demod/onset.h"
#include "demod/receiver_kind.h"
#include "demod/sgb/sgb_receiver.h"
#include "dsp/arithmetic.h"
#include "dsp/down_converter.h"

#include <string.h>

/* 3.4 s: an SGB, another that ended as it began, and the wait for both. */
enum { RING_SAMPLES = 1 << 19 };
/* Clipping is counted for twice as long, in slots a little over the 20 ms that come at a time. */
enum { SLOT_SAMPLES = 4096, SLOTS = 2 * RING_SAMPLES / SLOT_SAMPLES };
/* What the filters keep. The skirts of an SGB reach beyond BAND_REACH_HZ. */
static const double pass_hz = 60e3;
/* The share of the input's own band that is taken to be flat. */
static const double usable_share = 0.96;
/* This much silence carries every pending burst through to its report. */
static const double drain_s = 1.8;
/* A carrier 0.1 dB over full scale clips 19 % of its samples. Impulses clip far fewer than this. */
static const double overloaded_share = 0.01;
static const double excerpt_margin_s = 0.25;
static const double longest_excerpt_s = 1.9; /* an FGB with a second of carrier */

struct iq_receiver {
    struct receiver base;
    struct down_converter *converter;
    struct ring *input;
    struct band band;
    struct deduplicator deduplicator;
    struct combiner combiner;
    struct monitor monitor;
    struct fgb_receiver *fgb;
    struct sgb_receiver *sgb; /* NULL when the input cannot hold one */
    struct arrival_meter *arrival_meter;
    float complex *excerpt;
    uint64_t samples;
    uint64_t frames;
    uint64_t clipped[SLOTS]; /* input samples, in all, by the end of each */
};

/* Swapping I and Q mirrors the input about its centre. So does a beacon wired backwards, which is
 * the likelier cause if the mirror image would be outside the band. */
static void undo_mirroring(const struct receiver_config *config, struct frame *frame)
{
    const double mirrored_hz = 2 * config->center_hz - frame->frequency_hz;
    frame->mirrored = frame->inverted && fabs(mirrored_hz - config->frequency_hz) <= BAND_REACH_HZ;
    if (frame->mirrored) {
        frame->frequency_hz = mirrored_hz;
        frame->drift_hz_per_s = -frame->drift_hz_per_s;
        for (struct copy *copy = frame->copies; copy < frame->copies + frame->copy_count; copy++) {
            copy->frequency_hz = 2 * config->center_hz - copy->frequency_hz;
        }
    }
}

static double clipped_until(const struct iq_receiver *receiver, double time_s)
{
    return time_s > 0 ? (double)receiver->clipped[band_samples(time_s) / SLOT_SAMPLES % SLOTS] : 0;
}

static void report(struct iq_receiver *receiver, struct pending_burst *entry)
{
    const struct receiver_config *config = &receiver->base.config;
    const struct band *band = &receiver->band;
    struct frame *frame = &entry->frame;
    if (!entry->decoded && config->on_undecoded == NULL) {
        return;
    }
    frame->clipped = clipped_until(receiver, frame->offset_s + frame->duration_s) -
                         clipped_until(receiver, frame->offset_s) >
                     overloaded_share * frame->duration_s * config->rate_hz;
    if (entry->decoded) {
        arrival_measure(receiver->arrival_meter, frame);
    }
    level_use_quiet_band(band, frame);
    const double lead_s = entry->decoded ? onset_lead_s(band, receiver->input, frame) : 0;
    const double before_s = excerpt_margin_s + fmax(lead_s, 0);
    const int64_t first = band_samples(frame->offset_s - before_s);
    const size_t count = (size_t)band_samples(
        fmin(before_s + frame->duration_s + excerpt_margin_s, longest_excerpt_s));
    ring_read(receiver->input, first, count, receiver->excerpt);
    const struct excerpt excerpt = {.samples = receiver->excerpt,
                                    .count = count,
                                    .rate_hz = BAND_RATE_HZ,
                                    .center_hz = band->center_hz,
                                    .offset_s = band_seconds(first) + band->lost_s,
                                    .lead_s = lead_s};
    frame->offset_s += band->lost_s;
    undo_mirroring(config, frame);
    receiver->frames += entry->decoded;
    if (entry->decoded) {
        config->on_frame(receiver->base.frame_context, frame, &excerpt);
    } else {
        config->on_undecoded(config->context, frame, &excerpt);
    }
}

static void pass_candidate(void *context, const struct candidate *in_band)
{
    const struct iq_receiver *receiver = context;
    struct candidate candidate = *in_band;
    candidate.offset_s += receiver->band.lost_s;
    receiver->base.config.on_candidate(receiver->base.config.context, &candidate);
}

static void on_band_samples(void *context, const float complex *samples, size_t count)
{
    struct iq_receiver *receiver = context;
    ring_append(receiver->input, samples, count);
    ring_append(receiver->band.residual, samples, count);
    receiver->clipped[ring_head(receiver->input) / SLOT_SAMPLES % SLOTS] =
        down_converter_clipped(receiver->converter);
    monitor_execute(&receiver->monitor);

    /* FGBs first: they are shorter, so they are out of the way before an SGB is looked for. */
    fgb_receiver_execute(receiver->fgb);
    const enum effort effort = receiver->base.config.effort;
    const int64_t uncovered =
        receiver->sgb != NULL ? sgb_receiver_execute(receiver->sgb, effort) : INT64_MAX;
    if (uncovered != INT64_MAX) {
        fgb_receiver_rewind(receiver->fgb, uncovered);
        fgb_receiver_execute(receiver->fgb);
    }

    struct pending_burst entry;
    while (deduplicator_release(&receiver->deduplicator, band_seconds(ring_head(receiver->input)),
                                &entry)) {
        report(receiver, &entry);
    }
}

/* The band is centred on the watched frequency, as far as the input lets it be. */
static struct band place_band(const struct receiver_config *config)
{
    const double leeway_hz = fmax(0, config->rate_hz / 2 - pass_hz);
    const double shift_hz = clamp(config->frequency_hz - config->center_hz, -leeway_hz, leeway_hz);
    const double held_hz = usable_share * config->rate_hz / 2;
    return (struct band){
        .center_hz = config->center_hz + shift_hz,
        .low_hz = fmax(-pass_hz, -held_hz - shift_hz),
        .high_hz = fmin(pass_hz, held_hz - shift_hz),
        .tuned_hz = -shift_hz,
        .watched_hz = config->frequency_hz - config->center_hz - shift_hz,
        .relayed = config->relayed,
        .geostationary = config->geostationary,
        .is_explained = config->explains,
    };
}

static void execute(struct receiver *base, const void *samples, size_t count)
{
    struct iq_receiver *receiver = (struct iq_receiver *)base;
    receiver->samples += count;
    down_converter_execute(receiver->converter, samples, count);
}

static size_t drain_samples(const struct iq_receiver *receiver)
{
    return (size_t)(drain_s * receiver->base.config.rate_hz);
}

static void skip(struct receiver *base, uint64_t count)
{
    struct iq_receiver *receiver = (struct iq_receiver *)base;
    const size_t fed = count < drain_samples(receiver) ? (size_t)count : drain_samples(receiver);
    down_converter_execute(receiver->converter, NULL, fed);
    receiver->band.lost_s += (double)(count - fed) / receiver->base.config.rate_hz;
}

static void flush(struct receiver *base)
{
    struct iq_receiver *receiver = (struct iq_receiver *)base;
    down_converter_execute(receiver->converter, NULL, drain_samples(receiver));
    receiver->band.lost_s -= (double)drain_samples(receiver) / receiver->base.config.rate_hz;
}

static struct receiver_stats read_stats(const struct receiver *base)
{
    const struct iq_receiver *receiver = (const struct iq_receiver *)base;
    const double density = receiver->monitor.noise_density;
    struct receiver_stats stats = {
        .samples = receiver->samples,
        .clipped_samples = down_converter_clipped(receiver->converter),
        .frames = receiver->frames,
        .noise_floor_dbfs_hz = density > 0 ? decibels(density) : NAN,
    };
    memcpy(stats.rejected, receiver->deduplicator.rejected, sizeof stats.rejected);
    return stats;
}

struct receiver *iq_receiver_create(struct arena *arena, const struct receiver_config *config,
                                    const char **why)
{
    if (!(config->rate_hz >= RECEIVER_MIN_RATE_HZ && config->rate_hz <= RECEIVER_MAX_RATE_HZ)) {
        *why = "the sample rate must be from 12 kS/s to 10 MS/s";
        return NULL;
    }
    if (!(fabs(config->frequency_hz - config->center_hz) <
          (usable_share * config->rate_hz + BAND_WIDTH_HZ) / 2)) {
        *why = "the input holds no part of the 100 kHz to watch";
        return NULL;
    }
    struct iq_receiver *receiver = arena_calloc(arena, 1, sizeof *receiver);
    receiver->base = (struct receiver){
        .config = *config, .execute = execute, .skip = skip, .flush = flush, .stats = read_stats};
    struct band *band = &receiver->band;
    receiver->deduplicator.on_candidate = config->on_candidate != NULL ? pass_candidate : NULL;
    receiver->deduplicator.context = receiver;
    receiver->deduplicator.relayed = config->relayed;
    receiver->combiner.deduplicator = &receiver->deduplicator;
    *band = place_band(config);
    band->residual = ring_create(arena, RING_SAMPLES);
    band->periodogram = periodogram_create(arena);
    band->gain_meter =
        gain_meter_create(arena, band->low_hz / BAND_RATE_HZ, band->high_hz / BAND_RATE_HZ);
    receiver->input = ring_create(arena, RING_SAMPLES);
    receiver->converter = down_converter_create(
        arena, &(struct down_converter_config){.format = config->format,
                                               .input_hz = config->rate_hz,
                                               .output_hz = BAND_RATE_HZ,
                                               .shift_hz = band->center_hz - config->center_hz,
                                               .pass_hz = pass_hz,
                                               .on_output = on_band_samples,
                                               .context = receiver});
    receiver->monitor =
        (struct monitor){.band = band, .input = receiver->input, .config = &receiver->base.config};
    receiver->excerpt =
        arena_calloc(arena, (size_t)band_samples(longest_excerpt_s), sizeof(float complex));
    receiver->arrival_meter = arrival_meter_create(arena, band, receiver->input);
    receiver->fgb = fgb_receiver_create(arena, band, &receiver->combiner);
    receiver->base.hears_sgb = sgb_fits_band(band);
    if (receiver->base.hears_sgb) {
        receiver->sgb = sgb_receiver_create(arena, band, &receiver->combiner, config->threads);
    }
    return &receiver->base;
}
