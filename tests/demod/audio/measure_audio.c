/* The sensitivity, yield through overruns, false frames and speed of the audio receiver.
 * Usage: measure_audio [BURSTS [HISS_SECONDS [SEED]]] */
#include "tests/demod/audio/trial.h"

#include <stdio.h>
#include <stdlib.h>
#include <time.h>

static const double levels_dbhz[] = {43, 44, 45, 46, 47, 48, 50, 70};
/* A receiver in SSB or CW mode has no threshold, and is measured this much lower. */
static const double sideband_gain_db = 10;
enum { LEVELS = sizeof levels_dbhz / sizeof *levels_dbhz };

static void measure_sensitivity(unsigned bursts, uint64_t seed)
{
    printf("Whole, in %% of %u bursts\n%-14s", bursts, "dB-Hz");
    for (size_t level = 0; level < LEVELS; level++) {
        printf("%5.0f", levels_dbhz[level]);
    }
    printf("  wrong  (SSB and CW: %.0f dB lower)\n", sideband_gain_db);
    for (size_t r = 0; r < radio_count; r++) {
        unsigned wrong = 0;
        printf("%-14s", radios[r].name);
        for (size_t level = 0; level < LEVELS; level++) {
            const struct score score =
                trial_run(&radios[r], OVERRUN_NONE,
                          levels_dbhz[level] - (radios[r].mode == RADIO_FM ? 0 : sideband_gain_db),
                          bursts, synth_random_at(seed, r * LEVELS + level));
            printf("%5.0f", 100.0 * score.whole / score.sent);
            fflush(stdout);
            wrong += score.wrong;
        }
        printf("%7u\n", wrong);
    }
}

static void measure_overruns(unsigned bursts, uint64_t seed)
{
    static const struct {
        size_t radio;
        double cn0_dbhz;
    } columns[] = {{0, 55}, {1, 55}, {6, 45}};
    printf("Whole through an overrun, in %% of %u bursts\n", bursts);
    for (enum overrun overrun = OVERRUN_LOST; overrun < OVERRUNS; overrun++) {
        unsigned wrong = 0;
        printf("%-14s", overrun_names[overrun]);
        for (size_t i = 0; i < sizeof columns / sizeof *columns; i++) {
            const struct radio *radio = &radios[columns[i].radio];
            const struct score score = trial_run(radio, overrun, columns[i].cn0_dbhz, bursts,
                                                 synth_random_at(~seed, i * OVERRUNS + overrun));
            printf("%s %.0f, ", radio->name, 100.0 * score.whole / score.sent);
            wrong += score.wrong;
        }
        printf("%u wrong\n", wrong);
        fflush(stdout);
    }
}

static void measure_hiss(const struct radio *radio, unsigned seconds, uint64_t seed)
{
    static float audio[TAKE_MAX_SAMPLES];
    struct synth_fm_config config = radio->fm;
    config.seed = seed;
    struct synth_fm *fm = synth_fm_create(&config);
    struct received received = {0};
    struct receiver *receiver = trial_receiver(config.rate_hz, 1, &received);
    clock_t used = 0;
    for (unsigned second = 0; second < seconds; second++) {
        synth_fm_read(fm, audio, (size_t)config.rate_hz);
        used -= clock();
        receiver_execute(receiver, audio, (size_t)config.rate_hz);
        used += clock();
    }
    printf("%-14s%zu frames in %u s of hiss, at %.0f times real time\n", radio->name,
           received.count, seconds, (double)seconds * CLOCKS_PER_SEC / (double)used);
    receiver_destroy(receiver);
    synth_fm_destroy(fm);
}

int main(int argc, char **argv)
{
    const unsigned bursts = argc > 1 ? (unsigned)strtoul(argv[1], NULL, 10) : 200;
    const unsigned seconds = argc > 2 ? (unsigned)strtoul(argv[2], NULL, 10) : 1200;
    const uint64_t seed = argc > 3 ? strtoull(argv[3], NULL, 10) : 1;
    if (bursts > 0) {
        measure_overruns(bursts, seed);
        measure_sensitivity(bursts, seed);
    }
    for (size_t r = 0; seconds > 0 && r < radio_count; r++) {
        if (radios[r].mode == RADIO_FM) {
            measure_hiss(&radios[r], seconds, seed + r);
        }
    }
    return 0;
}
