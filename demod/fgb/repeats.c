#include "demod/fgb/repeats.h"

#include "demod/soft_bch.h"

#include <math.h>

/* A beacon moves by a few hertz between bursts, and a warming dongle by tens. */
static const double frequency_reach_hz = 100;
/* An ELT(DT) repeats every 5 s at first. What is nearer in time is the same burst seen again. */
static const double least_gap_s = 2;
static const double longest_gap_s = 600;
/* Log-likelihood that two bursts share a first field. At 26.5 dB-Hz repeats give about 25. */
static const double least_agreement = 5;
/* Log-probability that each burst, on its own, must give the combined codeword. The second field
 * is held tighter, because it changes when the beacon moves. */
static const double least_field1_support = -16;
static const double least_field2_support = -7;
/* Strict, because the next burst will settle any doubt. */
static const double error_limit = 1e-4;

static double agreement(const struct fgb_soft_bits *a, const struct fgb_soft_bits *b)
{
    double sum = 0;
    for (unsigned bit = 1; bit <= FGB_FIELD1_LAST; bit++) {
        const double term = log1p(0.9999 * tanhf(a->llr[bit] / 2) * tanhf(b->llr[bit] / 2));
        /* Every beacon has the sync word, so it can only tell against: the mode differs. */
        sum += bit > FGB_SYNC_BITS ? term : fmin(0, term + 0.5);
    }
    return sum;
}

static double support(const struct bch_code *code, const float *llr, const uint8_t bits[BITS_SIZE])
{
    uint8_t scratch[BITS_SIZE] = {0};
    const struct soft_bch_result all = soft_bch_decode(
        &(struct soft_bch_request){.code = code, .llr = llr, .budget = 1000}, scratch);
    double likelihood = code->parity_bits * M_LN2;
    for (unsigned bit = code->first_bit; bit < code->first_bit + code->length; bit++) {
        likelihood -= log1p(exp(fmin(30, bits[bit] != 0 ? -llr[bit] : llr[bit])));
    }
    return likelihood - log(all.best + all.rivals);
}

/* Decodes the sum of the first `count` members, as far as each of them bears it out. */
static bool decode_sum(const struct fgb_repeat *const *members, unsigned count, struct frame *frame)
{
    struct fgb_soft_bits sum = {0};
    for (unsigned i = 0; i < count; i++) {
        for (unsigned bit = 1; bit <= FGB_LONG_BITS; bit++) {
            sum.llr[bit] += members[i]->soft.llr[bit];
        }
        sum.long_llr += members[i]->soft.long_llr;
    }
    if (!fgb_validate_within(&sum, error_limit, frame).accepted) {
        return false;
    }
    const float *latest = members[0]->soft.llr;
    const bool is_long = frame->bits[FGB_FORMAT_BIT] != 0;
    for (unsigned i = 0; i < count; i++) {
        const struct fgb_soft_bits *soft = &members[i]->soft;
        if (support(&bch_fgb1, soft->llr, frame->bits) < least_field1_support) {
            return false;
        }
        if (is_long && frame->complete &&
            (soft->long_llr < 0 ||
             support(&bch_fgb2, soft->llr, frame->bits) < least_field2_support)) {
            frame->complete = false;
            hard_decisions(latest, FGB_FIELD2_FIRST, FGB_LONG_BITS, frame->bits);
        }
    }
    const unsigned vouched = is_long && frame->complete ? FGB_LONG_BITS : FGB_FIELD1_LAST;
    frame->corrected_bits = count_corrections(latest, FGB_FIELD1_FIRST, vouched, frame->bits);
    frame->bursts = count;
    return true;
}

/* Lists the burst and then its repeats, latest first. Returns how many. `slot` is where it belongs:
 * in place of an earlier look at the same burst, if there is one. */
static unsigned find_members(struct fgb_repeats *repeats, const struct fgb_repeat *burst,
                             const struct fgb_repeat **members, struct fgb_repeat **slot)
{
    unsigned count = 0;
    members[count++] = burst;
    *slot = NULL;
    for (size_t back = 1; back <= repeats->stored && back <= FGB_REPEATS_CAPACITY; back++) {
        struct fgb_repeat *earlier =
            &repeats->bursts[(repeats->stored - back) % FGB_REPEATS_CAPACITY];
        if (fabs(earlier->frequency_hz - burst->frequency_hz) > frequency_reach_hz ||
            burst->time_s - earlier->time_s > longest_gap_s ||
            agreement(&earlier->soft, &burst->soft) < least_agreement) {
            continue;
        }
        if (fabs(burst->time_s - earlier->time_s) < least_gap_s) {
            *slot = earlier;
        } else if (count < FGB_REPEATS_MAX_BURSTS &&
                   members[count - 1]->time_s - earlier->time_s >= least_gap_s) {
            members[count++] = earlier;
        }
    }
    return count;
}

bool fgb_repeats_combine(struct fgb_repeats *repeats, const struct fgb_repeat *burst,
                         struct frame *frame)
{
    const struct fgb_repeat *members[FGB_REPEATS_MAX_BURSTS];
    struct fgb_repeat *slot = NULL;
    const unsigned available = find_members(repeats, burst, members, &slot);

    /* As few as will do: the fewer, the less the position can have changed. */
    bool decoded = false;
    for (unsigned count = 2; count <= available && !(decoded && frame->complete); count++) {
        struct frame trial = *frame;
        if (decode_sum(members, count, &trial) && (trial.complete || !decoded)) {
            *frame = trial;
            decoded = true;
        }
    }
    if (slot == NULL) {
        slot = &repeats->bursts[repeats->stored++ % FGB_REPEATS_CAPACITY];
    }
    *slot = *burst;
    return decoded;
}
