/* The figures of docs/locating.md. Usage: bench_locate [TRIALS [SEED [WORDS]]] runs the scenarios
 * whose names have those words. */
#include "tests/locate/trial.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const struct {
    const char *name;
    struct sky_scenario sky;
    struct ground_scenario ground;
} scenarios[] = {
    {"one burst, 3 to 5 copies", .sky = {1, 3, 5, .speed_m_per_s = NAN}},
    {"the same, with elements 30 days old",
     .sky = {1, 3, 5, .speed_m_per_s = NAN, .orbit_age_s = 30 * 86400}},
    {"the same, fresh, with a false copy",
     .sky = {1, 3, 5, .speed_m_per_s = NAN, .false_share = 1}},
    {"one burst, 2 copies at each of 3 stations", .sky = {1, 2, 2, 3, .speed_m_per_s = NAN}},
    {"ten minutes, 3 to 5 copies", .sky = {12, 3, 5, .speed_m_per_s = NAN, .false_share = 0.1}},
    {"ten minutes, 2 copies", .sky = {12, 2, 2, .speed_m_per_s = NAN}},
    {"one burst, at rest", .sky = {1, 3, 5, .speed_m_per_s = 0}},
    {"one burst, at 1 m/s", .sky = {1, 3, 5, .speed_m_per_s = 1}},
    {"one burst, at 8 m/s", .sky = {1, 3, 5, .speed_m_per_s = 8}},
    {"one burst, at 200 m/s", .sky = {1, 3, 5, .speed_m_per_s = 200}},
    {"ten minutes, at 1 m/s", .sky = {12, 3, 5, .speed_m_per_s = 1}},
    {"ten minutes, at 8 m/s", .sky = {12, 3, 5, .speed_m_per_s = 8}},
    {"ten minutes, at 200 m/s", .sky = {12, 3, 5, .speed_m_per_s = 200}},
    {"clock an hour out: one burst", .sky = {1, 3, 5, .speed_m_per_s = NAN, .clock_ahead_s = 3600}},
    {"clock an hour out: ten minutes",
     .sky = {12, 3, 5, .speed_m_per_s = NAN, .clock_ahead_s = 3600}},
    {"clock an hour out: the same, 2 copies",
     .sky = {12, 2, 2, .speed_m_per_s = NAN, .clock_ahead_s = 3600}},
    {"clock a minute out: one burst", .sky = {1, 3, 5, .speed_m_per_s = NAN, .clock_ahead_s = 60}},
    {"clock a minute out: ten minutes",
     .sky = {12, 3, 5, .speed_m_per_s = NAN, .clock_ahead_s = 60}},
    {"clock 5 minutes out: ten minutes",
     .sky = {12, 3, 5, .speed_m_per_s = NAN, .clock_ahead_s = 300}},
    {"ground: 4 masts", .ground = {.masts = 4}},
    {"ground: 1 car", .ground = {.cars = 1}},
    {"ground: 4 masts and 2 cars", .ground = {.masts = 4, .cars = 2}},
    {"ground: 1 car, 3 bearings", .ground = {.cars = 1, .bearings = 3}},
    {"ground: 4 masts, 2 cars, 6 bearings", .ground = {.masts = 4, .cars = 2, .bearings = 6}},
};

int main(int argc, char **argv)
{
    const unsigned count = argc > 1 ? (unsigned)strtoul(argv[1], NULL, 10) : 1000;
    const uint64_t seed = argc > 2 ? strtoull(argv[2], NULL, 10) : 1;
    printf("%-42s %8s %7s %7s %7s %7s %7s %5s %7s %8s %7s\n", "errors and radius in km", "located",
           "median", "90 %", "radius", "holds", "area", "wild", "moving", "mean ms", "most");
    for (size_t i = 0; i < sizeof scenarios / sizeof *scenarios; i++) {
        if (argc > 3 && strstr(scenarios[i].name, argv[3]) == NULL) {
            continue;
        }
        const struct sky_scenario *sky = scenarios[i].sky.bursts > 0 ? &scenarios[i].sky : NULL;
        const struct tally tally = run_trials(sky, &scenarios[i].ground, count, seed + i);
        const double percent = 100.0 / tally.located;
        printf("%-42s %7.1f%% %7.1f %7.1f %7.1f %6.1f%% %6.1f%% %5u %6.1f%% %8.1f %7.1f\n",
               scenarios[i].name, 100.0 * tally.located / count, tally.median_m / 1e3,
               tally.ninety_m / 1e3, tally.radius_m / 1e3, tally.held * percent,
               tally.held_by_area * percent, tally.wild, tally.moving * percent, tally.mean_s * 1e3,
               tally.longest_s * 1e3);
        fflush(stdout);
    }
    return 0;
}
