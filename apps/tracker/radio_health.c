#include "apps/tracker/radio_health.h"

const char *const deafness_keys[DEAFNESS_COUNT] = {
    [DEAFNESS_CONSTANT] = "constant",   [DEAFNESS_STUCK_RAIL] = "stuck_rail",
    [DEAFNESS_REPEATING] = "repeating", [DEAFNESS_CLIPPED] = "clipped",
    [DEAFNESS_SILENT] = "silent",
};

const char *const gain_mode_keys[GAIN_MODE_COUNT] = {
    [GAIN_FIXED] = "fixed", [GAIN_AUTO] = "auto", [GAIN_ADAPTIVE] = "adaptive"};

const char *const gain_verdict_keys[GAIN_VERDICT_COUNT] = {
    [GAIN_GOOD] = "good", [GAIN_LOW] = "low", [GAIN_HIGH] = "high", [GAIN_LOWERED] = "lowered"};

const char *const deafness_phrases[DEAFNESS_COUNT] = {
    [DEAFNESS_CONSTANT] =
        "the samples are constant; replug the radio, and check its power and gain",
    [DEAFNESS_STUCK_RAIL] = "I or Q is stuck at one value; replug the radio, or replace it",
    [DEAFNESS_REPEATING] =
        "the samples repeat a short pattern; replug the radio, or restart what sends them",
    [DEAFNESS_CLIPPED] =
        "nearly all samples are clipped; look for a transmitter, or replug the radio",
    [DEAFNESS_SILENT] =
        "the audio is digital silence; check the receiver and its cable, and open its squelch",
};

void gain_advice(struct buffer *text, const struct gain_status *gain)
{
    const char *last_resort = NULL;
    switch (gain->verdict) {
    case GAIN_LOW:
        buffer_puts(text, "the gain is too low: the converter's own noise hides weak beacons");
        last_resort = "check the antenna, or fit an amplifier";
        break;
    case GAIN_HIGH:
        buffer_puts(text, "the gain is too high: samples are clipping, which hides weak beacons");
        last_resort = "fit an attenuator or a filter";
        break;
    case GAIN_LOWERED:
        buffer_puts(
            text, "the gain is lowered while a strong signal lasts, so weak beacons may be missed");
        return;
    default:
        return;
    }
    if (isnan(gain->advised_db)) {
        buffer_printf(text, "; %s", last_resort);
    } else {
        buffer_printf(text, "; try --gain %.0f", gain->advised_db);
    }
}
