#include "apps/tester/judge.h"

#include "apps/tester/limits.h"

#include <stdio.h>

/* An R820T's synthesiser tunes in steps of this size near 406 MHz, and does not say which it took.
 */
#define TUNING_STEP_HZ 110.0

/* The wander within a burst that is put down to the receiver: this share of its clock's possible
 * error, up to MOST_RECEIVER_WANDER. That is a generous assumption. */
#define WANDER_PER_CLOCK_ERROR 1e-3

/* With less, even a perfect FGB leaves some values open. */
#define AMPLE_CN0_DBHZ 65.0
/* Leaves room for the next burst to be a little stronger. */
#define WANTED_PEAK_DBFS (-6.0)
#define TELLING_CLIPPED_FRACTION 1e-3
/* A clipped burst does not show how far over it was. */
#define CLIPPED_GAIN_CUT_DB 20.0
#define MOST_GAIN_DB 49.0

#define CALIBRATE "Calibrate the receiver, and give --ppm and --reference-ppm."

static const char *const remedies[] = {
    [HINDRANCE_NOISE] = "A stronger signal would settle it, unless it lies right at the limit.",
    [HINDRANCE_BANDWIDTH] = "Capture a wider band around the beacon: 250 kS/s or more.",
    [HINDRANCE_CLIPPING] = "The receiver was overloaded: use less gain, or more distance.",
    [HINDRANCE_CUT_SHORT] = "Capture the whole burst, with a second to spare on each side.",
    [HINDRANCE_RECEIVER] = "The receiver may be the cause: compare with a beacon known to be good.",
};

/* What the receiver's clock and tuning add to the uncertainty of a value. */
static double clock_part(const struct reading *limit, double value,
                         const struct judge_settings *settings)
{
    if (limit->clock == CLOCK_NONE || limit->clock == CLOCK_STABILITY) {
        return 0;
    }
    const bool is_stepped = limit->quantity == QUANTITY_FREQUENCY_HZ && settings->is_radio;
    return fabs(value) * clock_error_fraction(settings) + (is_stepped ? TUNING_STEP_HZ : 0);
}

static double corrected(enum clock_role role, double value, const struct judge_settings *settings)
{
    const double factor = 1 + settings->residual_ppm * 1e-6;
    if (role == CLOCK_TIME) {
        return value / factor;
    }
    return role == CLOCK_RATE || role == CLOCK_FINE_RATE ? value * factor : value;
}

static struct reading judge_estimate(const struct reading *limit, struct estimate estimate,
                                     const struct series *series,
                                     const struct judge_settings *settings)
{
    struct reading reading = *limit;
    const double nominal =
        limit->quantity == QUANTITY_BURST_S ? nominal_burst_s(&series->shown) : 0;
    reading.value = corrected(limit->clock, nominal + estimate.value, settings);
    const double clock = clock_part(limit, reading.value, settings);
    reading.uncertainty = estimate.uncertainty + clock;
    const bool may_be_mirrored = limit->quantity == QUANTITY_MODULATION_SENSE &&
                                 estimate.hindrance == HINDRANCE_RECEIVER && estimate.value < 0;
    if (may_be_mirrored && settings->is_radio) {
        reading.uncertainty = 0; /* it is tuned to one side, so it would not have heard an image */
    }
    reading.verdict = reading_verdict(&reading);

    const bool is_calibrated = !isnan(settings->reference_ppm);
    const double wander =
        fmin(clock_error_fraction(settings) * WANDER_PER_CLOCK_ERROR, MOST_RECEIVER_WANDER);
    const bool may_be_wander = limit->clock == CLOCK_STABILITY && reading.verdict == VERDICT_FAIL &&
                               reading.value - reading.uncertainty - wander <= reading.max;
    const char *remedy = remedies[estimate.hindrance];
    if (series->shown.is_audio && isnan(reading.value)) {
        remedy = "Audio does not show it: capture IQ.";
    } else if (limit->quantity == QUANTITY_FREQUENCY_HZ && !series->shown.is_tuned) {
        remedy = "The capture does not say where it was tuned: give --center.";
    } else if (limit->clock == CLOCK_FINE_RATE && !is_calibrated) {
        /* The error that is assumed of the clock is enough to fail a beacon, but not to pass one.
         */
        reading.verdict = verdict_worse(reading.verdict, VERDICT_INCONCLUSIVE);
        remedy = CALIBRATE;
    } else if (may_be_mirrored) {
        remedy = "The recorder may have swapped I and Q: if so, give --swap-iq.";
    } else if (may_be_wander) {
        reading.verdict = VERDICT_INCONCLUSIVE;
        remedy =
            "The receiver's clock may wander this much: use a better one, with --reference-ppm.";
    } else if (clock > estimate.uncertainty) {
        remedy = is_calibrated ? "A more exact clock would settle it." : CALIBRATE;
    }
    /* A measurement must suspect any receiver of wander; here it is known how good this one is. */
    const bool is_allowed_for =
        limit->clock == CLOCK_STABILITY && estimate.hindrance == HINDRANCE_RECEIVER;
    if (estimate.is_upper_bound && !is_allowed_for && reading.verdict == VERDICT_FAIL) {
        reading.verdict = VERDICT_INCONCLUSIVE;
    }
    if (reading.verdict == VERDICT_INCONCLUSIVE) {
        conclude(&reading, VERDICT_INCONCLUSIVE, "%s", remedy);
    }
    return reading;
}

