#include "demod/arrival/replica.h"

#include "dsp/arithmetic.h"
#include "dsp/no_input.h"

#include <string.h>

/* Of a trait's spread: the step over which its effect on the waveform is measured. */
static const double probe_share = 0.05;

static void draw(const struct replica *replica, const double *traits, unsigned rail,
                 struct replica_entry table[REPLICA_MAX_ENTRIES])
{
    const struct replica_kind *kind = replica->kind;
    const unsigned points = 1U << kind->point_bits;
    for (unsigned pattern = 0; pattern < kind->patterns; pattern++) {
        float complex before = 0;
        for (unsigned point = 0; point <= points; point++) {
            const float complex sent = kind->value_at(replica, traits, rail, pattern, point);
            const float complex value = replica->inverted ? conjf(sent) : sent;
            if (point > 0) {
                table[pattern * points + point - 1] =
                    (struct replica_entry){.value = before, .rise = value - before};
            }
            before = value;
        }
    }
}

static void redraw(struct replica *replica)
{
    for (unsigned rail = 0; rail < replica->kind->rails; rail++) {
        draw(replica, replica->traits, rail, replica->table[rail]);
    }
}

void replica_begin(struct replica *replica, const struct band *band, const struct frame *frame)
{
    replica->kind = frame->generation == GENERATION_FGB ? &fgb_replica_kind : &sgb_replica_kind;
    replica->kind->describe(replica, band, frame);
    replica->inverted = frame->inverted;
    for (size_t i = 0; i < REPLICA_MAX_TRAITS; i++) {
        replica->traits[i] = replica->kind->traits[i].usual;
    }
    redraw(replica);
}

/* The curve is under a ten-thousandth of the slope, so one step inverts the clock. */
static double cell_at(const struct replica *replica, const double clock_s[TREND_TERMS],
                      double time_s)
{
    const double x = (time_s - clock_s[TREND_LEVEL]) / clock_s[TREND_SLOPE];
    return replica->middle_cell +
           replica->clocked_cells * (x - x * x * clock_s[TREND_CURVE] / clock_s[TREND_SLOPE]);
}

/* `cell` is where the block's first sample lies, and `step` is the cells in a sample. */
static void add_rail(const struct replica *replica, unsigned rail, double cell, double step,
                     struct replica_block *block)
{
    enum { FRACTION_BITS = 24 };
    const uint64_t one = UINT64_C(1) << FRACTION_BITS;
    const unsigned point_bits = replica->kind->point_bits;
    const double scale = (double)(one << point_bits);
    const uint64_t stride = (uint64_t)(step * scale);
    uint64_t position = (uint64_t)((cell + (double)block->first * step) * scale);
    for (size_t i = block->first; i < block->end; i++, position += stride) {
        const uint32_t point = (uint32_t)(position >> FRACTION_BITS);
        const uint32_t index = (uint32_t)replica->patterns[rail][point >> point_bits]
                                   << point_bits |
                               (point & ((1U << point_bits) - 1));
        const struct replica_entry entry = replica->table[rail][index];
        const float fraction = (float)(int32_t)(position & (one - 1)) / (float)one;
        block->values[i] += entry.value + fraction * entry.rise;
        block->rises[i] += entry.rise;
        block->entries[rail][i] = (uint16_t)index;
    }
}

void replica_render(const struct replica *replica, const double clock_s[TREND_TERMS],
                    double start_s, struct replica_block *block)
{
    const double cell = cell_at(replica, clock_s, start_s);
    const double step =
        (cell_at(replica, clock_s, start_s + band_seconds(REPLICA_BLOCK)) - cell) / REPLICA_BLOCK;
    block->first =
        (size_t)clamp(ceil(((double)replica->first_cell - cell) / step), 0, REPLICA_BLOCK);
    block->end = (size_t)clamp(floor(((double)replica->end_cell - cell) / step), 0, REPLICA_BLOCK);
    block->points_per_s = (float)(step * BAND_RATE_HZ * (1U << replica->kind->point_bits));
    memset(block->values, 0, sizeof block->values);
    memset(block->rises, 0, sizeof block->rises);
    for (unsigned rail = 0; rail < replica->kind->rails && block->first < block->end; rail++) {
        add_rail(replica, rail, cell - rail / 2.0, step, block);
    }
}

void replica_forget_misfits(struct replica *replica)
{
    memset(replica->misfits, 0, sizeof replica->misfits);
}

void replica_note_misfit(struct replica *replica, const struct replica_block *block,
                         const float complex left[REPLICA_BLOCK], float complex gain)
{
    const float weight = power_of(gain);
    for (unsigned rail = 0; rail < replica->kind->rails; rail++) {
        for (size_t i = block->first; i < block->end; i++) {
            struct replica_misfit *misfit = &replica->misfits[rail][block->entries[rail][i]];
            misfit->sum += left[i] * conjf(gain);
            misfit->weight += holds_input(left[i]) ? weight : 0;
        }
    }
}

/* The traits hardly interact, so each takes its own Gauss-Newton step. */
static double step_trait(const struct replica *replica, size_t which, double noise, double *value)
{
    const struct replica_kind *kind = replica->kind;
    const struct trait *trait = &kind->traits[which];
    double probed[REPLICA_MAX_TRAITS];
    memcpy(probed, replica->traits, sizeof probed);
    probed[which] += probe_share * trait->spread;

    /* Both are for the trait in units of its spread, and start with what the prior gives. */
    double pull = (trait->usual - *value) / trait->spread;
    double precision = 1;
    for (unsigned rail = 0; rail < kind->rails; rail++) {
        struct replica_entry table[REPLICA_MAX_ENTRIES];
        draw(replica, probed, rail, table);
        for (size_t i = 0; i < kind->patterns << kind->point_bits; i++) {
            const struct replica_entry *now = &replica->table[rail][i];
            const struct replica_misfit *misfit = &replica->misfits[rail][i];
            const float complex change =
                (table[i].value - now->value + (table[i].rise - now->rise) / 2) /
                (float)probe_share;
            pull += 2 * projection(misfit->sum, change) / noise;
            precision += 2 * misfit->weight * power_of(change) / noise;
        }
    }
    const double before = *value;
    *value = clamp(before + trait->spread * pull / precision, trait->least, trait->most);
    return fabs(*value - before) / trait->spread * sqrt(precision);
}

double replica_learn(struct replica *replica, double noise)
{
    double traits[REPLICA_MAX_TRAITS];
    memcpy(traits, replica->traits, sizeof traits);
    double largest = 0;
    for (size_t i = 0; i < replica->kind->trait_count && noise > 0; i++) {
        largest = fmax(largest, step_trait(replica, i, noise, &traits[i]));
    }
    memcpy(replica->traits, traits, sizeof traits);
    redraw(replica);
    return largest;
}
