#include "demod/fgb/validate.h"

#include "decoder/bits.h"
#include "decoder/decode.h"
#include "dsp/arithmetic.h"

#include <float.h>
#include <stdlib.h>
#include <string.h>

enum { SEARCH_BUDGET = 10000, LIKELY_SLIP_BITS = 3, MAX_SLIP_BITS = 20 };

/* Log-likelihood of the sync word against random bits; a perfect one gives 16.6. */
static const double least_sync_evidence = 4;
/* With this much, from the sync word or with the code too, a burst surely is a beacon's. */
static const double sure_evidence = 11;
/* A slip with lower odds is not worth decoding. */
static const double negligible_slip_odds = 1e-6;
/* How many positions of a burst that is no beacon get to pass for a sync word. */
static const double sync_trials = 100;
/* Of second fields with errors that noise does not explain, the share that has more than the code
 * can correct. */
static const double garbled_field2_share = 0.3;
/* That a beacon sends wrong bits in a field, when a cut could explain them too. */
static const double faulty_beacon_prior = 0.01;
/* A stream that broke once may have broken again unseen, and the codes are too short to rule that
 * out. This is about the share of mended frames that are wrong (docs/performance.md). */
static const double least_mended_error = 8e-5;
/* Bits 107 to 112 of a short message are vouched for if all are right but for this chance. */
static const double unprotected_error_limit = 1e-5;

/* The chance that random bits would have done as well; 1 for a failure. */
struct hard_chance {
    double frame;
    double field2; /* on its own; 0 for a short message */
};

enum { FIELD2_DATA_BITS = 26, SAMPLES = 8192, ENOUGH_MATCHES = 32 };

bool fgb_may_have_sync(const struct soft_bits *soft)
{
    return fmax(fgb_sync_evidence(soft, MODE_NORMAL, 0),
                fgb_sync_evidence(soft, MODE_SELF_TEST, 0)) > 0;
}

/* The odds, by the sync word alone, that the frame lies `slip` bits later or has the other mode.
 * `own` is the evidence for the frame as it stands. */
static double odds_of_sync_at(const struct soft_bits *soft, enum mode mode, double own, int slip)
{
    double odds = 0;
    for (enum mode other = 0; other < MODE_COUNT; other++) {
        odds += slip != 0 || other != mode ? exp(fgb_sync_evidence(soft, other, slip) - own) : 0;
    }
    return odds;
}

/* BCH codes are cyclic, so a frame that has slipped by a few bits often still passes. Each further
 * bit of slip halves the chance of that. */
static double chance_of_passing(int slip)
{
    return fmin(1, ldexp(1, LIKELY_SLIP_BITS - abs(slip)));
}

/* How the opinions divide their weight between a field's codeword and all else. */
struct scales {
    double right[OPINION_COUNT];
    double wrong[OPINION_COUNT];
};

/* The best opinion chooses the codeword, and the others weigh it. */
static struct scales decode_field(const struct opinions *opinions, struct soft_bch_request request,
                                  uint8_t bits[BITS_SIZE])
{
    const size_t second_budget = request.budget;
    struct scales scales = {0};
    for (enum opinion opinion = 0; opinion < OPINION_COUNT; opinion++) {
        request.llr = opinions->soft[opinion].llr;
        request.budget = opinion == OPINION_BEST ? SEARCH_BUDGET : second_budget;
        if (opinions->odds[opinion] > 0) {
            const struct soft_bch_result result = opinion == OPINION_BEST
                                                      ? soft_bch_decode(&request, bits)
                                                      : soft_bch_weigh(&request, bits);
            scales.right[opinion] = result.best;
            scales.wrong[opinion] = result.rivals;
        }
    }
    return scales;
}

/* Each opinion's odds grow with what it has explained, and carry on to the next field. */
static double error_probability_of(const struct scales *scales, double odds[OPINION_COUNT])
{
    double right = 0;
    double wrong = 0;
    for (enum opinion opinion = 0; opinion < OPINION_COUNT; opinion++) {
        wrong += odds[opinion] * scales->wrong[opinion];
        odds[opinion] *= scales->right[opinion];
        right += odds[opinion];
    }
    return wrong > 0 ? wrong / (wrong + right) : right > 0 ? 0 : 1;
}

