#include "apps/bench/tally.h"

#include "dsp/arithmetic.h"

void tally_add(struct tally *sum, const struct tally *more)
{
    sum->sent += more->sent;
    sum->whole += more->whole;
    sum->partial += more->partial;
    sum->wrong += more->wrong;
    sum->doubled += more->doubled;
    for (size_t i = 0; i < CLAIM_DECADES; i++) {
        sum->claims[i].frames += more->claims[i].frames;
        sum->claims[i].wrong += more->claims[i].wrong;
        sum->claims[i].expected_wrong += more->claims[i].expected_wrong;
    }
}

uint64_t tally_missed(const struct tally *tally)
{
    return tally->sent - tally->whole - tally->partial;
}

double tally_percent(const struct tally *tally)
{
    return tally->sent > 0 ? 100 * (double)tally->whole / (double)tally->sent : NAN;
}

bool tally_is_silent(const struct tally *tally)
{
    return tally_missed(tally) == tally->sent && tally->wrong == 0;
}

double tally_expected_wrong(const struct tally *tally)
{
    double sum = 0;
    uint64_t frames = 0;
    for (size_t i = 0; i < CLAIM_DECADES; i++) {
        sum += tally->claims[i].expected_wrong;
        frames += tally->claims[i].frames;
    }
    return frames > 0 ? sum : NAN;
}

void tally_add_claim(struct tally *tally, double error_probability, bool is_wrong)
{
    if (error_probability > 0 && error_probability <= 1) {
        const double decade = FIRST_CLAIM_EXPONENT - floor(log10(error_probability));
        struct claim *claim = &tally->claims[(size_t)clamp(decade, 0, CLAIM_DECADES - 1)];
        claim->frames++;
        claim->wrong += is_wrong;
        claim->expected_wrong += error_probability;
    }
}
