#include "demod/measure/sgb_fit.h"

#include "demod/sgb/signal.h"
#include "dsp/arithmetic.h"
#include "dsp/quantile.h"

enum {
    SYMBOL_SAMPLES = SGB_FIT_STEPS * SGB_CHIPS_PER_SYMBOL,
    PULSE_MIDDLE_CHIP = SGB_FIT_PULSE_CHIPS / 2,
    /* Each pass leaves about a tenth of the error that it found. */
    PASSES = 3,
};
/* Under this share of the strong symbols' amplitude, a symbol is left out. */
static const float least_gain_share = 0.3F;

double sgb_fit_time_s(const struct sgb_fit *fit, double chip)
{
    return trend_at(fit->time_s, chip / SGB_CHIPS - 0.5);
}

static void resample(struct sgb_fit *fit)
{
    for (size_t i = 0; i < SGB_FIT_SAMPLES; i++) {
        const double x = (double)i / SGB_FIT_SAMPLES - 0.5;
        fit->samples[i] = sgb_baseband_at(&fit->baseband, trend_at(fit->time_s, x)) *
                          phasor_of(-trend_at(fit->phase_rad, x) / (2 * M_PI));
    }
}

/* Of the chip whose pulse is `age` chips old during chip `now`. */
static float level_of(const struct sgb_fit *fit, enum sgb_rail rail, size_t now, size_t age)
{
    const size_t chip = now + PULSE_MIDDLE_CHIP - age; /* wraps round before the first */
    return chip < SGB_CHIPS ? (float)fit->chips[rail][chip] : 0;
}

static void modulate(struct sgb_fit *fit)
{
    for (enum sgb_rail rail = SGB_RAIL_I; rail < SGB_RAILS; rail++) {
        for (size_t now = 0; now < SGB_CHIPS; now++) {
            float complex sums[SGB_FIT_STEPS] = {0};
            for (size_t age = 0; age < SGB_FIT_PULSE_CHIPS; age++) {
                const float level = level_of(fit, rail, now, age);
                for (size_t step = 0; step < SGB_FIT_STEPS; step++) {
                    sums[step] += level * fit->pulses[rail][age * SGB_FIT_STEPS + step];
                }
            }
            for (size_t step = 0; step < SGB_FIT_STEPS; step++) {
                fit->models[rail][now * SGB_FIT_STEPS + step] = sums[step];
            }
        }
    }
}

static float complex model_at(const struct sgb_fit *fit, size_t sample)
{
    return fit->models[SGB_RAIL_I][sample] + fit->models[SGB_RAIL_Q][sample];
}

float complex sgb_fit_residual(const struct sgb_fit *fit, size_t sample)
{
    return fit->samples[sample] -
           fit->symbols[sample / SYMBOL_SAMPLES].gain * model_at(fit, sample);
}

/* The chips are so nearly uncorrelated that one step of descent almost solves the least squares. */
static void refine_pulses(struct sgb_fit *fit)
{
    float complex sums[SGB_RAILS][SGB_FIT_PULSE_TAPS] = {0};
    double weight = 0;
    for (size_t now = 0; now < SGB_CHIPS; now++) {
        const struct sgb_fit_symbol *symbol = &fit->symbols[now / SGB_CHIPS_PER_SYMBOL];
        if (!symbol->is_usable) {
            continue;
        }
        weight += power_of(symbol->gain);
        float complex errors[SGB_FIT_STEPS];
        for (size_t step = 0; step < SGB_FIT_STEPS; step++) {
            errors[step] = conjf(symbol->gain) * sgb_fit_residual(fit, now * SGB_FIT_STEPS + step);
        }
        for (enum sgb_rail rail = SGB_RAIL_I; rail < SGB_RAILS; rail++) {
            for (size_t age = 0; age < SGB_FIT_PULSE_CHIPS; age++) {
                const float level = level_of(fit, rail, now, age);
                for (size_t step = 0; step < SGB_FIT_STEPS; step++) {
                    sums[rail][age * SGB_FIT_STEPS + step] += level * errors[step];
                }
            }
        }
    }
    for (enum sgb_rail rail = SGB_RAIL_I; rail < SGB_RAILS && weight > 0; rail++) {
        for (size_t tap = 0; tap < SGB_FIT_PULSE_TAPS; tap++) {
            fit->pulses[rail][tap] += sums[rail][tap] / (float)weight;
        }
    }
    modulate(fit);
}