/* With no code, each bit stands as it was heard, and every other pattern is a rival. */
static struct scales read_free_field2(const struct opinions *opinions, uint8_t bits[BITS_SIZE])
{
    hard_decisions(opinions->soft[OPINION_BEST].llr, FGB_FIELD2_FIRST, FGB_LONG_BITS, bits);
    const double sent = fgb_probability_of_long(&opinions->soft[OPINION_BEST]);
    struct scales scales = {0};
    for (enum opinion opinion = 0; opinion < OPINION_COUNT; opinion++) {
        double right = sent;
        for (unsigned bit = FGB_FIELD2_FIRST; bit <= FGB_LONG_BITS; bit++) {
            const double llr = opinions->odds[opinion] > 0 ? opinions->soft[opinion].llr[bit] : 0;
            right /= 1 + exp(bits[bit] != 0 ? -llr : llr);
        }
        scales.right[opinion] = right;
        scales.wrong[opinion] = 1 - right;
    }
    return scales;
}

static struct scales decode_field2(const struct opinions *opinions, uint8_t bits[BITS_SIZE])
{
    if (fgb_second_field_is_free(bits)) {
        return read_free_field2(opinions, bits);
    }
    const double first_field_prior = message_prior(GENERATION_FGB, bits, false);
    struct scales scales = decode_field(
        opinions, fgb_field2_request(&opinions->soft[OPINION_BEST], &first_field_prior), bits);
    const double sent = fgb_probability_of_long(&opinions->soft[OPINION_BEST]);
    scales.wrong[OPINION_BEST] += FGB_BROKEN_FIELD2_WEIGHT + FGB_RANDOM_PRIOR * (1 - sent) / sent;
    return scales;
}

/* How well all the messages that begin `slip` bits later explain the bits after their sync word.
 * The second field counts only in their favour, and as if every codeword were plausible. */
static double weigh_slipped_frames(const struct soft_bits *soft, int slip)
{
    struct soft_bits moved = {.long_llr = soft->long_llr};
    for (int bit = FGB_FIELD1_FIRST; bit <= FGB_LONG_BITS && bit + slip <= FGB_LONG_BITS; bit++) {
        moved.llr[bit] = soft->llr[bit + slip];
    }
    uint8_t bits[BITS_SIZE] = {0};
    const struct soft_bch_request first = fgb_field1_request(&moved);
    const struct soft_bch_request second = {
        .code = &bch_fgb2, .llr = moved.llr, .budget = first.budget};
    const struct soft_bch_result field1 = soft_bch_decode(&first, bits);
    const struct soft_bch_result field2 = soft_bch_decode(&second, bits);
    return (field1.best + field1.rivals) * fmax(1, field2.best + field2.rivals);
}

/* The weight of the other mode and of slipped frames, beside a first field whose own is `right`.
 * Where the sync word lay in a fade, the codes can still rule a slip out. */
static double weigh_other_syncs(const struct soft_bits *soft, enum mode mode, double right,
                                double support)
{
    const double own = fgb_sync_evidence(soft, mode, 0);
    double weight = 0;
    for (int slip = -MAX_SLIP_BITS; slip <= MAX_SLIP_BITS; slip++) {
        const double odds = odds_of_sync_at(soft, mode, own, slip);
        double passing = right * chance_of_passing(slip);
        if (slip != 0 && right > 1 && odds * chance_of_passing(slip) > negligible_slip_odds) {
            passing =
                passing * exp(-FGB_SYNC_LLR_LIMIT) + weigh_slipped_frames(soft, slip) / support;
        }
        weight += odds * passing;
    }
    return weight;
}

/* How much likelier the second field makes the frame. */
static double support_of(const struct opinions *opinions, const struct scales *field2,
                         enum opinion opinion)
{
    return fmax(1, fgb_probability_of_long(&opinions->soft[OPINION_BEST]) * field2->right[opinion]);
}

struct risk {
    double field1; /* with the mode, and the frame's position */
    double field2;
    double evidence;
    struct fgb_weights weights;
};

/* Posterior odds against the best codeword c (docs/algorithms.md, "Accepting a frame"):
 *     (sum over rivals r of P(y|r) P(r) + P(y|no beacon) P(no beacon)) / (P(y|c) P(c)) */
static struct risk decode_softly(const struct opinions *opinions, struct frame *frame)
{
    const struct soft_bits *best = &opinions->soft[OPINION_BEST];
    struct scales field1 = decode_field(opinions, fgb_field1_request(best), frame->bits);
    const bool is_long = frame->bits[FGB_FORMAT_BIT] != 0;
    const struct scales field2 =
        is_long ? decode_field2(opinions, frame->bits) : (struct scales){0};

