/* T.018 section 2's quantities, from the fit. docs/measuring-sgb.md has the definitions. */
#include "demod/measure/generations.h"
#include "demod/measure/sgb_envelope.h"

/* T.018 figure 2-5. */
static const struct mask_corner mask[] = {
    {.offset_hz = 0, .level_dbc = -20},
    {.offset_hz = 40e3, .level_dbc = -20},
    {.offset_hz = 40e3, .level_dbc = -35},
    {.offset_hz = 50e3, .level_dbc = -40},
};

/* 95 %, with a little in hand because each sigma is itself an estimate. */
static const double sigmas = 2.2;
/* The same for the largest of a burst's overlapping windows. */
static const double worst_window_sigmas = 3.3;

/* What the method leaves without noise (tests/demod/measure/test_sgb_measure.c). */
static const double frequency_floor_hz = 0.01;
static const double stability_floor_hz = 0.02;
static const double timing_floor_chips = 1e-4;
static const double ratio_floor = 1e-3;
static const double evm_floor = 1e-3;

/* The most that a timing error of one chip, of any shape, adds to a fitted slope and curve. */
static const double slope_per_chip = 3;
static const double curve_per_chip = 12;

/* T.018 2.3.1.1 takes the frequency's variation over 166.7 ms. */
enum { WINDOW_SYMBOLS = 25 };

static struct estimate within(double value, double noise)
{
    return estimate_of(value, (struct budget){.noise = noise});
}

/* Adds a bound on a bias, which takes the blame if it is the larger part. */
static void widen(struct estimate *estimate, double bias, enum hindrance hindrance)
{
    if (bias > estimate->uncertainty) {
        estimate->hindrance = hindrance;
    }
    estimate->uncertainty += bias;
}

static void measure_carrier(const struct sgb_fit *fit, const struct frame *frame,
                            struct burst_measurement *result)
{
    const double hz_per_rad = 1 / (2 * M_PI * fit->time_s[TREND_SLOPE]);

    const double sense = frame->inverted == frame->mirrored ? 1 : -1;
    result->estimates[QUANTITY_FREQUENCY_HZ] =
        within(frame->frequency_hz + sense * fit->phase_rad[TREND_SLOPE] * hz_per_rad,
               sigmas * fit->turn_rad.sigmas[TREND_SLOPE] * hz_per_rad + frequency_floor_hz);

    double phases_rad[SGB_SYMBOLS];
    for (size_t i = 0; i < SGB_SYMBOLS; i++) {
        const double x = sgb_trend_x(i, SGB_SYMBOLS);
        phases_rad[i] = fit->symbol_phase_rad[i] + fit->phase_rad[TREND_CURVE] * x * x;
        const double time_s = trend_at(fit->time_s, x) - frame->offset_s;
        trace_add(&result->phase, isnan(phases_rad[i]) ? NAN : time_s, sense * phases_rad[i]);
    }

    enum { WINDOWS = SGB_SYMBOLS - WINDOW_SYMBOLS + 1 };
    struct trend trends[WINDOWS];
    double variances = 0;
    double count = 0;
    for (size_t i = 0; i < WINDOWS; i++) {
        trends[i] = sgb_trend_fit(phases_rad + i, WINDOW_SYMBOLS);
        variances += fmax(pow(trends[i].sigmas[TREND_CURVE], 2), 0); /* 0 for a NAN */
        count += !isnan(trends[i].sigmas[TREND_CURVE]);
    }
    /* The largest change of frequency across a window lies between these. A window that is smooth
     * by chance is no surer than the others. */
    double least_rad = NAN;
    double most_rad = NAN;
    for (const struct trend *trend = trends; trend < trends + WINDOWS; trend++) {
        const double doubt_rad =
            worst_window_sigmas * fmax(trend->sigmas[TREND_CURVE], sqrt(variances / count));
        least_rad = fmax(least_rad, fabs(trend->terms[TREND_CURVE]) - doubt_rad);
        most_rad = fmax(most_rad, fabs(trend->terms[TREND_CURVE]) + doubt_rad);
    }
    const double scale = 2 * hz_per_rad * SGB_SYMBOLS / WINDOW_SYMBOLS / frame->frequency_hz;
    least_rad = fmax(least_rad, 0);
    result->estimates[QUANTITY_SHORT_TERM_STABILITY] =
        within(scale * (most_rad + least_rad) / 2,
               scale * (most_rad - least_rad) / 2 + stability_floor_hz / frame->frequency_hz);
}

