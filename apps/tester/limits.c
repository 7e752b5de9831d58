#include "apps/tester/limits.h"

#include <math.h>
#include <string.h>

#define COUNT(array) (sizeof(array) / sizeof(array)[0])

#define LIMIT(what, role, name, title, where, least, most, shown_in, factor, places)               \
    {                                                                                              \
        .quantity = QUANTITY_##what, .clock = CLOCK_##role, .reading = {                           \
            .key = (name),                                                                         \
            .label = (title),                                                                      \
            .clause = (where),                                                                     \
            .min = (least),                                                                        \
            .max = (most),                                                                         \
            .unit = (shown_in),                                                                    \
            .scale = (factor),                                                                     \
            .decimals = (places)                                                                   \
        }                                                                                          \
    }

/* fit_to_fgb fills in the frequency and the length. */
static const struct limit fgb_limits[] = {
    LIMIT(FREQUENCY_HZ, FINE_RATE, "frequency_hz", "Frequency", "T.001 2.3.1", NAN, NAN, "MHz",
          1e-6, 6),
    LIMIT(SHORT_TERM_STABILITY, STABILITY, "short_term_stability", "Short-term stability",
          "T.001 2.3.1", NAN, 2e-9, "ppb", 1e9, 2),
    LIMIT(CARRIER_S, TIME, "carrier_s", "Unmodulated carrier", "T.001 2.2.3", 0.1584, 0.1616, "ms",
          1e3, 2),
    LIMIT(BURST_S, TIME, "burst_s", "Burst length", "T.001 2.2.2", NAN, NAN, "ms", 1e3, 2),
    LIMIT(POWER_RISE_S, NONE, "power_rise_s", "Power rise time", "T.001 2.3.2", NAN, 5e-3, "ms",
          1e3, 2),
    LIMIT(BIT_RATE_HZ, RATE, "bit_rate_hz", "Bit rate", "T.001 2.2.4", 396, 404, "bit/s", 1, 3),
    LIMIT(DEVIATION_POSITIVE_RAD, NONE, "deviation_positive_rad", "Positive deviation",
          "T.001 2.3.6", 1.0, 1.2, "rad", 1, 3),
    LIMIT(DEVIATION_NEGATIVE_RAD, NONE, "deviation_negative_rad", "Negative deviation",
          "T.001 2.3.6", -1.2, -1.0, "rad", 1, 3),
    LIMIT(RISE_S, NONE, "rise_s", "Phase rise time", "T.001 2.3.6", 50e-6, 250e-6, "µs", 1e6, 1),
    LIMIT(FALL_S, NONE, "fall_s", "Phase fall time", "T.001 2.3.6", 50e-6, 250e-6, "µs", 1e6, 1),
    LIMIT(SYMMETRY, NONE, "symmetry", "Symmetry", "T.001 2.3.6", NAN, 0.05, "", 1, 4),
    LIMIT(MODULATION_SENSE, NONE, "modulation_sense", "Modulation sense", "T.001 2.3.6", 1, 1, "",
          1, 0),
    LIMIT(MASK_EXCESS_DB, NONE, "mask_excess_db", "Spectrum over the mask", "T.001 2.3.4", NAN, 0,
          "dB", 1, 1),
};

/* I and Q are within 15 % while the smaller is 0.85 of the larger. */
static const struct limit sgb_limits[] = {
    LIMIT(FREQUENCY_HZ, FINE_RATE, "frequency_hz", "Frequency", "T.018 2.3.1.1", 406.05e6 - 1200,
          406.05e6 + 1200, "MHz", 1e-6, 6),
    LIMIT(SHORT_TERM_STABILITY, STABILITY, "short_term_stability", "Short-term stability",
          "T.018 2.3.1.1", NAN, 7.4e-9, "ppb", 1e9, 2),
    LIMIT(BURST_S, TIME, "burst_s", "Burst length", "T.018 2.2.2", 0.999, 1.001, "ms", 1e3, 2),
    LIMIT(POWER_RISE_S, NONE, "power_rise_s", "Power rise time", "T.018 2.4.1", NAN, 0.5e-3, "ms",
          1e3, 2),
    LIMIT(CHIP_RATE_HZ, FINE_RATE, "chip_rate_hz", "Chip rate", "T.018 2.3.1.2", 38399.4, 38400.6,
          "chip/s", 1, 3),
    LIMIT(CHIP_RATE_VARIATION_HZ_PER_S, NONE, "chip_rate_variation_hz_per_s", "Chip rate variation",
          "T.018 2.3.1.2", -0.6, 0.6, "chip/s²", 1, 3),
    LIMIT(IQ_OFFSET_CHIPS, NONE, "iq_offset_chips", "I/Q offset", "T.018 2.3.3", 0.49, 0.51, "chip",
          1, 4),
    LIMIT(IQ_AMPLITUDE_RATIO, NONE, "iq_amplitude_ratio", "I/Q amplitude ratio", "T.018 2.3.3",
          0.85, 1.176, "", 1, 3),
    LIMIT(EVM, NONE, "evm", "Symbol EVM", "T.018 2.3.3", NAN, 0.025, "%", 100, 2),
    LIMIT(PRN_ERRORS, NONE, "prn_errors", "Wrong PRN chips", "T.018 2.2.3", NAN, 0, "", 1, 0),
    LIMIT(MODULATION_SENSE, NONE, "modulation_sense", "Modulation sense", "T.018 2.3.3", 1, 1, "",
          1, 0),
    LIMIT(MASK_EXCESS_DB, NONE, "mask_excess_db", "Spectrum over the mask", "T.018 2.3.2", NAN, 0,
          "dB", 1, 1),
};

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