/* Explains the residual by a change in one rail's gain and timing. */
static void weigh_rail(struct sgb_fit *fit, size_t index, enum sgb_rail rail)
{
    struct sgb_fit_symbol *symbol = &fit->symbols[index];
    const float complex *model = fit->models[rail];
    double energy = 0;
    double slope_energy = 0;
    double complex overlap = 0;
    double complex along_model = 0;
    double complex along_slope = 0;
    const size_t end = smaller_size((index + 1) * SYMBOL_SAMPLES, SGB_FIT_SAMPLES - 2);
    for (size_t i = index == 0 ? 2 : index * SYMBOL_SAMPLES; i < end; i++) {
        const float complex slope =
            (8 * (model[i + 1] - model[i - 1]) - model[i + 2] + model[i - 2]) *
            (SGB_FIT_STEPS / 12.0F);
        const float complex residual = sgb_fit_residual(fit, i);
        energy += power_of(model[i]);
        slope_energy += power_of(slope);
        overlap += conjf(slope) * model[i];
        along_model += conjf(model[i]) * residual;
        along_slope += conjf(slope) * residual;
    }
    /* With a lopsided spectrum, a delay looks partly like a turn of phase. */
    along_slope -= overlap * along_model / energy;
    slope_energy -= squared_size(overlap) / energy;
    symbol->rail_gains[rail] = symbol->gain + (float complex)(along_model / energy);
    symbol->late_chips[rail] = -creal(along_slope / symbol->gain) / slope_energy;
}

static void weigh_symbols(struct sgb_fit *fit)
{
    float sizes[SGB_SYMBOLS];
    for (size_t index = 0; index < SGB_SYMBOLS; index++) {
        double complex sum = 0;
        double energy = 0;
        for (size_t i = index * SYMBOL_SAMPLES; i < (index + 1) * SYMBOL_SAMPLES; i++) {
            sum += conjf(model_at(fit, i)) * fit->samples[i];
            energy += power_of(model_at(fit, i));
        }
        const float complex gain = (float complex)(sum / energy);
        sizes[index] = isfinite(power_of(gain)) ? cabsf(gain) : 0;
        fit->symbols[index].gain = sizes[index] > 0 ? gain : 0;
    }
    const float least_size = least_gain_share * quantile(sizes, SGB_SYMBOLS, 0.75);
    for (size_t index = 0; index < SGB_SYMBOLS; index++) {
        struct sgb_fit_symbol *symbol = &fit->symbols[index];
        const double chip = (double)index * SGB_CHIPS_PER_SYMBOL;
        weigh_rail(fit, index, SGB_RAIL_I);
        weigh_rail(fit, index, SGB_RAIL_Q);
        symbol->is_usable =
            cabsf(symbol->gain) > least_size &&
            projection(symbol->rail_gains[SGB_RAIL_I], symbol->rail_gains[SGB_RAIL_Q]) > 0 &&
            sgb_baseband_holds(&fit->baseband, sgb_fit_time_s(fit, chip)) &&
            sgb_baseband_holds(&fit->baseband, sgb_fit_time_s(fit, chip + SGB_CHIPS_PER_SYMBOL));
    }
}

/* Returns false if too few symbols are usable. */
static bool refine_clocks(struct sgb_fit *fit)
{
    double late_chips[SGB_SYMBOLS];
    double phase_rad = 0;
    for (size_t i = 0; i < SGB_SYMBOLS; i++) {
        const struct sgb_fit_symbol *symbol = &fit->symbols[i];
        late_chips[i] = NAN;
        fit->symbol_phase_rad[i] = NAN;
        if (symbol->is_usable) {
            /* Half turns are dropped: they are a pair of bits that the code has corrected. */
            phase_rad += remainder(cargf(symbol->gain) - phase_rad, M_PI);
            fit->symbol_phase_rad[i] = phase_rad;
            late_chips[i] = (symbol->late_chips[SGB_RAIL_I] + symbol->late_chips[SGB_RAIL_Q]) / 2;
        }
    }
    fit->late_chips = sgb_trend_fit(late_chips, SGB_SYMBOLS);
    fit->turn_rad = sgb_trend_fit(fit->symbol_phase_rad, SGB_SYMBOLS);
    if (!isfinite(fit->late_chips.terms[TREND_LEVEL])) {
        return false;
    }
    for (size_t term = 0; term < TREND_TERMS; term++) {
        fit->time_s[term] += fit->late_chips.terms[term] / SGB_CHIP_RATE_HZ;
        fit->phase_rad[term] += fit->turn_rad.terms[term];
    }
    for (size_t i = 0; i < SGB_SYMBOLS; i++) {
        fit->symbol_phase_rad[i] -= trend_at(fit->turn_rad.terms, sgb_trend_x(i, SGB_SYMBOLS));
    }
    return true;
}