/* Where samples keep step with the chips, aliases do not average out but move the chips. This
 * bounds that for half-sine pulses with no filter before the sampler. */
static double alias_chips(double rate_hz, double chip_rate_hz)
{
    enum { MOST_HARMONIC = 16 };
    const double first_harmonic_chips = 0.3;
    const double slowest_harmless_beat_hz = 30;
    for (int harmonic = 1; harmonic <= MOST_HARMONIC; harmonic++) {
        if (fabs(remainder(harmonic * chip_rate_hz, rate_hz)) < slowest_harmless_beat_hz) {
            return first_harmonic_chips / pow(harmonic, 3);
        }
    }
    return 0;
}

static void measure_chips(const struct sgb_fit *fit, double rate_hz, struct estimate *estimates)
{
    const double length_s = fit->time_s[TREND_SLOPE];
    const double *late_sigmas = fit->late_chips.sigmas;
    estimates[QUANTITY_CHIP_RATE_HZ] =
        within(SGB_CHIPS / length_s,
               sigmas * late_sigmas[TREND_SLOPE] + slope_per_chip * timing_floor_chips);
    estimates[QUANTITY_CHIP_RATE_VARIATION_HZ_PER_S] =
        within(-2 * SGB_CHIPS * fit->time_s[TREND_CURVE] / pow(length_s, 3),
               2 * (sigmas * late_sigmas[TREND_CURVE] + curve_per_chip * timing_floor_chips));

    double lags[SGB_SYMBOLS];
    double excesses[SGB_SYMBOLS];
    for (size_t i = 0; i < SGB_SYMBOLS; i++) {
        const struct sgb_fit_symbol *symbol = &fit->symbols[i];
        const float complex *gains = symbol->rail_gains;
        lags[i] = NAN;
        excesses[i] = NAN;
        if (symbol->is_usable) {
            lags[i] = symbol->late_chips[SGB_RAIL_Q] - symbol->late_chips[SGB_RAIL_I];
            excesses[i] = crealf((gains[SGB_RAIL_Q] - gains[SGB_RAIL_I]) / symbol->gain);
        }
    }
    /* The middle of a parabola is this much less sure than the mean. */
    const double mean_sigmas = sigmas / 1.5;
    const double ratio =
        sqrt(sgb_fit_pulse_energy(fit, SGB_RAIL_Q) / sgb_fit_pulse_energy(fit, SGB_RAIL_I));
    estimates[QUANTITY_IQ_OFFSET_CHIPS] = within(
        sgb_fit_offset_chips(fit),
        mean_sigmas * sgb_trend_fit(lags, SGB_SYMBOLS).sigmas[TREND_LEVEL] + timing_floor_chips);
    estimates[QUANTITY_IQ_AMPLITUDE_RATIO] = within(
        ratio, ratio * mean_sigmas * sgb_trend_fit(excesses, SGB_SYMBOLS).sigmas[TREND_LEVEL] +
                   ratio_floor);

    const double alias = alias_chips(rate_hz, SGB_CHIPS / length_s);
    widen(&estimates[QUANTITY_CHIP_RATE_HZ], slope_per_chip * alias, HINDRANCE_BANDWIDTH);
    widen(&estimates[QUANTITY_CHIP_RATE_VARIATION_HZ_PER_S], 2 * curve_per_chip * alias,
          HINDRANCE_BANDWIDTH);
    widen(&estimates[QUANTITY_IQ_OFFSET_CHIPS], 2 * alias, HINDRANCE_BANDWIDTH);
    widen(&estimates[QUANTITY_EVM], alias, HINDRANCE_BANDWIDTH);
    widen(&estimates[QUANTITY_IQ_AMPLITUDE_RATIO], 4 * alias, HINDRANCE_BANDWIDTH);
}

