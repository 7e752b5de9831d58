#include "demod/fgb/breaks.h"

#include "dsp/arithmetic.h"

#include <stdlib.h>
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

typedef void account_callback(void *context, const struct fgb_account *account);

enum {
    SHIFTS = FGB_MOST_DOUBLED_BITS + 1 + FGB_MOST_LOST_BITS,
    ZONE_REACH = 2,     /* bits each way that are taken as one place */
    WIDEST_ZONE = 16,   /* no code could tell by how much the bits after a longer one slipped */
    UNCODED_REACH = 12, /* bits of the first field's parity that it takes to rule out a slip */
    UNSEEN_ZONE = 2,    /* bits that are taken as one place, for a break that did not show */
};

/* Odds that a break lost one whole bit, or doubled one. Each is divided by the number of bits. */
static const double lost_odds = 0.15;
static const double doubled_odds = 0.05;
/* The most that the end of a burst can say, as a log-likelihood: beacons do stop early, and fade.
 */
static const double end_llr_limit = 5;
/* Of the likeliest place's probability: what is less does not widen its zone. */
static const float zone_share = 0.01F;
/* That a break spoilt a bit beside it, which still looks sure. */
static const double spoilt_odds = 0.01;
/* A cut of whole bits may leave no trace where it is, and show only in a burst that ends early or
 * late. Every bit then holds a break with these odds, so that a burst which clearly lacks its last
 * bit has slipped somewhere by 3 to 1. */
static const double unseen_break_odds = 3e-3;
/* The end says so if it gives some shift these odds, which noise seldom does. A rare shift never
 * reaches them, and needs the end to say all that it can. */
static const double telling_shift_odds = 4;
/* That it is a bit out, since what follows a burst can spoil its last bit or pass for another. */
static const double next_shift_odds = 0.3;

struct scales {
    const struct soft_bits *heard;
    enum mode mode;
    const uint8_t *bits;
    struct soft_bch_result own[FIELDS]; /* of those bits and their rivals, if nothing broke */
    double negligible;
    double right[FIELDS];
    double wrong[FIELDS];
};

/* The log-likelihood that the modulation stopped `lost` bits before the end of either length. */
static double end_likelihood(const struct burst_fit *fit, int lost)
{
    double sum = 0;
    double at_short = 0;
    for (int bit = FGB_SHORT_BITS - FGB_MOST_LOST_BITS; bit <= FGB_LONG_BITS - lost; bit++) {
        sum += fit->modulation_llr[bit];
        at_short = bit == FGB_SHORT_BITS - lost ? sum : at_short;
    }
    return log_sum(at_short, sum);
}

static double shift_prior(int shift)
{
    const int lost = shift - FGB_MOST_DOUBLED_BITS;
    return lost > 0 ? lost_odds / lost : lost < 0 ? doubled_odds / -lost : 0;
}

/* For a break that is certain: the odds of each shift, from the most doubled to the most lost. */
static void weigh_shifts(const struct burst_fit *fit, double odds[SHIFTS])
{
    const double in_place = end_likelihood(fit, 0);
    double best = in_place;
    for (int i = 0; i < SHIFTS; i++) {
        odds[i] = end_likelihood(fit, i - FGB_MOST_DOUBLED_BITS);
        best = fmax(best, odds[i]);
    }
    for (int i = 0; i < SHIFTS; i++) {
        odds[i] = shift_prior(i) *
                  exp(fmax(odds[i], best - end_llr_limit) - fmax(in_place, best - end_llr_limit));
    }
}

/* Of one of the shifts in any one zone, with no break to be seen there. */
static double unseen_odds(const struct burst_fit *fit, const double shift_odds[SHIFTS], int shift)
{
    int likeliest = 0;
    for (int i = 1; i < SHIFTS; i++) {
        likeliest = shift_odds[i] > shift_odds[likeliest] ? i : likeliest;
    }
    const double telling =
        fmin(telling_shift_odds, 0.99 * exp(end_llr_limit) * shift_prior(likeliest));
    if (fit->fades || shift_odds[likeliest] < telling || abs(shift - likeliest) > 1 ||
        shift_odds[shift] == 0) {
        return 0;
    }
    return UNSEEN_ZONE * unseen_break_odds *
           fmax(shift_odds[shift], next_shift_odds * shift_odds[likeliest]);
}

