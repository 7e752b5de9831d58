/* Prints the table of docs/performance.md, "Time and frequency of arrival". */
#include "tests/demod/arrivals.h"

#include <stdio.h>

static void print_row(struct arrival_trial trial)
{
    static uint64_t seed = 0;
    trial.seed = ++seed;
    trial.effort = EFFORT_HALF;
    const struct arrival_result result = arrival_trial_run(&trial);
    printf("| %s | %u | %.0f",
           trial.kind == SYNTH_SGB        ? "SGB"
           : trial.kind == SYNTH_FGB_LONG ? "long FGB"
                                          : "short FGB",
           trial.copies, trial.cn0_dbhz);
    if (trial.spread_db > 0) {
        printf(" to %.0f", trial.cn0_dbhz + trial.spread_db);
    }
    if (trial.rise_s > 0) {
        printf(" | %.0f", trial.rise_s * 1e6);
    } else {
        printf(" | %s", trial.kind == SYNTH_SGB ? "" : "any");
    }
    printf(" | %u of %u | %u | %.2g | %.2f | %.2f | %.2g | %.2f | %.2f | %.2f |\n", result.listed,
           result.sent, result.false_copies, scatter_rms(&result.time_s) * 1e6,
           scatter_over_bound(&result.time_s), scatter_over_sigma(&result.time_s),
           scatter_rms(&result.frequency_hz), scatter_over_bound(&result.frequency_hz),
           scatter_over_sigma(&result.frequency_hz), scatter_over_bound(&result.start_s));
}

int main(void)
{
    const struct arrival_trial fgbs[] = {
        {.kind = SYNTH_FGB_LONG, .cn0_dbhz = 35, .rise_s = 150e-6},
        {.kind = SYNTH_FGB_LONG, .cn0_dbhz = 45, .rise_s = 150e-6},
        {.kind = SYNTH_FGB_LONG, .cn0_dbhz = 30, .rise_s = 50e-6},
        {.kind = SYNTH_FGB_LONG, .cn0_dbhz = 50, .rise_s = 250e-6},
        {.kind = SYNTH_FGB_SHORT, .cn0_dbhz = 30, .rise_s = 250e-6},
        {.kind = SYNTH_FGB_SHORT, .cn0_dbhz = 50, .rise_s = 50e-6},
    };
    for (size_t i = 0; i < sizeof fgbs / sizeof fgbs[0]; i++) {
        struct arrival_trial trial = fgbs[i];
        trial.bursts = 256;
        trial.copies = 1;
        print_row(trial);
    }
    const double sgb_levels_dbhz[] = {30, 35, 50};
    for (size_t i = 0; i < sizeof sgb_levels_dbhz / sizeof sgb_levels_dbhz[0]; i++) {
        print_row((struct arrival_trial){
            .kind = SYNTH_SGB, .bursts = 128, .copies = 1, .cn0_dbhz = sgb_levels_dbhz[i]});
    }
    const struct arrival_trial crowds[] = {
        {.kind = SYNTH_FGB_LONG, .bursts = 128, .copies = 3, .cn0_dbhz = 34, .spread_db = 7},
        {.kind = SYNTH_FGB_SHORT, .bursts = 128, .copies = 5, .cn0_dbhz = 34, .spread_db = 7},
        {.kind = SYNTH_FGB_LONG, .bursts = 64, .copies = 4, .cn0_dbhz = 27, .spread_db = 2},
        {.kind = SYNTH_SGB, .bursts = 48, .copies = 5, .cn0_dbhz = 34, .spread_db = 7},
    };
    for (size_t i = 0; i < sizeof crowds / sizeof crowds[0]; i++) {
        print_row(crowds[i]);
    }
    return 0;
}
