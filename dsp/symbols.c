#include "dsp/symbols.h"

#include "dsp/arithmetic.h"

#include <string.h>

void symbols_sum(const struct symbols *symbols, unsigned path, const struct chirp *chirp,
                 struct piece sums[MAX_SYMBOLS])
{
    memset(sums, 0, MAX_SYMBOLS * sizeof *sums);
    for (size_t i = 0; i < symbols_piece_count(symbols); i++) {
        piece_add(&sums[i / symbols->pieces_per_symbol], &symbols->pieces[path][i],
                  phasor_of(-chirp_cycles(chirp, symbols->start_s + (double)i * symbols->piece_s)));
    }
}
