#include "apps/station/demodulator.h"

#include "apps/common/thread.h"
#include "apps/station/plan_cache.h"

static double frequency_to_watch(const struct stream *stream, double wanted_hz)
{
    if (!isnan(wanted_hz)) {
        return wanted_hz;
    }
    const bool misses_band =
        fabs(stream->center_hz - BAND_CENTER_HZ) >= (stream->rate_hz + BAND_WIDTH_HZ) / 2;
    return misses_band ? stream->center_hz : BAND_CENTER_HZ;
}

static bool open_iq(struct demodulator *demodulator, const struct stream *stream,
                    struct receiver_config config, struct error *error)
{
    config.rate_hz = stream->rate_hz;
    config.format = stream->format;
    config.frequency_hz = frequency_to_watch(stream, config.frequency_hz);
    config.center_hz = isnan(stream->center_hz) ? config.frequency_hz : stream->center_hz;

    const char *why = "";
    const sigset_t mask = signals_block(); /* for the receiver's threads */
    demodulator->iq = receiver_create(&config, &why);
    signals_restore(&mask);
    if (demodulator->iq == NULL) {
        return fail(error, "%s", why);
    }
    plan_cache_save();
    if (!receiver_hears_sgb(demodulator->iq)) {
        notice("%s: receiving FGB only: %.6g kS/s around %.4f MHz does not hold an SGB signal",
               stream->name, config.rate_hz / 1e3, config.center_hz / 1e6);
    }
    return true;
}

bool demodulator_open(struct demodulator *demodulator, const struct stream *stream,
                      struct receiver_config config, struct error *error)
{
    if (stream->audio_channels > 0) {
        return fail(error, "this rx406 has no receiver for audio");
    }
    return open_iq(demodulator, stream, config, error);
}

void demodulator_close(struct demodulator *demodulator)
{
    if (demodulator->iq != NULL) {
        receiver_destroy(demodulator->iq);
        plan_cache_save();
    }
    *demodulator = (struct demodulator){0};
}

void demodulator_execute(struct demodulator *demodulator, const void *samples, size_t count)
{
    if (demodulator->iq != NULL) {
        receiver_execute(demodulator->iq, samples, count);
    }
}

void demodulator_skip(struct demodulator *demodulator, uint64_t count)
{
    if (demodulator->iq != NULL) {
        receiver_skip(demodulator->iq, count);
    }
}

void demodulator_flush(struct demodulator *demodulator)
{
    if (demodulator->iq != NULL) {
        receiver_flush(demodulator->iq);
    }
}

void demodulator_set_effort(struct demodulator *demodulator, enum effort effort)
{
    if (demodulator->iq != NULL) {
        receiver_set_effort(demodulator->iq, effort);
    }
}

void demodulator_add_stats(const struct demodulator *demodulator, struct receiver_stats *total)
{
    if (demodulator->iq == NULL) {
        return;
    }
    const struct receiver_stats stats = receiver_stats(demodulator->iq);
    total->clipped_samples += stats.clipped_samples;
    total->frames += stats.frames;
    for (size_t reason = 0; reason < REJECTION_COUNT; reason++) {
        total->rejected[reason] += stats.rejected[reason];
    }
    total->noise_floor_dbfs_hz = stats.noise_floor_dbfs_hz;
}
