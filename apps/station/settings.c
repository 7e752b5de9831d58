#include "apps/station/settings.h"

#include "util/thread.h"

static double frequency_to_watch(const struct stream *stream,
                                 const struct station_settings *settings)
{
    if (!isnan(settings->frequency_hz)) {
        return settings->frequency_hz;
    }
    const double band_hz = satellite_band_hz(settings->satellite);
    const bool misses_band =
        fabs(stream->center_hz - band_hz) >= (stream->rate_hz + BAND_WIDTH_HZ) / 2;
    return misses_band ? stream->center_hz : band_hz;
}

/* Threads shorten the time but add to the CPU's work, which pays only when the time presses. */
unsigned station_threads(const struct station_settings *settings)
{
    enum { MOST_BY_DEFAULT = 4 };
    if (settings->threads != 0) {
        return settings->threads;
    }
    if (!settings->live && settings->satellite == SATELLITE_NONE) {
        return 1;
    }
    return (unsigned)fmin(core_count(), MOST_BY_DEFAULT);
}

struct receiver_config station_receiver_config(const struct station_settings *settings,
                                               const struct stream *stream)
{
    const double frequency_hz = frequency_to_watch(stream, settings);
    return (struct receiver_config){
        .rate_hz = stream->rate_hz,
        .audio_channels = stream->audio_channels,
        .format = stream->format,
        .center_hz = isnan(stream->center_hz) ? frequency_hz : stream->center_hz,
        .frequency_hz = frequency_hz,
        .relayed = settings->satellite != SATELLITE_NONE,
        .geostationary = settings->satellite == SATELLITE_GEO,
        .may_be_audio = stream->may_be_audio,
        .effort = settings->effort,
        .threads = station_threads(settings),
        .explains = settings->explain_folder != NULL,
    };
}

bool hears_downlink(const struct receiver_config *config)
{
    return config->relayed || (config->audio_channels == 0 && is_downlink(config->frequency_hz));
}