/* Despreads each symbol, with the carrier's phase followed and each rail scaled to a mean of 1. */
static void measure_symbols(const struct sgb_fit *fit, const struct frame *frame,
                            struct burst_measurement *result)
{
    float complex points[SGB_SYMBOLS][SGB_RAILS];
    double means[SGB_RAILS] = {0};
    double count = 0;
    for (size_t i = 0; i < SGB_SYMBOLS; i++) {
        const struct sgb_fit_symbol *symbol = &fit->symbols[i];
        count += symbol->is_usable;
        for (enum sgb_rail rail = SGB_RAIL_I; rail < SGB_RAILS && symbol->is_usable; rail++) {
            points[i][rail] = symbol->rail_gains[rail] * conjf(symbol->gain) / cabsf(symbol->gain);
            means[rail] += crealf(points[i][rail]);
        }
    }
    double error = 0;
    double unshared = 0; /* by the rails, so that no change in the path explains it */
    double noise = 0;    /* at right angles to both, where only noise lies */
    for (size_t i = 0; i < SGB_SYMBOLS; i++) {
        if (!fit->symbols[i].is_usable) {
            continue;
        }
        const double complex on_i = points[i][SGB_RAIL_I] * count / means[SGB_RAIL_I];
        const double complex on_q = points[i][SGB_RAIL_Q] * count / means[SGB_RAIL_Q];
        error += (pow(creal(on_i) - 1, 2) + pow(creal(on_q) - 1, 2)) / (2 * count);
        unshared += pow(creal(on_i - on_q), 2) / (2 * count);
        noise += pow(cimag(on_i - on_q), 2) / (2 * count);

        const bool is_data = i >= SGB_PREAMBLE_SYMBOLS;
        const size_t bit = is_data ? 2 * (i - SGB_PREAMBLE_SYMBOLS) + 1 : 0;
        trace_add(&result->pattern, creal(is_data && frame->bits[bit] ? -on_i : on_i),
                  creal(is_data && frame->bits[bit + 1] ? -on_q : on_q));
    }
    const double own = fmax(error - noise, 0);
    const double doubt = sigmas * sqrt((3 * noise * noise + 2 * own * noise) / count);
    const double least = sqrt(fmax(own - doubt, 0));
    const double most = sqrt(own + doubt);
    struct estimate *evm = &result->estimates[QUANTITY_EVM];
    *evm = within((most + least) / 2, (most - least) / 2 + evm_floor);
    if (own - doubt > 2 * fmax(unshared - noise, 0)) {
        evm->is_upper_bound = true;
        evm->hindrance = HINDRANCE_RECEIVER;
    }
}

/* One gain does not describe a symbol in which the level jumps. */
static bool is_level(const struct sgb_fit *fit, size_t index)
{
    const float most_power_ratio = 2;
    const float power = power_of(fit->symbols[index].gain);
    for (size_t i = index > 0 ? index - 1 : 0; i <= index + 1 && i < SGB_SYMBOLS; i++) {
        const float other = power_of(fit->symbols[i].gain);
        if (other > most_power_ratio * power || power > most_power_ratio * other) {
            return false;
        }
    }
    return fit->symbols[index].is_usable;
}

/* Noise takes as many right chips above 2 as below 0, so the excess below 0 is the beacon's. */
static struct estimate count_wrong_chips(const struct sgb_fit *fit, const struct sgb_span *span)
{
    /* Chips within a millisecond of the 90 % points are too weak to judge. */
    const double margin_s = 1e-3;
    double below = 0;
    double above = 0;
    /* Chips that were lost on the way lie on both sides of 0. */
    const double faint_level = 0.25;
    double faint = 0;
    /* The right chips' scatter, from the side that no wrong chip reaches. */
    double squares = 0;
    double high = 0;
    for (size_t chip = SGB_FIT_PULSE_CHIPS; chip < SGB_CHIPS - SGB_FIT_PULSE_CHIPS; chip++) {
        const double time_s = sgb_fit_time_s(fit, (double)chip);
        if (time_s < span->start_s + margin_s || time_s > span->end_s - margin_s ||
            !is_level(fit, chip / SGB_CHIPS_PER_SYMBOL)) {
            continue;
        }
        for (enum sgb_rail rail = SGB_RAIL_I; rail < SGB_RAILS; rail++) {
            const double level = sgb_fit_chip_level(fit, rail, chip);
            below += level < 0;
            above += level > 2;
            faint += fabs(level) < faint_level;
            squares += level > 1 ? (level - 1) * (level - 1) : 0;
            high += level > 1;
        }
    }
    /* One false chip would fail a beacon, so the scatter is overstated and the interval wide. */
    const double scatter = 1.2 * sqrt(squares / high);
    const double expected = fmax(above, high * erfc(M_SQRT1_2 / scatter));
    const double doubt = floor(2 * sigmas * sqrt(2 * expected) + fmin(100 * expected, 3));
    const double wrong = fmax(below - above, 0);
    return within(wrong, fmax(doubt, fmin(wrong, 2 * faint)));
}

