#include "dsp/symbols.h"

#include "dsp/arithmetic.h"

#include <string.h>

void symbols_sum(const struct symbols *symbols, unsigned path, const struct chirp *chirp,
                 struct piece sums[MAX_SYMBOLS])
{
    memset(sums, 0, MAX_SYMBOLS * sizeof *sums);
    for (size_t i = 0; i < symbols_piece_count(symbols); i++) {
        const struct piece *piece = &symbols->pieces[path][i];
        const float complex turn =
            phasor_of(-chirp_cycles(chirp, symbols->start_s + (double)i * symbols->piece_s));
        struct piece *sum = &sums[i / symbols->pieces_per_symbol];
        sum->pilot += turn * piece->pilot;
        sum->data[0] += turn * piece->data[0];
        sum->data[1] += turn * piece->data[1];
        sum->energy += piece->energy;
        sum->power += piece->power;
    }
}
