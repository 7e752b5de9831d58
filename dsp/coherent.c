#include "dsp/coherent.h"

#include "dsp/arithmetic.h"

#include <stdbool.h>
#include <string.h>

enum { CHIRP_ROUNDS = 6, TRACKING_ROUNDS = 2 };

/* Half-widths of the windows that may follow a wandering gain, as shares of the burst. */
static const double window_shares[] = {0.3, 0.12, 0.05};
/* A shorter window has to explain the burst this much better, in log-likelihood. */
static const double window_margin = 3;
/* The log of the odds that one symbol was not sent. */
static const float absence_log_odds = -10;

static float log_sum(float a, float b)
{
    return fmaxf(a, b) + log1pf(expf(-fabsf(a - b)));
}

static float data_match(const struct cell *cell, float complex gain)
{
    return 2 * cell->data_level * projection(cell->data, gain);
}

static float cell_energy(const struct cell *cell)
{
    return cell->pilot_level * cell->pilot_level + cell->data_level * cell->data_level;
}

float cell_llr(const struct cell *cell, float complex gain)
{
    const float match = data_match(cell, gain);
    const float absent = absence_log_odds + power_of(gain * cell->data_level);
    return log_sum(match, absent) - log_sum(-match, absent);
}

float cell_presence(const struct cell *cell, float complex gain)
{
    const float match = data_match(cell, gain);
    const float data =
        cell->known != 0 ? cell->known * match : log_sum(match, -match) - (float)M_LN2;
    return data + 2 * cell->pilot_level * projection(cell->pilot, gain) -
           power_of(gain) * cell_energy(cell);
}

static float expected_symbol(const struct cell *cell, float complex gain)
{
    return cell->known != 0 ? cell->known : tanhf(data_match(cell, gain));
}

/* The cell with its modulation undone: on average, the gain times the cell's energy. */
static float complex unmodulated(const struct cell *cell, float symbol)
{
    return cell->pilot_level * cell->pilot + cell->data_level * symbol * cell->data;
}

/* Given a gain of 0, it uses only the pilot and the known symbols. */
static float complex mean_gain(const struct cell *cells, size_t count, float complex gain)
{
    float complex sum = 0;
    float energy = 0;
    for (const struct cell *cell = cells; cell < cells + count; cell++) {
        sum += unmodulated(cell, expected_symbol(cell, gain));
        const bool blind = gain == 0 && cell->known == 0;
        energy += blind ? cell->pilot_level * cell->pilot_level : cell_energy(cell);
    }
    return energy > 0 ? sum / energy : 0;
}

/* One Newton step: a weighted parabola through the phase errors. */
static void refine_chirp(const struct cell *cells, size_t count, float complex gain,
                         struct chirp *chirp)
{
    double moment[5] = {0};
    double error[3] = {0};
    for (const struct cell *cell = cells; cell < cells + count; cell++) {
        const float symbol = expected_symbol(cell, gain);
        const double weight =
            power_of(gain) * power_of(complex_of(cell->pilot_level, cell->data_level * symbol));
        const double across = cimagf(unmodulated(cell, symbol) * conjf(gain));
        double time_power = 1;
        for (unsigned i = 0; i < 5; i++) {
            moment[i] += weight * time_power;
            if (i < 3) {
                error[i] += across * time_power;
            }
            time_power *= cell->time_s - chirp->epoch_s;
        }
    }
    if (!(moment[0] > 0)) {
        return;
    }
    /* The constant phase is eliminated, and left to the gain. */
    const double linear = moment[2] - moment[1] * moment[1] / moment[0];
    const double mixed = moment[3] - moment[1] * moment[2] / moment[0];
    const double square = moment[4] - moment[2] * moment[2] / moment[0];
    const double linear_error = error[1] - moment[1] * error[0] / moment[0];
    const double square_error = error[2] - moment[2] * error[0] / moment[0];
    const double determinant = linear * square - mixed * mixed;
    if (determinant > 1e-9 * linear * square) {
        chirp->frequency_hz +=
            (square * linear_error - mixed * square_error) / (2 * M_PI * determinant);
        chirp->drift_hz_per_s +=
            (linear * square_error - mixed * linear_error) / (M_PI * determinant);
    }
}

static void remove_chirp(const struct cell *cells, size_t count, const struct chirp *chirp,
                         struct cell *steady)
{
    for (size_t i = 0; i < count; i++) {
        const float complex turn = phasor_of(-chirp_cycles(chirp, cells[i].time_s));
        steady[i] = cells[i];
        steady[i].pilot *= turn;
        steady[i].data *= turn;
    }
}