struct sgb_fit *sgb_fit_create(struct arena *arena, const struct frame *frame,
                               const struct burst_samples *input)
{
    struct sgb_fit *fit = arena_calloc(arena, 1, sizeof *fit);
    fit->arena = arena;
    sgb_spread(frame->mode, frame->bits, fit->chips);
    fit->time_s[TREND_SLOPE] = SGB_CHIPS / frame->chip_rate_hz;
    fit->time_s[TREND_LEVEL] = frame->offset_s + fit->time_s[TREND_SLOPE] / 2;
    for (size_t step = 0; step < SGB_FIT_STEPS; step++) {
        const size_t tap = (size_t)PULSE_MIDDLE_CHIP * SGB_FIT_STEPS + step;
        const float half_sine = (float)sin(M_PI * (double)step / SGB_FIT_STEPS);
        fit->pulses[SGB_RAIL_I][tap] = half_sine;
        fit->pulses[SGB_RAIL_Q][tap + SGB_FIT_STEPS / 2] = complex_of(0, half_sine);
    }
    modulate(fit);
    const double side = frame->mirrored ? -1 : 1;
    fit->carrier_hz = side * (frame->frequency_hz - input->center_hz);
    fit->phase_rad[TREND_CURVE] = (frame->inverted ? -side : side) * M_PI * frame->drift_hz_per_s;
    sgb_baseband_fill(&fit->baseband, arena, input, fit->carrier_hz, frame->inverted);
    for (int pass = 0; pass < PASSES; pass++) {
        resample(fit);
        weigh_symbols(fit);
        refine_pulses(fit);
        weigh_symbols(fit);
        if (!refine_clocks(fit)) {
            break;
        }
    }
    return fit;
}

double sgb_fit_pulse_energy(const struct sgb_fit *fit, enum sgb_rail rail)
{
    return SGB_FIT_PULSE_TAPS * mean_power(fit->pulses[rail], SGB_FIT_PULSE_TAPS);
}

double sgb_fit_centroid_hz(const struct sgb_fit *fit, bool is_inverted)
{
    float complex turn = 0;
    for (enum sgb_rail rail = SGB_RAIL_I; rail < SGB_RAILS; rail++) {
        for (size_t tap = 1; tap < SGB_FIT_PULSE_TAPS; tap++) {
            turn += fit->pulses[rail][tap] * conjf(fit->pulses[rail][tap - 1]);
        }
    }
    return cargf(is_inverted ? conjf(turn) : turn) / (2 * M_PI) * SGB_FIT_STEPS * SGB_CHIP_RATE_HZ;
}

/* How alike the pulses are with Q's moved earlier, between the taps as a band-limited signal. */
static double likeness(const struct sgb_fit *fit, double chips)
{
    double complex sum = 0;
    for (int lag = 1 - SGB_FIT_PULSE_TAPS; lag < SGB_FIT_PULSE_TAPS; lag++) {
        double complex product = 0;
        for (int tap = lag < 0 ? -lag : 0; tap < SGB_FIT_PULSE_TAPS - (lag > 0 ? lag : 0); tap++) {
            product += conjf(fit->pulses[SGB_RAIL_I][tap]) * fit->pulses[SGB_RAIL_Q][tap + lag];
        }
        const double angle = M_PI * (lag - chips * SGB_FIT_STEPS);
        sum += product * (fabs(angle) < 1e-9 ? 1 : sin(angle) / angle);
    }
    return cabs(sum);
}

double sgb_fit_offset_chips(const struct sgb_fit *fit)
{
    /* Two chips either way at first, and down to a hundred-thousandth. */
    enum { REACH_STEPS = 8, ZOOMS = 6 };
    double best = 0;
    double step = 1.0 / SGB_FIT_STEPS;
    for (int zoom = 0; zoom < ZOOMS; zoom++) {
        const double middle = best;
        double most = 0;
        for (int i = -REACH_STEPS; i <= REACH_STEPS; i++) {
            const double alike = likeness(fit, middle + i * step);
            if (alike > most) {
                most = alike;
                best = middle + i * step;
            }
        }
        step /= REACH_STEPS;
    }
    return best;
}

double sgb_fit_chip_level(const struct sgb_fit *fit, enum sgb_rail rail, size_t chip)
{
    const size_t first = (chip - PULSE_MIDDLE_CHIP) * SGB_FIT_STEPS;
    float complex sum = 0;
    float energy = 0;
    for (size_t tap = 0; tap < SGB_FIT_PULSE_TAPS; tap++) {
        const float complex pulse =
            fit->symbols[(first + tap) / SYMBOL_SAMPLES].gain * fit->pulses[rail][tap];
        sum += conjf(pulse) * sgb_fit_residual(fit, first + tap);
        energy += power_of(pulse);
    }
    return 1 + (double)fit->chips[rail][chip] * crealf(sum) / energy;
}
