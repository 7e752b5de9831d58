#include "demod/fit_test.h"

#include "dsp/arithmetic.h"
#include "dsp/quantile.h"
#include "dsp/ranking.h"

enum {
    SIGNAL_REACH = 2, /* symbols each way that tell the strength of the signal */
    ONSET_MARGIN = 2, /* symbols that can fit by chance after a fault has begun */
    MAX_PLACES = 4,
};

/* Shares of a symbol's energy. The first is what the edges of a slow or lopsided beacon leave, with
 * a timing error of a twentieth of a bit. The second is about what any other waveform does. */
static const double sound_share = 0.06;
static const double misfit_share = 0.5;
/* Prior odds, for each symbol: about one burst in 150 is broken somewhere. */
static const double break_odds = 5e-5;
/* Of an FM receiver's clicks, the share that misfit even once they are subtracted, as in simulated
 * radios. Two do not count, since each end of a stale buffer can pass for one. */
static const double misfitting_click_share = 0.2;
static const double chance_clicks = 2;
/* Of the symbols, the share that misfit while a fault lasts, and the share that do so alone. */
static const double lasting_share = 0.5;
static const double lone_share = 0.01;
/* Interference leaves a lasting misfit too, and spares the bits. So no misfit is held to be
 * likelier than this to have spoilt them, and the code has the last word. */
static const double greatest_lasting_odds = 1;
/* That the bits are arbitrary although they fit: all those after a break, for a cause that nobody
 * has listed, and those between two breaks, as when a buffer is stale. */
static const double after_break_odds = 0.005;
static const double between_breaks_odds = 0.3;
/* What is less likely would not count against the weakest codeword that is accepted. */
static const double negligible_odds = 1e-4;

/* What a symbol of this burst usually leaves: the noise, and any fading within a symbol. The median
 * of a gamma distribution is a third under its mean. */
static double usual_residual(const struct residual *residual)
{
    float values[MAX_SYMBOLS];
    size_t count = 0;
    for (size_t symbol = 0; symbol < residual->count; symbol++) {
        values[count] = residual->of[symbol].left;
        count += residual->of[symbol].present;
    }
    const double freedom = residual->freedom;
    return freedom * fmax(1, quantile(values, count, 0.5) / (freedom - 1.0 / 3));
}

static double signal_near(const struct residual *residual, size_t symbol)
{
    const size_t end = smaller_size(symbol + SIGNAL_REACH + 1, residual->count);
    double sum = 0;
    double count = 0;
    for (size_t i = symbol - smaller_size(symbol, SIGNAL_REACH); i < end; i++) {
        sum += residual->of[i].signal;
        count += residual->of[i].present;
    }
    return sum / count;
}

/* The residual is gamma-distributed, about one mean if the symbol fits and another if it does not.
 * What it has beyond the noise may all lie in one value, so the shape is matched to that variance.
 */
static double misfit_llr(const struct residual *residual, size_t symbol, double usual)
{
    if (!residual->of[symbol].present) {
        return 0;
    }
    const double freedom = residual->freedom;
    const double signal = signal_near(residual, symbol);
    const double sound = usual + sound_share * signal;
    const double unsound = sound + misfit_share * signal;
    const double shape = fmin(freedom, sound * sound / (freedom + pow(sound - freedom, 2)));
    return shape * (residual->of[symbol].left * (1 / sound - 1 / unsound) - log(unsound / sound));
}

/* Steps that are near each other are rival places for one, so they share its probability. */
static double step_probability(const struct residual *residual, size_t symbol)
{
    const size_t reach = residual->step_reach + 1;
    const size_t end = smaller_size(symbol + reach + 1, residual->count);
    double total = -log(break_odds);
    for (size_t i = symbol - smaller_size(symbol, reach); i < end; i++) {
        total = log_sum(total, residual->of[i].step_llr);
    }
    return exp(residual->of[symbol].step_llr - total);
}

/* The odds that a symbol misfits by a click, which leaves the stream whole. */
static double click_odds_in(const struct residual *residual)
{
    double clicks = 0;
    for (size_t symbol = 0; symbol < residual->count; symbol++) {
        clicks += residual->of[symbol].had_click;
    }
    return misfitting_click_share * fmax(0, clicks - chance_clicks) / (double)residual->count;
}

