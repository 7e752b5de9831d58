/* The least reliable independent bits are the pivots. Whichever other ("free") bits are flipped,
 * one pattern of pivot flips then makes a codeword. Patterns of free flips are tried in order of
 * their odds, and each untried one is worth an average pivot pattern. */
#include "demod/soft_bch.h"

#include "dsp/ranking.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    MAX_PIVOTS = 48,
    PIVOT_BYTES = MAX_PIVOTS / 8,
    MAX_POSITIONS = SGB_BITS + SOFT_BCH_MAX_SLIPS,
    MAX_DEPTH = 10,
    LEADERS = 12,
};

/* Keeps products of odds within the range of a double. */
static const float llr_limit = 30.0F;

/* Each pass of the search goes this much further down in odds. */
static const double deepening = 0.05;
/* No pass goes below these odds. */
static const double lowest_floor = 1e-100;
/* A pass costs several times the one before, so the last has this many budgets to finish in. */
static const size_t last_pass_budgets = 16;
/* The search ends when the untried codewords weigh this little beside the best. */
static const double negligible = 1e-7;

/* One bit, or the run of them that a slip inverts. */
struct position {
    unsigned bit;
    unsigned last_bit;
    double odds;     /* that the hard decision is wrong */
    uint64_t pivots; /* that flip along with it */
};

struct pattern {
    double weight;
    uint64_t pivots;
    unsigned depth;
    uint16_t flipped[MAX_DEPTH]; /* indices of free positions */
};

struct search {
    struct position free[MAX_POSITIONS]; /* least reliable first */
    unsigned free_count;
    struct position pivot[MAX_PIVOTS];
    unsigned pivot_count;
    uint64_t base; /* the pivots to flip when no free bit is */

    double pivot_odds[PIVOT_BYTES][256];
    double mean_pivot_odds;
    double tail_odds[MAX_POSITIONS + 1]; /* of flipping any free bits from this index on */

    struct pattern leaders[LEADERS]; /* heaviest first */
    double others;
    double untried;
    size_t tried;
};

static int least_reliable_first(const void *left, const void *right)
{
    const struct position *a = left;
    const struct position *b = right;
    if (a->odds != b->odds) {
        return a->odds > b->odds ? -1 : 1;
    }
    return a->bit < b->bit || (a->bit == b->bit && a->last_bit < b->last_bit) ? -1 : 1;
}

/* Gaussian elimination over the pivots' syndromes. */
struct basis {
    uint64_t syndrome[MAX_PIVOTS];
    uint64_t pivots[MAX_PIVOTS];
};

/* Returns what is left of the syndrome, and in `pivots` those that explain the rest. */
static uint64_t reduce(const struct basis *basis, unsigned size, uint64_t syndrome,
                       uint64_t *pivots)
{
    *pivots = 0;
    for (unsigned i = 0; i < size; i++) {
        if ((syndrome ^ basis->syndrome[i]) < syndrome) {
            syndrome ^= basis->syndrome[i];
            *pivots ^= basis->pivots[i];
        }
    }
    return syndrome;
}

/* Each position's `pivots` is its syndrome for now. Returns how many there are. */
static unsigned list_positions(const struct soft_bch_request *request,
                               struct position all[MAX_POSITIONS])
{
    const struct bch_code *code = request->code;
    const unsigned last_bit = code->first_bit + code->length - 1;
    unsigned count = 0;
    uint64_t syndrome = 1;
    uint64_t run_syndrome = 0;
    for (unsigned bit = last_bit; bit >= code->first_bit; bit--) {
        const double odds = expf(-fminf(fabsf(request->llr[bit]), llr_limit));
        all[count++] =
            (struct position){.bit = bit, .last_bit = bit, .odds = odds, .pivots = syndrome};
        run_syndrome ^= syndrome;
        for (size_t i = 0; i < request->slip_count; i++) {
            if (request->slips[i].first_bit == bit) {
                all[count++] = (struct position){.bit = bit,
                                                 .last_bit = last_bit,
                                                 .odds = request->slips[i].odds,
                                                 .pivots = run_syndrome};
            }
        }
        syndrome <<= 1U;
        syndrome ^= code->generator * (syndrome >> code->parity_bits);
    }
    return count;
}

