#include "apps/tester/limits.h"

#include <math.h>

#define COUNT(array) (sizeof(array) / sizeof(array)[0])

/* fit_to_fgb fills in the frequency and the length. */
static const struct reading fgb_limits[] = {
    {"frequency_hz", "Frequency", "T.001 2.3.1", NAN, NAN, "MHz", 1e-6, 6, QUANTITY_FREQUENCY_HZ,
     .clock = CLOCK_FINE_RATE},
    {"short_term_stability", "Short-term stability", "T.001 2.3.1", NAN, 2e-9, "ppb", 1e9, 2,
     QUANTITY_SHORT_TERM_STABILITY, .clock = CLOCK_STABILITY},
    {"carrier_s", "Unmodulated carrier", "T.001 2.2.3", 0.1584, 0.1616, "ms", 1e3, 2,
     QUANTITY_CARRIER_S, .clock = CLOCK_TIME},
    {"burst_s", "Burst length", "T.001 2.2.2", NAN, NAN, "ms", 1e3, 2, QUANTITY_BURST_S,
     .clock = CLOCK_TIME},
    {"power_rise_s", "Power rise time", "T.001 2.3.2", NAN, 5e-3, "ms", 1e3, 2,
     QUANTITY_POWER_RISE_S, .clock = CLOCK_NONE},
    {"bit_rate_hz", "Bit rate", "T.001 2.2.4", 396, 404, "bit/s", 1, 3, QUANTITY_BIT_RATE_HZ,
     .clock = CLOCK_RATE},
    {"deviation_positive_rad", "Positive deviation", "T.001 2.3.6", 1.0, 1.2, "rad", 1, 3,
     QUANTITY_DEVIATION_POSITIVE_RAD, .clock = CLOCK_NONE},
    {"deviation_negative_rad", "Negative deviation", "T.001 2.3.6", -1.2, -1.0, "rad", 1, 3,
     QUANTITY_DEVIATION_NEGATIVE_RAD, .clock = CLOCK_NONE},
    {"rise_s", "Phase rise time", "T.001 2.3.6", 50e-6, 250e-6, "µs", 1e6, 1, QUANTITY_RISE_S,
     .clock = CLOCK_NONE},
    {"fall_s", "Phase fall time", "T.001 2.3.6", 50e-6, 250e-6, "µs", 1e6, 1, QUANTITY_FALL_S,
     .clock = CLOCK_NONE},
    {"symmetry", "Symmetry", "T.001 2.3.6", NAN, 0.05, "", 1, 4, QUANTITY_SYMMETRY,
     .clock = CLOCK_NONE},
    {"modulation_sense", "Modulation sense", "T.001 2.3.6", 1, 1, "", 1, 0,
     QUANTITY_MODULATION_SENSE, .clock = CLOCK_NONE},
    {"mask_excess_db", "Spectrum over the mask", "T.001 2.3.4", NAN, 0, "dB", 1, 1,
     QUANTITY_MASK_EXCESS_DB, .clock = CLOCK_NONE},
};

/* I and Q are within 15 % while the smaller is 0.85 of the larger. */
static const struct reading sgb_limits[] = {
    {"frequency_hz", "Frequency", "T.018 2.3.1.1", 406.05e6 - 1200, 406.05e6 + 1200, "MHz", 1e-6, 6,
     QUANTITY_FREQUENCY_HZ, .clock = CLOCK_FINE_RATE},
    {"short_term_stability", "Short-term stability", "T.018 2.3.1.1", NAN, 7.4e-9, "ppb", 1e9, 2,
     QUANTITY_SHORT_TERM_STABILITY, .clock = CLOCK_STABILITY},
    {"burst_s", "Burst length", "T.018 2.2.2", 0.999, 1.001, "ms", 1e3, 2, QUANTITY_BURST_S,
     .clock = CLOCK_TIME},
    {"power_rise_s", "Power rise time", "T.018 2.4.1", NAN, 0.5e-3, "ms", 1e3, 2,
     QUANTITY_POWER_RISE_S, .clock = CLOCK_NONE},
    {"chip_rate_hz", "Chip rate", "T.018 2.3.1.2", 38399.4, 38400.6, "chip/s", 1, 3,
     QUANTITY_CHIP_RATE_HZ, .clock = CLOCK_FINE_RATE},
    {"chip_rate_variation_hz_per_s", "Chip rate variation", "T.018 2.3.1.2", -0.6, 0.6, "chip/s²",
     1, 3, QUANTITY_CHIP_RATE_VARIATION_HZ_PER_S, .clock = CLOCK_NONE},
    {"iq_offset_chips", "I/Q offset", "T.018 2.3.3", 0.49, 0.51, "chip", 1, 4,
     QUANTITY_IQ_OFFSET_CHIPS, .clock = CLOCK_NONE},
    {"iq_amplitude_ratio", "I/Q amplitude ratio", "T.018 2.3.3", 0.85, 1.176, "", 1, 3,
     QUANTITY_IQ_AMPLITUDE_RATIO, .clock = CLOCK_NONE},
    {"evm", "Symbol EVM", "T.018 2.3.3", NAN, 0.025, "%", 100, 2, QUANTITY_EVM,
     .clock = CLOCK_NONE},
    {"prn_errors", "Wrong PRN chips", "T.018 2.2.3", NAN, 0, "", 1, 0, QUANTITY_PRN_ERRORS,
     .clock = CLOCK_NONE},
    {"modulation_sense", "Modulation sense", "T.018 2.3.3", 1, 1, "", 1, 0,
     QUANTITY_MODULATION_SENSE, .clock = CLOCK_NONE},
    {"mask_excess_db", "Spectrum over the mask", "T.018 2.3.2", NAN, 0, "dB", 1, 1,
     QUANTITY_MASK_EXCESS_DB, .clock = CLOCK_NONE},
};

