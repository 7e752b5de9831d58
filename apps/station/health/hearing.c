#include "apps/station/health/hearing.h"

/* Ten times the wait between rtl_sdr's blocks at 250 kS/s. */
#define UNFED_S 5.0
/* Longer than the reopening of a deaf radio takes. */
#define DEAF_OR_GONE_S 20.0

bool hearing_begin(struct hearing *hearing, const struct stream *stream, bool is_live,
                   double fault_after_s, double now_s)
{
    const bool is_audio = stream->audio_channels > 0;
    hearing->fed_s = now_s;
    hearing->is_unwatched = !is_live && !is_audio;
    /* A squelch explains dead audio until the time for a fault. Nothing explains dead IQ. */
    return deaf_watch_begin(&hearing->deaf, stream,
                            fmax(LEAST_DEAF_S, is_audio ? fault_after_s : 0));
}

void hearing_free(struct hearing *hearing)
{
    deaf_watch_free(&hearing->deaf);
}

static bool is_deaf(const struct hearing *hearing)
{
    return hearing->deaf.deafness != DEAFNESS_NONE;
}

bool hearing_take(struct hearing *hearing, const void *samples, size_t count, double now_s)
{
    const bool was_deaf = is_deaf(hearing);
    hearing->fed_s = now_s;
    deaf_watch_take(&hearing->deaf, samples, count);
    return is_deaf(hearing) != was_deaf;
}

bool hearing_connect(struct hearing *hearing, bool is_connected)
{
    const bool has_changed = is_connected != hearing->is_connected;
    hearing->is_connected = is_connected;
    hearing->reconnections += has_changed && is_connected;
    return has_changed;
}

enum deafness hearing_deafness(const struct hearing *hearing, double now_s)
{
    const bool is_gone = !hearing->is_connected && now_s - hearing->fed_s > DEAF_OR_GONE_S;
    return is_gone ? DEAFNESS_NONE : hearing->deaf.deafness;
}

bool hearing_is_unfed(const struct hearing *hearing, double now_s)
{
    return now_s - hearing->fed_s >= UNFED_S;
}

void hearing_add_status(const struct hearing *hearing, double now_s, struct status *status)
{
    status->receiving = hearing->is_connected && !is_deaf(hearing);
    status->deafness = hearing_deafness(hearing, now_s);
    status->gain = hearing->is_connected ? hearing->gain : GAIN_STATUS_UNKNOWN;
    status->reconnections = hearing->reconnections;
    status->noise_floor_dbfs_hz = hearing->is_connected ? status->noise_floor_dbfs_hz : NAN;
}

void hearing_report(const struct hearing *hearing, double now_s, struct fault_watch *faults)
{
    static const char absent[] = "no samples are coming";
    const char *deafness = deafness_phrase(hearing_deafness(hearing, now_s));
    if (deafness != NULL) {
        fault_watch_radio(faults, deafness, hearing->deaf.dead_s, now_s);
    } else if (hearing->is_unwatched && hearing_is_unfed(hearing, now_s)) {
        fault_watch_radio(faults, absent, now_s - hearing->fed_s, now_s);
    } else {
        fault_watch_radio(faults, hearing->is_connected ? NULL : absent, 0, now_s);
    }
}