static void choose_pivots(struct search *search, const struct soft_bch_request *request,
                          const uint8_t *decisions)
{
    const struct bch_code *code = request->code;
    struct position all[MAX_POSITIONS];
    const unsigned count = list_positions(request, all);
    qsort(all, count, sizeof all[0], least_reliable_first);

    struct basis basis = {.syndrome = {0}, .pivots = {0}};
    for (unsigned i = 0; i < count; i++) {
        const unsigned size = search->pivot_count;
        const uint64_t rest = reduce(&basis, size, all[i].pivots, &all[i].pivots);
        if (rest == 0) {
            search->free[search->free_count++] = all[i];
        } else {
            basis.syndrome[size] = rest;
            basis.pivots[size] = all[i].pivots | (UINT64_C(1) << size);
            search->pivot[search->pivot_count++] = all[i];
        }
    }
    reduce(&basis, search->pivot_count, bch_remainder(code, decisions), &search->base);
}

static void tabulate_odds(struct search *search)
{
    search->mean_pivot_odds = 1;
    for (unsigned byte = 0; byte < PIVOT_BYTES; byte++) {
        search->pivot_odds[byte][0] = 1;
    }
    for (unsigned i = 0; i < search->pivot_count; i++) {
        double *table = search->pivot_odds[i / 8];
        const unsigned half = 1U << (i % 8);
        for (unsigned j = 0; j < half; j++) {
            table[half + j] = table[j] * search->pivot[i].odds;
        }
        search->mean_pivot_odds *= (1 + search->pivot[i].odds) / 2;
    }
    for (unsigned i = search->free_count; i-- > 0;) {
        const double tail = search->tail_odds[i + 1];
        search->tail_odds[i] = tail + search->free[i].odds * (1 + tail);
    }
}

static void weigh(struct search *search, struct pattern *pattern, double free_odds)
{
    double weight = free_odds;
    for (unsigned byte = 0; byte < PIVOT_BYTES; byte++) {
        weight *= search->pivot_odds[byte][(pattern->pivots >> (8 * byte)) & 0xFFU];
    }
    search->tried++;

    const double lightest = search->leaders[LEADERS - 1].weight;
    search->others += fmin(weight, lightest);
    if (weight > lightest) {
        pattern->weight = weight;
        ranking_insert(search->leaders, LEADERS, LEADERS, pattern, sizeof *pattern);
    }
}

/* Depth first, through every pattern of free flips whose odds are above the floor. */
static void explore(struct search *search, double floor, size_t budget)
{
    struct pattern pattern = {.pivots = search->base};
    for (unsigned i = 0; i < LEADERS; i++) {
        search->leaders[i] = pattern;
    }
    search->others = 0;
    search->untried = 0;
    search->tried = 0;

    double odds[MAX_DEPTH + 1] = {1};
    weigh(search, &pattern, 1);
    for (unsigned next = 0;; next++) {
        const double here = odds[pattern.depth];
        if (next < search->free_count && pattern.depth < MAX_DEPTH && search->tried < budget &&
            here * search->free[next].odds > floor) {
            pattern.flipped[pattern.depth++] = (uint16_t)next;
            pattern.pivots ^= search->free[next].pivots;
            odds[pattern.depth] = here * search->free[next].odds;
            weigh(search, &pattern, odds[pattern.depth]);
            continue;
        }
        search->untried += here * search->tail_odds[next] * search->mean_pivot_odds;
        if (pattern.depth == 0) {
            return;
        }
        next = pattern.flipped[--pattern.depth];
        pattern.pivots ^= search->free[next].pivots;
    }
}

static void invert(const struct position *position, uint8_t *bits)
{
    for (unsigned bit = position->bit; bit <= position->last_bit; bit++) {
        bits[bit] ^= 1U;
    }
}

static void apply(const struct search *search, const struct pattern *pattern, uint8_t *bits)
{
    for (unsigned i = 0; i < pattern->depth; i++) {
        invert(&search->free[pattern->flipped[i]], bits);
    }
    for (unsigned i = 0; i < search->pivot_count; i++) {
        if ((pattern->pivots >> i & 1U) != 0) {
            invert(&search->pivot[i], bits);
        }
    }
}