/* Each cell's gain comes from its neighbours alone, so that it cannot vouch for itself and windows
 * of any width can be compared. */
static void follow_gain(const struct cell *cells, size_t count, size_t half_width,
                        float complex *gains)
{
    float complex sum = 0;
    float energy = 1e-9F;
    const float memory = 1 - 1.5F / (float)half_width;
    for (size_t i = 0; i < count; i++) {
        gains[i] = sum / energy;
        sum = memory * sum + unmodulated(&cells[i], expected_symbol(&cells[i], gains[i]));
        energy = memory * energy + cell_energy(&cells[i]) + 1e-9F;
    }
    for (unsigned round = 0; round < TRACKING_ROUNDS; round++) {
        float complex plain[COHERENT_MAX_CELLS];
        for (size_t i = 0; i < count; i++) {
            plain[i] = unmodulated(&cells[i], expected_symbol(&cells[i], gains[i]));
        }
        for (size_t i = 0; i < count; i++) {
            sum = 0;
            energy = 1e-9F;
            const size_t end = smaller_size(count, i + half_width);
            for (size_t j = i - smaller_size(i, half_width); j < end; j++) {
                const float weight = j == i ? 0 : (float)(half_width - (j > i ? j - i : i - j));
                sum += weight * plain[j];
                energy += weight * cell_energy(&cells[j]);
            }
            gains[i] = sum / energy;
        }
    }
}

static double total_presence(const struct cell *cells, size_t count, const float complex *gains)
{
    double sum = 0;
    for (size_t i = 0; i < count; i++) {
        sum += cell_presence(&cells[i], gains[i]);
    }
    return sum;
}

void coherent_fit(const struct cell *cells, size_t count, struct carrier *carrier)
{
    struct cell steady[COHERENT_MAX_CELLS];
    carrier->count = count;
    carrier->chirp = (struct chirp){.epoch_s = (cells[0].time_s + cells[count - 1].time_s) / 2};
    float complex gain = mean_gain(cells, count, mean_gain(cells, count, 0));
    memcpy(steady, cells, count * sizeof *cells);
    for (unsigned round = 0; round < CHIRP_ROUNDS; round++) {
        refine_chirp(steady, count, gain, &carrier->chirp);
        remove_chirp(cells, count, &carrier->chirp, steady);
        gain = mean_gain(steady, count, mean_gain(steady, count, gain));
    }
    for (size_t i = 0; i < count; i++) {
        carrier->times_s[i] = cells[i].time_s;
        carrier->gains[i] = gain;
    }

    double best = total_presence(steady, count, carrier->gains);
    for (size_t i = 0; i < sizeof window_shares / sizeof window_shares[0]; i++) {
        float complex gains[COHERENT_MAX_CELLS];
        follow_gain(steady, count, 2 + (size_t)(window_shares[i] * (double)count), gains);
        const double presence = total_presence(steady, count, gains);
        if (presence > best + window_margin) {
            best = presence;
            memcpy(carrier->gains, gains, count * sizeof *gains);
        }
    }

    float power = 0;
    float energy = 1e-9F;
    for (size_t i = 0; i < count; i++) {
        power += power_of(carrier->gains[i]) * cell_energy(&cells[i]);
        energy += cell_energy(&cells[i]);
    }
    carrier->power = power / energy;
}

float complex carrier_gain(const struct carrier *carrier, size_t index)
{
    return carrier->gains[index] *
           phasor_of(chirp_cycles(&carrier->chirp, carrier->times_s[index]));
}

void carrier_render(const struct carrier *carrier, const struct chirp *removed,
                    const struct series *series)
{
    size_t next = 1;
    for (size_t i = 0; i < series->count; i++) {
        const double time_s = series->start_s + (double)i / series->rate_hz;
        while (next + 1 < carrier->count && carrier->times_s[next] < time_s) {
            next++;
        }
        const double before_s = carrier->times_s[next - 1];
        const float along =
            (float)clamp((time_s - before_s) / (carrier->times_s[next] - before_s), 0, 1);
        series->samples[i] = carrier->gains[next - 1] * (1 - along) + carrier->gains[next] * along;
    }
    const struct chirp whole = chirp_product(removed, &carrier->chirp);
    const struct chirp opposite = {whole.epoch_s, -whole.frequency_hz, -whole.drift_hz_per_s};
    chirp_remove(&opposite, series, series->samples);
}
