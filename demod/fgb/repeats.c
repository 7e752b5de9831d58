#include "demod/fgb/repeats.h"

#include "demod/soft_bch.h"

#include <math.h>

/* A beacon moves by a few hertz between bursts, and a warming dongle by tens. */
static const double frequency_reach_hz = 100;
/* An ELT(DT) repeats every 5 s at first. What is nearer in time is the same burst seen again. */
static const double least_gap_s = 2;
static const double longest_gap_s = 600;
/* Log-likelihoods that two bursts share a first field, and a mode. At 26.5 dB-Hz repeats give about
 * 18 and 2, and unrelated bursts -20 and -10. */
static const double least_field_agreement = 0;
static const double least_mode_agreement = -5;
/* That a data bit differs, if a burst has another position or comes from a similar beacon. */
static const double change_per_bit = 0.2;
/* Below this a burst surely stopped at bit 112. */
static const float cut_short_llr = -3;
/* Strict, because the next burst will settle any doubt. */
static const double error_limit = 1e-4;

static double agreement(const float *a, const float *b, unsigned first, unsigned last)
{
    double sum = 0;
    for (unsigned bit = first; bit <= last; bit++) {
        sum += log1p(0.9999 * tanhf(a[bit] / 2) * tanhf(b[bit] / 2));
    }
    return sum;
}

static bool may_be_repeats(const float *a, const float *b)
{
    return agreement(a, b, FGB_SYNC_BITS - 7, FGB_SYNC_BITS) >= least_mode_agreement &&
           agreement(a, b, FGB_FIELD1_FIRST, FGB_FIELD1_LAST) >= least_field_agreement;
}

/* Whether a burst is likelier to hold this codeword than a changed one. */
static bool bears_out(const struct bch_code *code, const float *llr, const uint8_t bits[BITS_SIZE])
{
    const unsigned data_bits = code->length - code->parity_bits;
    const float bias = (float)log((1 - change_per_bit) / change_per_bit);
    float biased[FGB_LONG_BITS + 1] = {0};
    double own = code->parity_bits * M_LN2;
    for (unsigned i = 0; i < code->length; i++) {
        const unsigned bit = code->first_bit + i;
        const float sign = bits[bit] != 0 ? 1 : -1;
        biased[bit] = llr[bit] + (i < data_bits ? sign * bias : 0);
        own -= log1p(exp(fmin(30, -sign * biased[bit])));
    }
    uint8_t scratch[BITS_SIZE] = {0};
    const struct soft_bch_result all = soft_bch_decode(
        &(struct soft_bch_request){.code = code, .llr = biased, .budget = 1000}, scratch);
    return own > log(all.best + all.rivals) + data_bits * log(1 - change_per_bit);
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
        if (!bears_out(&bch_fgb1, soft->llr, frame->bits)) {
            return false;
        }
        if (is_long && frame->complete &&
            (soft->long_llr < cut_short_llr || !bears_out(&bch_fgb2, soft->llr, frame->bits))) {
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
            !may_be_repeats(earlier->soft.llr, burst->soft.llr)) {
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
