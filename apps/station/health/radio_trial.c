#include "apps/station/health/radio_trial.h"

#include "apps/sources/gain/gain_control.h"
#include "apps/sources/radio/streamer.h"
#include "apps/station/health/deaf_watch.h"

/* A dongle's first samples are from before it was tuned. */
#define SETTLING_S 0.1
#define LISTENING_S 0.35

static bool next_block(struct streamer *streamer, struct block *block)
{
    struct error error;
    enum streamer_event event = STREAMER_WAITING;
    while (event == STREAMER_WAITING) {
        event = streamer_read(streamer, block, &error);
    }
    return event == STREAMER_SAMPLES;
}

static void listen_to(struct streamer *streamer, const struct tuning *tuning, struct block *block,
                      struct radio_trial *trial)
{
    const struct radio_info info = streamer_status(streamer).info;
    const struct stream stream = {.rate_hz = info.sampling.rate_hz, .format = info.sampling.format};
    struct gain_gauge *gauge = gain_gauge_create(&info, tuning->frequency_hz);
    struct deaf_watch deaf = {0};
    struct gain_history history = {0};
    const bool is_ready = gauge != NULL && deaf_watch_begin(&deaf, &stream, 0);
    for (double heard_s = 0;
         is_ready && heard_s < SETTLING_S + LISTENING_S && next_block(streamer, block);) {
        struct gain_reading reading;
        if (heard_s >= SETTLING_S) {
            deaf_watch_take(&deaf, block->bytes, block->count);
            if (gain_gauge_take(gauge, block->bytes, block->count, &reading)) {
                gain_history_add(&history, &reading);
            }
        }
        heard_s += (double)block->count / stream.rate_hz;
    }
    trial->deafness = deaf.deafness;
    trial->gain.mode = isnan(info.gain_db) ? GAIN_AUTO : GAIN_FIXED;
    trial->gain.db = info.gain_db;
    gain_history_judge(&history, &info.gain_steps, &trial->gain);
    deaf_watch_free(&deaf);
    gain_gauge_destroy(gauge);
}

struct radio_trial radio_trial_run(struct radio radio, const struct tuning *tuning)
{
    struct radio_trial trial = {.gain = GAIN_STATUS_UNKNOWN};
    struct error error;
    struct block block;
    struct streamer *streamer = streamer_create(radio, &streamer_default_limits, &error);
    if (streamer != NULL) {
        if (next_block(streamer, &block)) {
            listen_to(streamer, tuning, &block, &trial);
        }
        streamer_destroy(streamer);
    }
    return trial;
}
