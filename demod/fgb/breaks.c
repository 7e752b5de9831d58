#include "demod/fgb/breaks.h"

#include "demod/fgb/fields.h"
#include "demod/fgb/validate.h"

#include <math.h>
#include <string.h>

enum { FIELDS = 2, QUICK_BUDGET = 10 /* codewords, to see if an account is worth a proper look */ };

/* An account with less than this share of the frame's weight is passed over. */
static const double negligible_share = 1e-7;
/* So is one that would have less than this even if it made a perfect codeword. Few do. */
static const double least_possible_share = 1e-5;
/* A slip near either end of the first field can leave a codeword, for the code is cyclic. One deep
 * in it leaves random bits, which FGB_FOREIGN_WEIGHT allows for up to about these odds. */
enum { CYCLIC_REACH = 8 };
static const double least_deep_odds = 1e-3;
/* For bits that gave no frame: the odds that an account needs to be tried, and how many times
 * likelier it has to be than the bits as they are. */
static const double least_mending_odds = 1e-4;
static const double mending_ratio = 10;

struct scales {
    const struct fgb_soft_bits *heard;
    enum mode mode;
    const uint8_t *bits;
    struct soft_bch_result own[FIELDS]; /* of those bits and their rivals, if nothing broke */
    double negligible;
    double right[FIELDS];
    double wrong[FIELDS];
};

static bool differ(const struct fgb_soft_bits *a, const struct fgb_soft_bits *b,
                   const struct bch_code *code)
{
    for (unsigned bit = code->first_bit; bit < code->first_bit + code->length; bit++) {
        if (a->llr[bit] != b->llr[bit]) {
            return true;
        }
    }
    return false;
}

/* A quick look leaves out the priors, and so never weighs less. */
static struct soft_bch_result weigh_field(const struct scales *scales,
                                          const struct fgb_soft_bits *sent, unsigned field,
                                          bool quickly)
{
    if (!differ(sent, scales->heard, field == 0 ? &bch_fgb1 : &bch_fgb2)) {
        return scales->own[field];
    }
    const double first_prior = quickly ? 1 : message_prior(GENERATION_FGB, scales->bits, false);
    struct soft_bch_request request =
        field == 0 ? fgb_field1_request(sent) : fgb_field2_request(sent, &first_prior);
    if (quickly) {
        request.prior = NULL;
        request.budget = QUICK_BUDGET;
    }
    return soft_bch_weigh(&request, scales->bits);
}

static double total_of(struct soft_bch_result result)
{
    return result.best + result.rivals;
}

/* The second field counts only in favour of the first, for it may be missing. */
static void add(struct scales *scales, double odds, struct soft_bch_result first,
                struct soft_bch_result second, double support)
{
    scales->right[0] += odds * first.best * support;
    scales->wrong[0] += odds * first.rivals * support;
    scales->right[1] += odds * first.best * second.best;
    scales->wrong[1] += odds * first.best * second.rivals;
}

static double odds_with_sync(const struct fgb_account *account, const struct fgb_soft_bits *heard,
                             const struct fgb_soft_bits *sent, enum mode mode)
{
    return account->first > FGB_SYNC_BITS ? account->odds
                                          : account->odds * exp(fgb_sync_evidence(sent, mode, 0) -
                                                                fgb_sync_evidence(heard, mode, 0));
}

static void weigh_account(void *context, const struct fgb_account *account)
{
    struct scales *scales = context;
    if (account->odds < least_deep_odds && account->first > FGB_FIELD1_FIRST + CYCLIC_REACH &&
        account->first < FGB_FIELD1_LAST - CYCLIC_REACH) {
        return;
    }
    const struct fgb_soft_bits sent = fgb_account_bits(account, scales->heard);
    const double odds = odds_with_sync(account, scales->heard, &sent, scales->mode);
    const double support = fmax(1, total_of(weigh_field(scales, &sent, 1, true)));
    if (odds * total_of(weigh_field(scales, &sent, 0, true)) * support > scales->negligible) {
        add(scales, odds, weigh_field(scales, &sent, 0, false),
            weigh_field(scales, &sent, 1, false), support);
    }
}

static double share_of(double wrong, double right)
{
    return wrong > 0 ? wrong / (wrong + right) : 0;
}

static struct fgb_risk weigh_accounts(struct scales *scales, const struct fgb_fit *fit,
                                      double least_odds)
{
    add(scales, 1, scales->own[0], scales->own[1], fmax(1, total_of(scales->own[1])));
    fgb_list_accounts(fit, least_odds, weigh_account, scales);
    struct fgb_risk risk = {.field1 = share_of(scales->wrong[0], scales->right[0])};
    if (scales->bits[FGB_FORMAT_BIT] != 0) {
        risk.field2 = fgb_second_field_is_free(scales->bits)
                          ? fgb_uncoded_risk(fit, FGB_LONG_BITS)
                          : share_of(scales->wrong[1], scales->right[1]);
    }
    return risk;
}

/* The weight that the hard decisions would have if they were a codeword. */
static double ceiling_of(const struct fgb_soft_bits *soft, const struct bch_code *code)
{
    double weight = ldexp(1, (int)code->parity_bits);
    for (unsigned bit = code->first_bit; bit < code->first_bit + code->length; bit++) {
        weight /= 1 + exp(-fabs((double)soft->llr[bit]));
    }
    return weight;
}