/* A fault that comes and goes would vanish in the mean. */
static struct reading judge_quantity(const struct reading *limit, const struct series *series,
                                     const struct judge_settings *settings)
{
    const struct reading mean =
        judge_estimate(limit, series_mean(series, limit->quantity), series, settings);
    const struct tally_of_quantity *tally = &series->tallies[limit->quantity];
    if (mean.verdict == VERDICT_FAIL || tally->two_sided.weight == 0) {
        return mean;
    }
    const struct estimate extremes[] = {tally->lowest, tally->highest};
    for (size_t i = 0; i < 2; i++) {
        struct estimate widened = extremes[i];
        widened.uncertainty *= OUTLIER_UNCERTAINTIES;
        if (judge_estimate(limit, widened, series, settings).verdict == VERDICT_FAIL) {
            struct reading worst = judge_estimate(limit, extremes[i], series, settings);
            conclude(&worst, worst.verdict,
                     "This is the worst burst; the mean of all does not fail.");
            return worst;
        }
    }
    return mean;
}

static void name_channel(struct reading *frequency, struct inspection *inspection)
{
    if (inspection->message.category == CATEGORY_SYSTEM) {
        conclude(frequency, VERDICT_NOT_MEASURED, "The limit does not apply to a system beacon.");
    }
    if (frequency->verdict != VERDICT_PASS) {
        return;
    }
    const struct channel *channel = channel_near(frequency->value);
    snprintf(inspection->channel, sizeof inspection->channel, "%s", channel->letter);
    if (fabs(frequency->value - channel->center_hz) - frequency->uncertainty >
        channel->setting_hz) {
        conclude(frequency, VERDICT_PASS,
                 "Allowed for an aged beacon; a new one must be within %.0f kHz of %.3f MHz.",
                 channel->setting_hz / 1e3, channel->center_hz / 1e6);
    }
}

static void advise(const struct burst_measurement *measurement, struct setup *setup)
{
    char *text = setup->advice;
    const size_t size = sizeof setup->advice;
    const double room_db =
        fmin(WANTED_PEAK_DBFS - measurement->peak_dbfs, MOST_GAIN_DB - fmax(setup->gain_db, 0));
    if (measurement->clipped_fraction >= TELLING_CLIPPED_FRACTION) {
        if (setup->gain_db >= 1) {
            snprintf(text, size, "The burst overloaded the receiver: try --gain %.0f.",
                     fmax(setup->gain_db - CLIPPED_GAIN_CUT_DB, 0));
        } else {
            snprintf(text, size,
                     "The burst overloaded the receiver: %stake its antenna off, fit an "
                     "attenuator, or move away.",
                     isnan(setup->gain_db) ? "lower its gain, " : "");
        }
    } else if (measurement->cn0_dbhz < AMPLE_CN0_DBHZ && !isnan(measurement->peak_dbfs)) {
        if (!isnan(setup->gain_db) && room_db >= 3) {
            snprintf(text, size, "The burst was weak: move closer, or try --gain %.0f.",
                     setup->gain_db + room_db);
        } else {
            snprintf(text, size, "The burst was weak: move closer, for %.0f dB-Hz or more.",
                     AMPLE_CN0_DBHZ);
        }
    }
}

static struct setup setup_of(const struct measured_burst *burst,
                             const struct judge_settings *settings)
{
    struct setup setup = {.rate_hz = burst->rate_hz,
                          .gain_db = settings->gain_db,
                          .correction_ppm = burst->ppm + settings->residual_ppm,
                          .reference_ppm = isnan(settings->reference_ppm) ? UNCALIBRATED_PPM
                                                                          : settings->reference_ppm,
                          .is_calibrated = !isnan(settings->reference_ppm)};
    snprintf(setup.source, sizeof setup.source, "%s", burst->source);
    snprintf(setup.station_name, sizeof setup.station_name, "%s",
             settings->station_name != NULL ? settings->station_name : "");
    advise(&burst->measurement, &setup);
    return setup;
}

void judge(const struct series *series, const struct judge_settings *settings,
           struct inspection *inspection)
{
    const struct measured_burst *burst = &series->shown;
    *inspection = (struct inspection){.time = burst->time,
                                      .bursts = series->bursts,
                                      .limits = limits_name(&burst->message),
                                      .profile = settings->profile,
                                      .setup = setup_of(burst, settings),
                                      .frame = burst->frame,
                                      .message = burst->message,
                                      .measurement = burst->measurement};
    if (!burst->is_tuned) {
        inspection->frame.frequency_hz = NAN;
    }
    const double frequency_hz =
        corrected(CLOCK_RATE, series_mean(series, QUANTITY_FREQUENCY_HZ).value, settings);
    add_burst_limits(inspection, frequency_hz, nominal_burst_s(burst));
    for (size_t i = 0; i < inspection->reading_count; i++) {
        struct reading *reading = &inspection->readings[i];
        *reading = judge_quantity(reading, series, settings);
        if (reading->quantity == QUANTITY_FREQUENCY_HZ &&
            burst->message.generation == GENERATION_FGB) {
            name_channel(reading, inspection);
        }
    }
    judge_period(series, settings, inspection);
    judge_stability(series, settings, inspection);
    const struct reading power = limit_of_power(&burst->message);
    conclude(add_reading(inspection, &power), VERDICT_NOT_MEASURED,
             "No dongle can judge it: use a power meter.");
    check_message(series, settings, inspection);
    for (size_t i = 0; i < inspection->reading_count; i++) {
        inspection->verdict = verdict_worse(inspection->verdict, inspection->readings[i].verdict);
    }
}