    const double sync = fgb_sync_evidence(best, frame->mode, 0);
    const double support = support_of(opinions, &field2, OPINION_BEST);
    field1.wrong[OPINION_BEST] +=
        (FGB_FOREIGN_WEIGHT + FGB_RANDOM_PRIOR * sync_trials * exp(-sync)) / support;
    double odds[OPINION_COUNT];
    for (enum opinion opinion = 0; opinion < OPINION_COUNT; opinion++) {
        const struct soft_bits *soft = &opinions->soft[opinion];
        odds[opinion] =
            opinions->odds[opinion] * exp(fgb_sync_evidence(soft, frame->mode, 0) - sync);
        if (odds[opinion] > 0) {
            field1.wrong[opinion] += weigh_other_syncs(soft, frame->mode, field1.right[opinion],
                                                       support_of(opinions, &field2, opinion));
        }
    }
    struct risk risk = {
        .evidence = sync + log(field1.right[OPINION_BEST] * support + DBL_MIN),
        .weights = {.field1 = field1.right[OPINION_BEST], .field2 = field2.right[OPINION_BEST]},
    };
    risk.field1 = error_probability_of(&field1, odds);
    risk.field2 = is_long ? error_probability_of(&field2, odds) : 0;
    return risk;
}

/* How far the second field moves the first one's position; INFINITY if it has a fault. */
static double offset_deg(const uint8_t bits[BITS_SIZE], const struct message *coarse)
{
    struct message message;
    message_from_bits(&message, GENERATION_FGB, MODE_NORMAL, bits, true, 0);
    if (message_has_errors(&message)) {
        return INFINITY;
    }
    if (!message_has_position(coarse) || !message_has_position(&message)) {
        return 0;
    }
    return fmax(
        fabs(message.position.latitude_deg - coarse->position.latitude_deg),
        fabs(remainder(message.position.longitude_deg - coarse->position.longitude_deg, 360)));
}

/* A beacon puts the nearest coarse position in its first field, so its offsets are small. This is
 * the share of all second fields that are as sound, and as near. */
static double share_as_plausible(const uint8_t bits[BITS_SIZE])
{
    struct message coarse;
    message_from_bits(&coarse, GENERATION_FGB, MODE_NORMAL, bits, false, 0);
    const double own_deg = offset_deg(bits, &coarse);
    uint8_t other[BITS_SIZE];
    memcpy(other, bits, sizeof other);
    unsigned matches = 0;
    unsigned tried = 0;
    for (; tried < SAMPLES && matches < ENOUGH_MATCHES; tried++) {
        /* Multiples of the golden ratio cover the patterns evenly. */
        bits_write(other, FGB_FIELD2_FIRST, FGB_FIELD2_FIRST + FIELD2_DATA_BITS - 1,
                   (tried * UINT64_C(0x9E3779B97F4A7C15)) >> (64 - FIELD2_DATA_BITS));
        bch_encode(&bch_fgb2, other);
        matches += offset_deg(other, &coarse) <= own_deg;
    }
    return (matches + 1.0) / (tried + 1.0);
}

/* Random bits pass both BCH codes once in 125 tries, so the message has to earn the rest of its
 * credit by being one that random bits seldom give. */
static struct hard_chance hard_decode(const struct soft_bits *soft, uint8_t bits[BITS_SIZE])
{
    hard_decisions(soft->llr, FGB_FIELD2_FIRST, FGB_LONG_BITS, bits);
    const double field1 = correct_sure_bits(&bch_fgb1, soft->llr, bits);
    if (bits[FGB_FORMAT_BIT] == 0 || field1 == 1) {
        return (struct hard_chance){
            .frame = field1 == 1 || soft->long_llr > 0 ? 1 : FGB_FAULTLESS_SHARE * field1};
    }
    double field2 =
        fgb_second_field_is_free(bits) ? 1 : correct_sure_bits(&bch_fgb2, soft->llr, bits);
    field2 *= field2 < 1 ? share_as_plausible(bits) : 1;
    return (struct hard_chance){.frame = FGB_FAULTLESS_SHARE * field1 * field2, .field2 = field2};
}

/* Errors that noise does not explain are in the waveform itself, so every opinion sees them. */
static bool are_unanimous(const struct opinions *opinions, unsigned last_bit)
{
    uint8_t bits[BITS_SIZE];
    hard_decisions(opinions->soft[OPINION_BEST].llr, FGB_FIRST_MODE_BIT, last_bit, bits);
    for (enum opinion opinion = 0; opinion < OPINION_COUNT; opinion++) {
        if (opinions->odds[opinion] > 0 &&
            count_corrections(opinions->soft[opinion].llr, FGB_FIRST_MODE_BIT, last_bit, bits) >
                0) {
            return false;
        }
    }
    return true;
}