struct fgb_risk fgb_weigh_breaks(const struct fgb_soft_bits *soft, const struct fgb_fit *fit,
                                 const struct frame *frame, struct fgb_weights weights)
{
    const double own = weights.field1 * fmax(1, weights.field2);
    const double ceiling = ceiling_of(soft, &bch_fgb1) * fmax(1, ceiling_of(soft, &bch_fgb2));
    struct scales scales = {.heard = soft,
                            .mode = frame->mode,
                            .bits = frame->bits,
                            .own = {{.best = weights.field1}, {.best = weights.field2}},
                            .negligible = negligible_share * own};
    /* After a splice the second field is as good as ever, and the first is random bits. */
    scales.wrong[0] = fit->splice_odds * fmax(1, weights.field2);
    return weigh_accounts(&scales, fit, least_possible_share * own / ceiling);
}

struct slip_search {
    const struct fgb_soft_bits *heard;
    enum mode mode;
    double likeliest;
    struct fgb_account account;
    uint8_t bits[BITS_SIZE];
};

/* The weight of the best message that some soft bits give. `faulty` lets a field be no codeword. */
static double decode(const struct fgb_soft_bits *soft, bool faulty, uint8_t bits[BITS_SIZE])
{
    const struct soft_bch_request first = fgb_field1_request(soft);
    const double weight = soft_bch_decode(&first, bits).best + (faulty ? FGB_FOREIGN_WEIGHT : 0);
    if (bits[FGB_FORMAT_BIT] == 0 || fgb_second_field_is_free(bits)) {
        return weight;
    }
    const double first_prior = message_prior(GENERATION_FGB, bits, false);
    const struct soft_bch_request second = fgb_field2_request(soft, &first_prior);
    return weight * (soft_bch_decode(&second, bits).best + FGB_BROKEN_FIELD2_WEIGHT);
}

static void try_account(void *context, const struct fgb_account *account)
{
    struct slip_search *search = context;
    const struct fgb_soft_bits sent = fgb_account_bits(account, search->heard);
    uint8_t bits[BITS_SIZE] = {0};
    const double weight =
        odds_with_sync(account, search->heard, &sent, search->mode) * decode(&sent, false, bits);
    if (weight > search->likeliest) {
        search->likeliest = weight;
        search->account = *account;
        memcpy(search->bits, bits, sizeof bits);
    }
}

static struct fgb_slip find_by_codes(const struct fgb_soft_bits *soft, const struct fgb_fit *fit,
                                     enum mode mode)
{
    struct slip_search search = {.heard = soft, .mode = mode};
    search.likeliest = mending_ratio * decode(soft, true, search.bits);
    fgb_list_accounts(fit, least_mending_odds, try_account, &search);
    if (search.account.odds == 0) {
        return (struct fgb_slip){0};
    }
    const double first_prior = message_prior(GENERATION_FGB, search.bits, false);
    const struct soft_bch_request requests[FIELDS] = {fgb_field1_request(soft),
                                                      fgb_field2_request(soft, &first_prior)};
    struct scales scales = {.heard = soft,
                            .mode = mode,
                            .bits = search.bits,
                            .own = {soft_bch_weigh(&requests[0], search.bits),
                                    soft_bch_weigh(&requests[1], search.bits)},
                            .negligible = negligible_share * search.likeliest};
    scales.wrong[0] = FGB_FOREIGN_WEIGHT;
    scales.wrong[1] = scales.own[0].best * FGB_BROKEN_FIELD2_WEIGHT;
    return (struct fgb_slip){
        .account = search.account,
        .risk = weigh_accounts(&scales, fit, least_possible_share * search.account.odds)};
}

/* A break in the sync word misplaces the whole frame. Without the bits before it, the rest of the
 * word and the codes can place the frame again. */
static struct fgb_account before_broken_sync(const struct fgb_fit *fit)
{
    struct fgb_account account = {.first = 1};
    for (unsigned bit = 2; bit <= FGB_SYNC_BITS; bit++) {
        if (fit->breaks[bit] > fmax(account.odds, FGB_LIKELY_BREAK)) {
            account.last = bit;
            account.odds = fit->breaks[bit];
        }
    }
    return account;
}

struct fgb_slip fgb_find_slip(const struct fgb_opinions *opinions,
                              const struct fgb_reading *reading)
{
    const struct fgb_slip slip =
        isfinite(reading->verdict.evidence)
            ? find_by_codes(&opinions->soft[OPINION_BEST], &opinions->fit, reading->frame.mode)
            : (struct fgb_slip){0};
    if (reading->verdict.accepted || (slip.account.odds > 0 && slip.risk.field1 < 0.5)) {
        return slip;
    }
    return (struct fgb_slip){.account = before_broken_sync(&opinions->fit)};
}

struct cut fgb_account_cut(const struct fgb_account *account, double start, double bit_length)
{
    return (struct cut){.first = llround(start + (account->first - 1.0) * bit_length),
                        .end = llround(start + account->last * bit_length),
                        .lost = llround(account->lost * bit_length)};
}