static double break_probability(const struct residual *residual, size_t symbol, double misfit,
                                double click_odds)
{
    if (!residual->of[symbol].present) {
        return symbol > 0 && residual->of[symbol - 1].present;
    }
    return fmin(1, step_probability(residual, symbol) +
                       break_odds / (break_odds + click_odds + exp(-misfit)));
}

static void suspect(struct fit_doubts *doubts, struct suspect stretch)
{
    if (stretch.odds > negligible_odds) {
        doubts->suspect_count = ranking_insert(doubts->suspects, doubts->suspect_count,
                                               FIT_MAX_SUSPECTS, &stretch, sizeof stretch);
    }
}

/* The log-likelihood of a symbol that misfits with this probability, against one that fits. */
static double mixture(double share, double misfit)
{
    return log_sum(log(1 - share), log(share) + misfit);
}

/* Page's test, run backwards: the odds that a fault began at a symbol and lasted to the end. */
static void suspect_lasting_misfit(const double *misfits, size_t known, size_t count,
                                   struct fit_doubts *doubts)
{
    double sum = 0;
    double highest = -INFINITY;
    size_t onset = known;
    for (size_t symbol = count; symbol-- > known;) {
        sum += mixture(lasting_share, misfits[symbol]) - mixture(lone_share, misfits[symbol]);
        onset = sum > highest ? symbol : onset;
        highest = fmax(highest, sum);
    }
    const double odds = fmin(break_odds * exp(highest), greatest_lasting_odds);
    doubts->is_poor = odds == greatest_lasting_odds;
    onset -= smaller_size(onset - known, ONSET_MARGIN);
    suspect(doubts, (struct suspect){odds, (unsigned)onset, MAX_SYMBOLS - 1});
}

/* A place is a run of symbols in which a break is at all likely. Its odds are its probability. */
static size_t list_places(const float *breaks, size_t known, size_t count,
                          struct suspect places[MAX_PLACES])
{
    const double least = negligible_odds / after_break_odds;
    size_t listed = 0;
    for (size_t symbol = known; symbol < count; symbol++) {
        struct suspect place = {.first = (unsigned)symbol, .odds = 0};
        for (; symbol < count && breaks[symbol] > least; symbol++) {
            place.last = (unsigned)symbol;
            place.odds = fmin(1, place.odds + breaks[symbol]);
        }
        listed = place.odds > 0 ? ranking_insert(places, listed, MAX_PLACES, &place, sizeof place)
                                : listed;
    }
    return listed;
}

static void suspect_after_breaks(const float *breaks, size_t known, size_t count,
                                 struct fit_doubts *doubts)
{
    struct suspect places[MAX_PLACES];
    const size_t listed = list_places(breaks, known, count, places);
    for (const struct suspect *place = places; place < places + listed; place++) {
        suspect(doubts,
                (struct suspect){after_break_odds * place->odds, place->first, MAX_SYMBOLS - 1});
        for (const struct suspect *other = places; other < places + listed; other++) {
            if (other->first > place->last) {
                suspect(doubts, (struct suspect){between_breaks_odds * place->odds * other->odds,
                                                 place->first, other->last});
            }
        }
    }
}

void fit_test_execute(const struct residual *residual, struct fit_test *test)
{
    const size_t known = residual->known;
    *test = (struct fit_test){0};
    const double usual = usual_residual(residual);
    const double click_odds = click_odds_in(residual);
    double misfits[MAX_SYMBOLS];
    for (size_t symbol = known; symbol < residual->count; symbol++) {
        misfits[symbol] = misfit_llr(residual, symbol, usual);
        test->breaks[symbol] =
            (float)break_probability(residual, symbol, misfits[symbol], click_odds);
    }
    suspect_lasting_misfit(misfits, known, residual->count, &test->doubts);
    suspect_after_breaks(test->breaks, known, residual->count, &test->doubts);
}

void fit_doubts_add(struct fit_doubts *doubts, const struct fit_doubts *other)
{
    doubts->is_poor |= other->is_poor;
    for (size_t i = 0; i < other->suspect_count; i++) {
        suspect(doubts, other->suspects[i]);
    }
}
