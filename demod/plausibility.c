#include "demod/plausibility.h"

#include "demod/soft_bch.h"

#include "decoder/bch.h"
#include "decoder/decode.h"

#include <math.h>
#include <string.h>

/* A judgement (docs/algorithms.md, "Priors"). The floor is about that of three faults. */
static const double prior_of_a_fault = 0.02;
static const double least_prior = 1e-5;
/* Odds of 400 to 1. Under them, the nearest codeword need not be the likeliest. */
static const float sure_llr = 6;

/* An unassigned country is only a warning to the user, since the ITU still gives out codes. But few
 * beacons send one, and seven in ten wrong codewords do. */
static bool is_fault(const struct finding *finding)
{
    return finding->severity == SEVERITY_ERROR || finding->code == FINDING_UNKNOWN_COUNTRY;
}

double message_prior(enum generation generation, const uint8_t bits[BITS_SIZE], bool complete)
{
    /* All zeros is a codeword, and is what a stuck or unmodulated source gives. */
    const struct bch_code *code = generation == GENERATION_FGB ? &bch_fgb1 : &bch_sgb;
    if (memchr(bits + code->first_bit, 1, code->length) == NULL) {
        return 0;
    }
    struct message message;
    message_from_bits(&message, generation, MODE_NORMAL, bits, complete, 0);
    double prior = 1;
    for (size_t i = 0; i < message.finding_count; i++) {
        const struct finding *finding = &message.findings[i];
        const bool in_question =
            complete || generation == GENERATION_SGB || finding->first_bit < FGB_FIELD2_FIRST;
        if (is_fault(finding) && in_question) {
            prior *= prior_of_a_fault;
        }
    }
    return fmax(prior, least_prior);
}

bool fgb_second_field_is_free(const uint8_t bits[BITS_SIZE])
{
    struct message message;
    message_from_bits(&message, GENERATION_FGB, MODE_NORMAL, bits, false, 0);
    return message.protocol == PROTOCOL_ORBITOGRAPHY;
}

double correct_sure_bits(const struct bch_code *code, const float *llr, uint8_t bits[BITS_SIZE])
{
    const unsigned last_bit = code->first_bit + code->length - 1;
    hard_decisions(llr, code->first_bit, last_bit, bits);
    for (unsigned bit = code->first_bit; bit <= last_bit; bit++) {
        if (fabsf(llr[bit]) < sure_llr) {
            return 1;
        }
    }
    const int errors = bch_correct(code, bits);
    const enum generation generation = code == &bch_sgb ? GENERATION_SGB : GENERATION_FGB;
    return errors < 0 || message_prior(generation, bits, code != &bch_fgb1) < 1
               ? 1
               : bch_chance(code, (unsigned)errors);
}