/* Two slips with the bits between them flipped can give the same codeword as none. Its patterns are
 * then no rivals of each other. */
static void merge_equal_leaders(struct search *search)
{
    uint8_t changes[LEADERS][BITS_SIZE] = {{0}};
    for (unsigned i = 0; i < LEADERS; i++) {
        apply(search, &search->leaders[i], changes[i]);
        for (unsigned earlier = 0; earlier < i; earlier++) {
            if (memcmp(changes[i], changes[earlier], BITS_SIZE) == 0) {
                search->leaders[earlier].weight += search->leaders[i].weight;
                search->leaders[i].weight = 0;
            }
        }
    }
}

struct soft_bch_result soft_bch_decode(const struct soft_bch_request *request,
                                       uint8_t bits[BITS_SIZE])
{
    const struct bch_code *code = request->code;
    hard_decisions(request->llr, code->first_bit, code->first_bit + code->length - 1, bits);
    struct search search = {0};
    choose_pivots(&search, request, bits);
    tabulate_odds(&search);

    double floor = search.free[0].odds;
    do {
        floor *= deepening;
        explore(&search, floor, last_pass_budgets * request->budget);
    } while (search.tried < request->budget && floor > lowest_floor &&
             search.untried > negligible * search.leaders[0].weight);

    if (request->slip_count > 0) {
        merge_equal_leaders(&search);
    }

    const double typical = request->prior != NULL ? request->typical_prior : 1;
    struct soft_bch_result result = {.best = 0,
                                     .rivals = typical * (search.others + search.untried)};
    unsigned winner = 0;
    for (unsigned i = 0; i < LEADERS; i++) {
        double weight = search.leaders[i].weight;
        if (request->prior != NULL && weight > negligible * result.best) {
            apply(&search, &search.leaders[i], bits);
            weight *= request->prior(request->context, bits);
            apply(&search, &search.leaders[i], bits);
        }
        result.rivals += fmin(weight, result.best);
        if (weight > result.best) {
            result.best = weight;
            winner = i;
        }
    }
    apply(&search, &search.leaders[winner], bits);

    const double unit = search.mean_pivot_odds * (1 + search.tail_odds[0]);
    return (struct soft_bch_result){.best = result.best / unit, .rivals = result.rivals / unit};
}

struct soft_bch_result soft_bch_weigh(const struct soft_bch_request *request,
                                      const uint8_t bits[BITS_SIZE])
{
    const struct bch_code *code = request->code;
    uint8_t likeliest[BITS_SIZE];
    memcpy(likeliest, bits, sizeof likeliest);
    const struct soft_bch_result all = soft_bch_decode(request, likeliest);
    if (memcmp(likeliest, bits, sizeof likeliest) == 0) {
        return all;
    }
    double own = ldexp(request->prior != NULL ? request->prior(request->context, bits) : 1,
                       (int)code->parity_bits);
    for (unsigned bit = code->first_bit; bit < code->first_bit + code->length; bit++) {
        const float llr = fmaxf(-llr_limit, fminf(request->llr[bit], llr_limit));
        own /= 1 + expf(bits[bit] != 0 ? -llr : llr);
    }
    return (struct soft_bch_result){.best = own, .rivals = all.best + fmax(all.rivals - own, 0)};
}

void hard_decisions(const float *llr, unsigned first, unsigned last, uint8_t *bits)
{
    for (unsigned bit = first; bit <= last; bit++) {
        bits[bit] = llr[bit] > 0;
    }
}

unsigned count_corrections(const float *llr, unsigned first, unsigned last, const uint8_t *bits)
{
    unsigned count = 0;
    for (unsigned bit = first; bit <= last; bit++) {
        count += bits[bit] != (llr[bit] > 0);
    }
    return count;
}

double bch_chance(const struct bch_code *code, unsigned errors)
{
    double patterns = 1;
    double ways = 1;
    for (unsigned i = 1; i <= errors; i++) {
        ways *= (double)(code->length + 1 - i) / i;
        patterns += ways;
    }
    return ldexp(patterns, -(int)code->parity_bits);
}
