#include "demod/fgb/accounts.h"

#include "dsp/arithmetic.h"

#include <stdlib.h>
#include <string.h>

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

/* The log-likelihood that the modulation stopped `lost` bits before the end of either length. */
static double end_likelihood(const struct fgb_fit *fit, int lost)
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
static void weigh_shifts(const struct fgb_fit *fit, double odds[SHIFTS])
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
static double unseen_odds(const struct fgb_fit *fit, const double shift_odds[SHIFTS], int shift)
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

void fgb_list_accounts(const struct fgb_fit *fit, double least_odds, fgb_account_callback *callback,
                       void *context)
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

struct fgb_soft_bits fgb_account_bits(const struct fgb_account *account,
                                      const struct fgb_soft_bits *heard)
{
    struct fgb_soft_bits sent = *heard;
    for (int bit = (int)account->first; bit <= FGB_LONG_BITS; bit++) {
        const int at = bit - account->lost;
        sent.llr[bit] = at > (int)account->last && at <= FGB_LONG_BITS ? heard->llr[at] : 0;
    }
    return sent;
}

double fgb_uncoded_risk(const struct fgb_fit *fit, unsigned last_bit)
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