/* A break within the second field's parity looks like wrong bits in its data. */
static bool field2_may_have_broken(const struct burst_fit *fit)
{
    double breaks = 0;
    for (unsigned bit = FGB_FIELD2_FIRST; bit <= FGB_LONG_BITS; bit++) {
        breaks += fit->breaks[bit];
    }
    return fit->has_no_carrier || breaks > FGB_LIKELY_BREAK;
}

static void try_hard_decisions(const struct opinions *opinions, struct frame *frame,
                               struct risk *risk)
{
    const struct soft_bits *best = &opinions->soft[OPINION_BEST];
    uint8_t hard[BITS_SIZE];
    memcpy(hard, frame->bits, sizeof hard);
    const struct hard_chance chance = hard_decode(best, hard);
    const double field1 = chance.frame + weigh_other_syncs(best, frame->mode, 1, 1);
    const bool has_field2 = chance.field2 > 0 && chance.field2 < 1;
    const bool may_be_slip = has_field2 && field2_may_have_broken(&opinions->fit) &&
                             count_corrections(best->llr, FGB_FIELD2_FIRST,
                                               FGB_LONG_BITS - bch_fgb2.parity_bits, hard) > 0;
    if (field1 <= ACCEPTED_HARD_DECISION_CHANCE &&
        are_unanimous(opinions, has_field2 ? FGB_LONG_BITS : FGB_FIELD1_LAST)) {
        memcpy(frame->bits, hard, sizeof hard);
        *risk = (struct risk){
            .field1 = field1,
            .field2 = chance.field2 < 1 && !may_be_slip ? chance.field2 * garbled_field2_share : 1,
            .evidence = fgb_sync_evidence(best, frame->mode, 0) - log(chance.frame),
            .weights = {.field1 =
                            faulty_beacon_prior * (has_field2 ? chance.field2 : 1) / chance.frame,
                        .field2 = has_field2 ? faulty_beacon_prior / chance.field2 : 0},
        };
    }
}

void fgb_finish_frame(const struct soft_bits *soft, struct frame *frame)
{
    const bool is_long = frame->bits[FGB_FORMAT_BIT] != 0;
    const unsigned vouched = is_long && frame->complete ? FGB_LONG_BITS : FGB_FIELD1_LAST;
    frame->corrected_bits = count_corrections(soft->llr, FGB_FIELD1_FIRST, vouched, frame->bits);
    hard_decisions(soft->llr, vouched + 1, FGB_LONG_BITS, frame->bits);
    if (!is_long || (!frame->complete && soft->long_llr < 0)) {
        memset(frame->bits + FGB_SHORT_BITS + 1, 0, FGB_LONG_BITS - FGB_SHORT_BITS);
    }

    double unprotected_error = 0;
    for (unsigned bit = FGB_FIELD2_FIRST; !is_long && bit <= FGB_SHORT_BITS; bit++) {
        unprotected_error += 1 / (1 + exp(fabs((double)soft->llr[bit])));
    }
    frame->unprotected_bits_unsure = unprotected_error > unprotected_error_limit;
    frame->error_probability += frame->unprotected_bits_unsure ? 0 : unprotected_error;
}

/* With no code to help them, those bits need every opinion behind them, and no break near. */
static void cross_check_unprotected_bits(const struct opinions *opinions, struct frame *frame)
{
    if (frame->bits[FGB_FORMAT_BIT] != 0) {
        return;
    }
    frame->unprotected_bits_unsure |=
        fgb_uncoded_risk(&opinions->fit, FGB_SHORT_BITS) > unprotected_error_limit;
    for (enum opinion opinion = 0; opinion < OPINION_COUNT; opinion++) {
        frame->unprotected_bits_unsure |=
            opinions->odds[opinion] > 0 &&
            count_corrections(opinions->soft[opinion].llr, FGB_FIELD2_FIRST, FGB_SHORT_BITS,
                              frame->bits) > 0;
    }
}

/* How much of a frame a risk lets through: none, its first field, or both. */
static unsigned fields_within(double field1, double field2, double limit)
{
    return (unsigned)(field1 <= limit) + (unsigned)(field1 + field2 <= limit);
}

