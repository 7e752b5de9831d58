#include "dsp/differential.h"

#include "dsp/arithmetic.h"

#include <string.h>

/* The share of a symbol's power that is taken to be noise, since the gain is not quite constant. */
static const float unsteadiness = 0.06F;

/* For a Gaussian gain of unknown phase, the log-likelihood of bit b is |r + b d|^2 / E, where r is
 * all that is known and E is the energy of the whole. The ratio is therefore 4 Re(d conj(r)) / E.
 */
static float bit_llr(const struct piece *sum, const float own_bits[MAX_RAILS], unsigned rail,
                     float complex neighbours, float neighbour_energy)
{
    float others[MAX_RAILS] = {own_bits[0], own_bits[1]};
    others[rail] = 0;
    const float complex known = neighbours + piece_unmodulated(sum, others);
    const float energy = sum->energy + neighbour_energy;
    if (!(sum->energy > 0)) {
        return 0;
    }
    const float ratio = (power_of(known) + power_of(sum->data[rail])) / energy;
    return 4 * projection(sum->data[rail], known) / energy / (1 + 1 / (1 + ratio)) /
           (1 + unsteadiness * ratio);
}

void differential_detect(const struct symbols *symbols, const struct chirp *chirp,
                         const struct symbol_values *bits, struct symbol_values *llr)
{
    memset(llr, 0, sizeof *llr);
    for (unsigned path = 0; path < symbols->paths; path++) {
        struct piece sums[MAX_SYMBOLS];
        symbols_sum(symbols, path, chirp, sums);
        for (size_t symbol = symbols->known; symbol < symbols->count; symbol++) {
            float complex neighbours = 0;
            float energy = 0;
            /* Pilots under unknown bits are too weak to be worth the risk of a turning gain. */
            for (size_t other = symbol - 1; !symbols->has_pilot && other <= symbol + 1;
                 other += 2) {
                if (other < symbols->count) {
                    neighbours += piece_unmodulated(&sums[other], bits->of[other]);
                    energy += sums[other].energy;
                }
            }
            for (unsigned rail = 0; rail < symbols->rails; rail++) {
                llr->of[symbol][rail] +=
                    bit_llr(&sums[symbol], bits->of[symbol], rail, neighbours, energy);
            }
        }
    }
}
