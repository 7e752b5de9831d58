#include "demod/onset.h"

#include "dsp/arithmetic.h"
#include "dsp/chirp.h"

enum {
    /* 5 ms, in which a carrier at 30 dB-Hz is 7 dB over the noise. A look is then wrong about one
     * time in ten. */
    LOOK_SAMPLES = 768,
    MOST_LOOKS = 200,
    /* At that level, wrong looks win by this many in about one burst of 300. */
    TELLING_VOTES = 3,
    /* After this many looks at noise, any carrier is another burst's. */
    ENDING_VOTES = 8,
};

/* Each look back from bit 1 votes for or against a carrier, which began where the tally peaks. */
double onset_lead_s(const struct band *band, const struct ring *input, const struct frame *frame)
{
    const double look_s = band_seconds(LOOK_SAMPLES);
    const double power = pow(10, frame->level_dbfs / 10);
    const double noise = power / pow(10, frame->cn0_dbhz / 10) / look_s;
    /* Half way in decibels, so that a fade seldom reads as no carrier. */
    const double threshold = sqrt(noise * (noise + power));
    if (frame->generation != GENERATION_FGB || isnan(threshold)) {
        return 0;
    }
    const struct chirp carrier = {.epoch_s = frame->offset_s + frame->duration_s / 2,
                                  .frequency_hz = frame->frequency_hz - band->center_hz,
                                  .drift_hz_per_s = frame->drift_hz_per_s};
    const int64_t bit_1 = band_samples(frame->offset_s + FGB_CARRIER_S);
    const long standard_looks = lround(FGB_CARRIER_S / look_s);
    long votes = 0;
    long standard_votes = 0;
    long most_votes = 0;
    long best_looks = 0;
    for (long looks = 1;
         looks <= standard_looks || (looks <= MOST_LOOKS && votes > most_votes - ENDING_VOTES);
         looks++) {
        float complex samples[LOOK_SAMPLES];
        const int64_t first = bit_1 - looks * LOOK_SAMPLES;
        ring_read(input, first, LOOK_SAMPLES, samples);
        chirp_remove(&carrier, band_series(samples, first, LOOK_SAMPLES), samples);
        float complex sum = 0;
        for (size_t i = 0; i < LOOK_SAMPLES; i++) {
            sum += samples[i];
        }
        votes += power_of(sum / LOOK_SAMPLES) > threshold ? 1 : -1;
        standard_votes = looks == standard_looks ? votes : standard_votes;
        if (votes > most_votes) {
            most_votes = votes;
            best_looks = looks;
        }
    }
    return most_votes - standard_votes >= TELLING_VOTES
               ? (double)best_looks * look_s - FGB_CARRIER_S
               : 0;
}