struct fgb_verdict fgb_validate(const struct opinions *opinions, double error_limit,
                                struct frame *frame)
{
    const struct soft_bits *best = &opinions->soft[OPINION_BEST];
    const double normal = fgb_sync_evidence(best, MODE_NORMAL, 0);
    const double self_test = fgb_sync_evidence(best, MODE_SELF_TEST, 0);
    frame->generation = GENERATION_FGB;
    frame->mode = self_test > normal ? MODE_SELF_TEST : MODE_NORMAL;
    frame->bursts = 1;
    frame->combined_span_s = 0;
    frame->complete = false;
    frame->unprotected_bits_unsure = false;
    frame->corrected_bits = 0;
    frame->error_probability = 1;
    frame->fit = FIT_UNKNOWN;
    memset(frame->bits, 0, sizeof frame->bits);
    for (unsigned bit = 1; bit <= FGB_SYNC_BITS; bit++) {
        frame->bits[bit] = fgb_sync_bit(frame->mode, bit);
    }
    if (!(fmax(normal, self_test) >= least_sync_evidence)) {
        return (struct fgb_verdict){.rejection = REJECTION_NO_SYNC, .evidence = -INFINITY};
    }

    struct risk risk = decode_softly(opinions, frame);
    if (risk.field1 + risk.field2 > error_limit) {
        try_hard_decisions(opinions, frame, &risk);
    }
    const unsigned unchecked = fields_within(risk.field1, risk.field2, error_limit);
    struct fgb_risk misfit = {0};
    if (unchecked > 0) {
        misfit = fgb_weigh_breaks(best, &opinions->fit, frame, risk.weights);
        fgb_risk_add(&misfit, opinions->fit.mending);
        misfit.field2 = frame->bits[FGB_FORMAT_BIT] != 0 ? misfit.field2 : 0;
    }
    risk.field1 += misfit.field1;
    risk.field2 += misfit.field2;
    /* A looser limit is for noise alone, whose odds are known exactly. */
    const unsigned fields = (unsigned)smaller_size(
        fields_within(risk.field1, risk.field2, error_limit),
        fields_within(misfit.field1, misfit.field2, ACCEPTED_ERROR_PROBABILITY));
    frame->complete = frame->bits[FGB_FORMAT_BIT] == 0 || fields == 2;
    frame->error_probability = fmin(1, risk.field1 + (frame->complete ? risk.field2 : 0));
    const bool is_poor = opinions->fit.doubts.is_poor || fields < unchecked;
    frame->fit = is_poor ? FIT_POOR : FIT_GOOD;
    fgb_finish_frame(best, frame);
    cross_check_unprotected_bits(opinions, frame);
    return (struct fgb_verdict){
        .accepted = fields > 0,
        .rejection = is_poor ? REJECTION_POOR_FIT : REJECTION_UNCERTAIN,
        .evidence = risk.evidence,
        .is_beacon = fmax(fmax(normal, self_test), risk.evidence) >= sure_evidence,
        .field2_error_probability = frame->complete ? risk.field2 : 0,
    };
}

void fgb_reading_mark_mended(struct fgb_reading *reading)
{
    struct frame *frame = &reading->frame;
    frame->fit = fit_once_mended(frame->fit);
    frame->error_probability = fmax(frame->error_probability, least_mended_error);
}

static unsigned fullness_of(const struct fgb_reading *reading)
{
    return !reading->verdict.accepted
               ? 0
               : 1U + reading->frame.complete + fgb_reading_is_sound(reading);
}

bool fgb_reading_beats(const struct fgb_reading *challenger, const struct fgb_reading *leader)
{
    const bool agree = memcmp(&challenger->frame.bits[FGB_FIELD1_FIRST],
                              &leader->frame.bits[FGB_FIELD1_FIRST], bch_fgb1.length) == 0;
    if (agree && fullness_of(challenger) != fullness_of(leader)) {
        return fullness_of(challenger) > fullness_of(leader);
    }
    return challenger->verdict.evidence > leader->verdict.evidence;
}

/* A wrong frame is judged to cost 100 misses, which gives the lenient limit. But a beacon stays at
 * one level for hours, so at no level may more than 1 frame in 4,000 be wrong. By measurement that
 * binds below the knee, and the line keeps under the limit that it allows there
 * (docs/algorithms.md, "The limit for a weak FGB"). */
double fgb_error_limit(double cn0_dbhz)
{
    const double strict_dbhz = 28.4;
    const double lenient_dbhz = 29.7;
    const double strict_limit = DOUBTFUL_ERROR_PROBABILITY;
    const double lenient_limit = 1e-2;
    const double along = fmax(0, fmin(1, (cn0_dbhz - strict_dbhz) / (lenient_dbhz - strict_dbhz)));
    return strict_limit * pow(lenient_limit / strict_limit, along);
}
