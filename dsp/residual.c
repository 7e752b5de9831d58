#include "dsp/residual.h"

#include "dsp/arithmetic.h"
#include "dsp/quantile.h"

enum { WIDEST_WINDOW = 16 }; /* symbols */

/* The gain's power over the variance of a step. It shows steps of half a radian. */
static const float ample_sensitivity = 60;
/* However strong the burst, a step of less than 0.1 rad means nothing. */
static const float least_step_power = 0.005F;

/* Running sums of the symbols with their modulation undone, and of their energies. */
struct sums {
    double complex matched[MAX_SYMBOLS + 1];
    double energy[MAX_SYMBOLS + 1];
};

/* The gains in the windows on each side of a symbol. */
struct step {
    float power;  /* their mean */
    float change; /* the power of their difference */
    float noise;  /* its variance; 0 if a window is empty */
};

static struct step step_across(const struct sums *sums, size_t count, size_t symbol, size_t width)
{
    const size_t first = symbol - smaller_size(symbol, width);
    const size_t end = smaller_size(symbol + 1 + width, count);
    const double before = sums->energy[symbol] - sums->energy[first];
    const double after = sums->energy[end] - sums->energy[symbol + 1];
    if (!(before > 0 && after > 0)) {
        return (struct step){0};
    }
    const float complex earlier =
        (float complex)((sums->matched[symbol] - sums->matched[first]) / before);
    const float complex later =
        (float complex)((sums->matched[end] - sums->matched[symbol + 1]) / after);
    return (struct step){.power = (power_of(earlier) + power_of(later)) / 2,
                         .change = power_of(later - earlier),
                         .noise = (float)(1 / before + 1 / after)};
}

/* Fading changes the gain everywhere, so a step has to stand out from the burst's usual change.
 * That is exponential, with a mean of its median over log 2. Returns how small a step shows. */
static float weigh_steps(const struct sums *sums, size_t count, size_t width,
                         float llr[MAX_SYMBOLS])
{
    struct step steps[MAX_SYMBOLS];
    float values[MAX_SYMBOLS];
    size_t present = 0;
    for (size_t symbol = 0; symbol < count; symbol++) {
        steps[symbol] = step_across(sums, count, symbol, width);
        values[present] = steps[symbol].change;
        present += steps[symbol].noise > 0;
    }
    const float usual = quantile(values, present, 0.5) / (float)M_LN2;
    for (size_t symbol = 0; symbol < count; symbol++) {
        const struct step *step = &steps[symbol];
        const float variance = fmaxf(fmaxf(step->noise, usual), least_step_power * step->power);
        const float sensitivity = step->noise > 0 ? step->power / variance : 0;
        /* A step to any phase spreads the difference round a circle, of which the noise covers one
         * part in sqrt(4 pi sensitivity). */
        llr[symbol] = sensitivity > 0 ? step->change / variance * sensitivity / (1 + sensitivity) -
                                            log1pf(4 * (float)M_PI * sensitivity) / 2
                                      : 0;
        values[symbol] = sensitivity;
    }
    return quantile(values, count, 0.5);
}

/* A wider window has less noise and more fading. */
static void find_steps(const struct sums *sums, struct residual *residual)
{
    const size_t count = residual->count;
    float best = -1;
    for (size_t width = 1; width <= WIDEST_WINDOW && best < ample_sensitivity; width *= 2) {
        float llr[MAX_SYMBOLS];
        const float sensitivity = weigh_steps(sums, count, width, llr);
        for (size_t symbol = 0; sensitivity > best && symbol < count; symbol++) {
            residual->of[symbol].step_llr = llr[symbol];
        }
        residual->step_reach = sensitivity > best ? width : residual->step_reach;
        best = fmaxf(best, sensitivity);
    }
}

void residual_measure(const struct symbols *symbols, size_t count, const struct chirp *chirp,
                      const struct symbol_values *llr, struct residual *residual)
{
    const float values = (float)(symbols->pieces_per_symbol * symbols->rails);
    *residual = (struct residual){.count = count, .known = symbols->known, .freedom = values - 1};
    struct piece whole[MAX_SYMBOLS];
    symbols_sum(symbols, 0, chirp, whole);
    struct sums sums = {.matched = {0}, .energy = {0}};
    for (size_t symbol = 0; symbol < count; symbol++) {
        const struct piece *sum = &whole[symbol];
        const float bits[MAX_RAILS] = {copysignf(1, llr->of[symbol][0]),
                                       copysignf(1, llr->of[symbol][1])};
        const float complex matched = piece_unmodulated(sum, bits);
        if (sum->energy > 0) {
            /* The best gain is matched / energy, and takes this much of the power. */
            residual->of[symbol] = (struct symbol_residual){
                .present = true,
                .left = fmaxf(sum->power - power_of(matched) / sum->energy, 0),
                .signal = fmaxf(sum->power - values, 0)};
        }
        sums.matched[symbol + 1] = sums.matched[symbol] + matched;
        sums.energy[symbol + 1] = sums.energy[symbol] + sum->energy;
    }
    find_steps(&sums, residual);
}