/* Takes the likeliest place and its neighbours out of `breaks`. */
static struct fgb_account take_zone(float breaks[FGB_LONG_BITS + 1])
{
    unsigned middle = FGB_FIRST_MODE_BIT;
    for (unsigned bit = middle; bit <= FGB_LONG_BITS; bit++) {
        middle = breaks[bit] > breaks[middle] ? bit : middle;
    }
    const float least = zone_share * breaks[middle];
    struct fgb_account zone = {.first = middle, .last = middle};
    while (zone.first + ZONE_REACH > middle && breaks[zone.first - 1] > least) {
        zone.first--;
    }
    while (zone.last < smaller_size(middle + ZONE_REACH, FGB_LONG_BITS) &&
           breaks[zone.last + 1] > least) {
        zone.last++;
    }
    for (unsigned bit = zone.first; bit <= zone.last; bit++) {
        zone.odds = fmin(1, zone.odds + breaks[bit]);
        breaks[bit] = 0;
    }
    return zone;
}

/* Calls back with each whose odds are over `least_odds`, and with every suspect stretch. */
static void list_accounts(const struct burst_fit *fit, double least_odds,
                          account_callback *callback, void *context)
{
    struct fgb_account zones[FIT_MAX_SUSPECTS + FGB_LONG_BITS];
    size_t count = 0;
    for (size_t i = 0; i < fit->doubts.suspect_count; i++) {
        const struct suspect *suspect = &fit->doubts.suspects[i];
        zones[count] = (struct fgb_account){suspect->first, suspect->last, 0, suspect->odds};
        callback(context, &zones[count]);
        count += suspect->last < FGB_LONG_BITS && suspect->last - suspect->first < WIDEST_ZONE;
    }
    float breaks[FGB_LONG_BITS + 1];
    memcpy(breaks, fit->breaks, sizeof breaks);
    while ((zones[count] = take_zone(breaks)).odds > 0) {
        count++;
    }
    double shift_odds[SHIFTS];
    weigh_shifts(fit, shift_odds);
    for (size_t i = 0; i < count * SHIFTS; i++) {
        struct fgb_account account = zones[i / SHIFTS];
        account.lost = (int)(i % SHIFTS) - FGB_MOST_DOUBLED_BITS;
        account.odds *= shift_odds[i % SHIFTS];
        if (account.odds > least_odds) {
            callback(context, &account);
        }
    }
    for (int i = 0; i < SHIFTS; i++) {
        const double odds = unseen_odds(fit, shift_odds, i);
        for (unsigned bit = FGB_FIELD1_FIRST; odds > least_odds && bit < FGB_LONG_BITS;
             bit += UNSEEN_ZONE) {
            callback(context, &(struct fgb_account){.first = bit,
                                                    .last = bit + UNSEEN_ZONE - 1,
                                                    .lost = i - FGB_MOST_DOUBLED_BITS,
                                                    .odds = odds});
        }
    }
}

/* The soft bits as they were sent, by that account. */
static struct soft_bits account_bits(const struct fgb_account *account,
                                     const struct soft_bits *heard)
{
    struct soft_bits sent = *heard;
    for (int bit = (int)account->first; bit <= FGB_LONG_BITS; bit++) {
        const int at = bit - account->lost;
        sent.llr[bit] = at > (int)account->last && at <= FGB_LONG_BITS ? heard->llr[at] : 0;
    }
    return sent;
}