const struct reading stability_limits[] = {
    {"medium_term_slope_per_min", "Medium-term slope", "T.001 2.3.1", -1e-9, 1e-9, "ppb/min", 1e9,
     .decimals = 2},
    {"medium_term_residual", "Medium-term residual", "T.001 2.3.1", NAN, 3e-9, "ppb", 1e9,
     .decimals = 2},
};

const struct reading period_limit = {
    "repetition_period_s", "Repetition period", "", NAN, NAN, "s", 1, .decimals = 3};

struct reading limit_of_power(const struct message *message)
{
    struct reading limit = {"power_dbm", "Power", "T.018 2.4.2", NAN, NAN, "dBm", .scale = 1};
    if (message->generation == GENERATION_FGB) {
        limit.clause = "T.001 2.3.2";
        limit.min = message->beacon_type == BEACON_ELT_DT ? 36 : 35;
        limit.max = 39;
    }
    return limit;
}

/* T.012 Table H.2, with the tolerances of T.001 2.3.1. */
static const struct channel channels[] = {
    {.letter = "B", .center_hz = 406.025e6, .setting_hz = 2e3, .below_hz = 5e3, .above_hz = 5e3},
    {.letter = "C", .center_hz = 406.028e6, .setting_hz = 1e3, .below_hz = 5e3, .above_hz = 2e3},
    {.letter = "D", .center_hz = 406.031e6, .setting_hz = 1e3, .below_hz = 5e3, .above_hz = 5e3},
    {.letter = "F", .center_hz = 406.037e6, .setting_hz = 1e3, .below_hz = 5e3, .above_hz = 5e3},
    {.letter = "G", .center_hz = 406.040e6, .setting_hz = 1e3, .below_hz = 5e3, .above_hz = 5e3},
    {.letter = "S", .center_hz = 406.076e6, .setting_hz = 1e3, .below_hz = 5e3, .above_hz = 5e3},
};

const struct channel *channel_near(double frequency_hz)
{
    const struct channel *nearest = channels;
    for (size_t i = 1; i < COUNT(channels); i++) {
        if (fabs(channels[i].center_hz - frequency_hz) < fabs(nearest->center_hz - frequency_hz)) {
            nearest = &channels[i];
        }
    }
    return nearest;
}

static void fit_to_fgb(struct reading *reading, const struct message *message, double frequency_hz,
                       double burst_s)
{
    const bool is_tracking = message->beacon_type == BEACON_ELT_DT;
    const enum quantity quantity = reading->quantity;
    if (quantity == QUANTITY_FREQUENCY_HZ && !isnan(frequency_hz)) {
        const struct channel *channel = channel_near(frequency_hz);
        reading->min = channel->center_hz - channel->below_hz;
        reading->max = channel->center_hz + channel->above_hz;
    } else if (quantity == QUANTITY_BURST_S) {
        reading->min = 0.99 * burst_s;
        reading->max = 1.01 * burst_s;
    } else if (quantity == QUANTITY_BIT_RATE_HZ &&
               (is_tracking || message->protocol == PROTOCOL_RLS_LOCATION)) {
        reading->min = 399.6;
        reading->max = 400.4;
    } else if (quantity == QUANTITY_POWER_RISE_S && is_tracking) {
        reading->max = 2e-3;
    } else if ((quantity == QUANTITY_RISE_S || quantity == QUANTITY_FALL_S) && is_tracking) {
        reading->max = 150e-6;
    }
}

void add_burst_limits(struct inspection *inspection, double frequency_hz, double burst_s)
{
    const struct message *message = &inspection->message;
    const bool is_fgb = message->generation == GENERATION_FGB;
    for (size_t i = 0; i < (is_fgb ? COUNT(fgb_limits) : COUNT(sgb_limits)); i++) {
        struct reading *reading = add_reading(inspection, is_fgb ? &fgb_limits[i] : &sgb_limits[i]);
        if (is_fgb) {
            fit_to_fgb(reading, message, frequency_hz, burst_s);
        }
    }
}

const char *limits_name(const struct message *message)
{
    const bool is_tracking = message->beacon_type == BEACON_ELT_DT;
    if (message->generation == GENERATION_SGB) {
        return is_tracking ? "T.018, for an ELT(DT)" : "T.018";
    }
    if (message->protocol == PROTOCOL_RLS_LOCATION) {
        return "T.001, for an RLS beacon";
    }
    return is_tracking ? "T.001, for an ELT(DT)" : "T.001";
}

const struct insertion designator_insertions[INSERTION_COUNT] = {
    {.lead = {4.5, 5.5, "T.001 2.2.1"}, .whole = {9.8, 10, "T.001 2.2.1"}},
    {.lead = {14.5, 15.5, "T.001 2.2.1"}, .whole = {27, 30, "T.001 2.2.1"}},
};