static void fit_to_fgb(struct limit *limit, const struct message *message, double frequency_hz,
                       double burst_s)
{
    struct reading *reading = &limit->reading;
    const bool is_tracking = message->beacon_type == BEACON_ELT_DT;
    const enum quantity quantity = limit->quantity;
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

size_t limits_of_burst(const struct message *message, double frequency_hz, double burst_s,
                       struct limit limits[QUANTITY_COUNT])
{
    if (message->generation == GENERATION_SGB) {
        memcpy(limits, sgb_limits, sizeof sgb_limits);
        return COUNT(sgb_limits);
    }
    for (size_t i = 0; i < COUNT(fgb_limits); i++) {
        limits[i] = fgb_limits[i];
        fit_to_fgb(&limits[i], message, frequency_hz, burst_s);
    }
    return COUNT(fgb_limits);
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

#define PERIOD(least, most, where)                                                                 \
    {                                                                                              \
        .min_s = (least), .max_s = (most), .clause = (where)                                       \
    }

const struct insertion designator_insertions[INSERTION_COUNT] = {
    {.lead = PERIOD(4.5, 5.5, "T.001 2.2.1"), .whole = PERIOD(9.8, 10, "T.001 2.2.1")},
    {.lead = PERIOD(14.5, 15.5, "T.001 2.2.1"), .whole = PERIOD(27, 30, "T.001 2.2.1")},
};

/* The last two of an ELT(DT) come after a crash: of one that is built to survive it, and of one
 * that is combined with an automatic ELT. */
struct periods limits_of_period(const struct message *message)
{
    static const struct period fgb[] = {
        PERIOD(FGB_LEAST_PERIOD_S, FGB_MOST_PERIOD_S, "T.001 2.2.1")};
    static const struct period fgb_tracking[] = {
        PERIOD(4.8, 5, "T.001 2.2.1"), PERIOD(9.8, 10, "T.001 2.2.1"),
        PERIOD(27, 30, "T.001 2.2.1"), PERIOD(115, 125, "T.001 4.5.10.3"),
        PERIOD(FGB_LEAST_PERIOD_S, FGB_MOST_PERIOD_S, "T.001 4.5.11.3")};
    static const struct period sgb[] = {PERIOD(4.8, 5, "T.018 2.2.1"),
                                        PERIOD(25, 35, "T.018 2.2.1"),
                                        PERIOD(115, 125, "T.018 2.2.1")};
    static const struct period sgb_tracking[] = {
        PERIOD(4.8, 5, "T.018 2.2.1"), PERIOD(9.8, 10, "T.018 2.2.1"),
        PERIOD(27, 30, "T.018 2.2.1"), PERIOD(115, 125, "T.018 4.5.15.3"),
        PERIOD(25, 35, "T.018 4.5.16.3")};
    static const struct periods schedules[2][2] = {
        [GENERATION_FGB] = {{.count = COUNT(fgb), .items = fgb},
                            {.count = COUNT(fgb_tracking), .items = fgb_tracking}},
        [GENERATION_SGB] = {{.count = COUNT(sgb), .items = sgb},
                            {.count = COUNT(sgb_tracking), .items = sgb_tracking}},
    };
    return schedules[message->generation][message->beacon_type == BEACON_ELT_DT];
}

enum verdict reading_verdict(const struct reading *reading)
{
    const double low = reading->value - reading->uncertainty;
    const double high = reading->value + reading->uncertainty;
    if (high < reading->min || low > reading->max) {
        return VERDICT_FAIL;
    }
    const bool straddles = isnan(low) || low < reading->min || high > reading->max;
    return straddles ? VERDICT_INCONCLUSIVE : VERDICT_PASS;
}