double fgb_uncoded_risk(const struct burst_fit *fit, unsigned last_bit)
{
    double shift_odds[SHIFTS];
    weigh_shifts(fit, shift_odds);
    double odds = spoilt_odds;
    double risk = fit->doubts.is_poor;
    for (int i = 0; i < SHIFTS; i++) {
        odds += shift_odds[i];
        risk += unseen_odds(fit, shift_odds, i);
    }
    for (unsigned bit = FGB_FIELD2_FIRST - UNCODED_REACH; bit <= last_bit; bit++) {
        risk += odds * fit->breaks[bit];
    }
    return fmin(risk, 1);
}

static bool differ(const struct soft_bits *a, const struct soft_bits *b,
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
static struct soft_bch_result weigh_field(const struct scales *scales, const struct soft_bits *sent,
                                          unsigned field, bool quickly)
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

static double odds_with_sync(const struct fgb_account *account, const struct soft_bits *heard,
                             const struct soft_bits *sent, enum mode mode)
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
    const struct soft_bits sent = account_bits(account, scales->heard);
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

static struct fgb_risk weigh_accounts(struct scales *scales, const struct burst_fit *fit,
                                      double least_odds)
{
    add(scales, 1, scales->own[0], scales->own[1], fmax(1, total_of(scales->own[1])));
    list_accounts(fit, least_odds, weigh_account, scales);
    struct fgb_risk risk = {.field1 = share_of(scales->wrong[0], scales->right[0])};
    if (scales->bits[FGB_FORMAT_BIT] != 0) {
        risk.field2 = fgb_second_field_is_free(scales->bits)
                          ? fgb_uncoded_risk(fit, FGB_LONG_BITS)
                          : share_of(scales->wrong[1], scales->right[1]);
    }
    return risk;
}

/* The weight that the hard decisions would have if they were a codeword. */
static double ceiling_of(const struct soft_bits *soft, const struct bch_code *code)
{
    double weight = ldexp(1, (int)code->parity_bits);
    for (unsigned bit = code->first_bit; bit < code->first_bit + code->length; bit++) {
        weight /= 1 + exp(-fabs((double)soft->llr[bit]));
    }
    return weight;
}

struct fgb_risk fgb_weigh_breaks(const struct soft_bits *soft, const struct burst_fit *fit,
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
    const struct soft_bits *heard;
    enum mode mode;
    double likeliest;
    struct fgb_account account;
    uint8_t bits[BITS_SIZE];
};

/* The weight of the best message that some soft bits give. `faulty` lets a field be no codeword. */
static double decode(const struct soft_bits *soft, bool faulty, uint8_t bits[BITS_SIZE])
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
    const struct soft_bits sent = account_bits(account, search->heard);
    uint8_t bits[BITS_SIZE] = {0};
    const double weight =
        odds_with_sync(account, search->heard, &sent, search->mode) * decode(&sent, false, bits);
    if (weight > search->likeliest) {
        search->likeliest = weight;
        search->account = *account;
        memcpy(search->bits, bits, sizeof bits);
    }
}

static struct fgb_slip find_by_codes(const struct soft_bits *soft, const struct burst_fit *fit,
                                     enum mode mode)
{
    struct slip_search search = {.heard = soft, .mode = mode};
    search.likeliest = mending_ratio * decode(soft, true, search.bits);
    list_accounts(fit, least_mending_odds, try_account, &search);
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
static struct fgb_account before_broken_sync(const struct burst_fit *fit)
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

struct fgb_slip fgb_find_slip(const struct opinions *opinions, const struct fgb_reading *reading)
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

bool fgb_mend_slip(struct fgb_mending *mending, const struct opinions *opinions,
                   const struct fgb_reading *reading, double start, double bit_length)
{
    const struct fgb_slip slip = fgb_find_slip(opinions, reading);
    const struct fgb_account *account = &slip.account;
    const struct cut cut = {.first = llround(start + (account->first - 1.0) * bit_length),
                            .end = llround(start + account->last * bit_length),
                            .lost = llround(account->lost * bit_length)};
    fgb_risk_add(&mending->risk, slip.risk);
    mending->slip_surprise += account->odds > 0 ? fmax(0, -log(account->odds)) : 0;
    return account->odds > 0 && mend_add_cut(&mending->mend, cut);
}