/* Clipping evens out the rails and the envelope, by an amount that the capture no longer shows. */
static void allow_for_clipping(struct burst_measurement *result)
{
    /* When every sample is clipped: over twice the errors in the test's sweep, and enough that a
     * fault which clipping hides does not pass. */
    const double ratio_bias = 0.4;
    const double offset_bias_share = 1;
    const double offset_bias_chips = 0.004;
    const double evm_bias = 0.05;
    const double ramp_bias_s = 2e-3;

    struct estimate *estimates = result->estimates;
    const double clipped = result->clipped_fraction;
    const double offset_error = fabs(estimates[QUANTITY_IQ_OFFSET_CHIPS].value - 0.5);
    widen(&estimates[QUANTITY_IQ_AMPLITUDE_RATIO], clipped * ratio_bias, HINDRANCE_CLIPPING);
    widen(&estimates[QUANTITY_IQ_OFFSET_CHIPS],
          clipped * (offset_bias_chips + offset_bias_share * offset_error), HINDRANCE_CLIPPING);
    widen(&estimates[QUANTITY_EVM], clipped * evm_bias, HINDRANCE_CLIPPING);
    widen(&estimates[QUANTITY_POWER_RISE_S], clipped * ramp_bias_s, HINDRANCE_CLIPPING);
    widen(&estimates[QUANTITY_BURST_S], clipped * ramp_bias_s, HINDRANCE_CLIPPING);
    if (clipped > 0 && estimates[QUANTITY_PRN_ERRORS].value > 0) {
        estimates[QUANTITY_PRN_ERRORS].is_upper_bound = true;
        estimates[QUANTITY_PRN_ERRORS].hindrance = HINDRANCE_CLIPPING;
    }
}

/* Chips also correlate a whole chip rate away from their carrier, and a strong burst may have been
 * decoded there. The frame's frequency is then put right. */
static struct sgb_fit *fit_at_carrier(struct arena *arena, struct frame *frame,
                                      const struct burst_samples *input)
{
    struct sgb_fit *fit = sgb_fit_create(arena, frame, input);
    const double lobes = round(sgb_fit_centroid_hz(fit, frame->inverted) / SGB_CHIP_RATE_HZ);
    if (!(fabs(lobes) > 0)) {
        return fit;
    }
    const double carrier_hz = fit->carrier_hz + lobes * SGB_CHIPS / fit->time_s[TREND_SLOPE];
    const double drift_hz_per_s = (frame->inverted ? -1 : 1) * fit->phase_rad[TREND_CURVE] / M_PI;
    /* Q is half a chip late, so each lobe turns it over. */
    frame->inverted ^= lround(lobes) % 2 != 0;
    frame->mirrored = frame->inverted && carrier_hz * (BAND_CENTER_HZ - input->center_hz) < 0;
    frame->frequency_hz = input->center_hz + (frame->mirrored ? -carrier_hz : carrier_hz);
    frame->drift_hz_per_s = frame->mirrored ? -drift_hz_per_s : drift_hz_per_s;
    return sgb_fit_create(arena, frame, input);
}

void measure_sgb(struct arena *arena, const struct frame *frame, const struct burst_samples *input,
                 struct burst_measurement *result)
{
    struct frame corrected = *frame;
    struct sgb_fit *fit = fit_at_carrier(arena, &corrected, input);

    const bool is_whole = sgb_baseband_holds(&fit->baseband, sgb_fit_time_s(fit, 0)) &&
                          sgb_baseband_holds(&fit->baseband, sgb_fit_time_s(fit, SGB_CHIPS));
    const bool is_fitted = isfinite(fit->late_chips.terms[TREND_LEVEL]);
    for (size_t i = 0; i < QUANTITY_COUNT; i++) {
        result->estimates[i] =
            estimate_unknown(is_whole || is_fitted ? HINDRANCE_NOISE : HINDRANCE_CUT_SHORT);
    }
    result->estimates[QUANTITY_MODULATION_SENSE] = modulation_sense(&corrected, corrected.inverted);

    struct sgb_span span = {.start_s = frame->offset_s,
                            .end_s = frame->offset_s + frame->duration_s};
    if (is_fitted) {
        sgb_measure_envelope(fit, frame->offset_s, &span, result);
        measure_carrier(fit, &corrected, result);
        measure_symbols(fit, &corrected, result);
        measure_chips(fit, input->rate_hz, result->estimates);
        result->estimates[QUANTITY_PRN_ERRORS] = count_wrong_chips(fit, &span);
    }
    const struct spectrum_request request = {
        .corners = mask,
        .corner_count = sizeof mask / sizeof mask[0],
        .carrier_hz = fit->carrier_hz,
        .is_mirrored = corrected.mirrored,
        .start_s = span.start_s,
        .end_s = span.end_s,
    };
    measure_spectrum(arena, input, &request, result);
    allow_for_clipping(result);
}
