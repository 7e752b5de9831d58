#include "apps/sources/radio/tuner.h"

#include <math.h>
#include <rtl-sdr.h>
#include <stddef.h>

/* As rtlsdr_get_tuner_gains gives them. An rtl_tcp server tells only their number. */
static const double e4000_db[] = {-1, 1.5, 4, 6.5, 9, 11.5, 14, 16.5, 19, 21.5, 24, 29, 34, 42};
static const double fc0012_db[] = {-9.9, -4, 7.1, 17.9, 19.2};
static const double fc0013_db[] = {-9.9, -7.3, -6.5, -6.3, -6,   -5.8, -5.4, 5.8,
                                   6.1,  6.3,  6.5,  6.7,  6.8,  7,    7.1,  17.9,
                                   18.1, 18.2, 18.4, 18.6, 18.8, 19.1, 19.7};
static const double fc2580_db[] = {0};
static const double r82xx_db[] = {0,    0.9,  1.4,  2.7,  3.7,  7.7,  8.7,  12.5, 14.4, 15.7,
                                  16.6, 19.7, 20.7, 22.9, 25.4, 28,   29.7, 32.8, 33.8, 36.4,
                                  37.2, 38.6, 40.2, 42.1, 43.4, 43.9, 44.5, 48,   49.6};

enum { RTL2832_BITS = 8 };

struct tuner {
    const char *name;
    const double *gains_db;
    size_t gain_count;
    double highest_hz; /* as Osmocom lists it; 0 if it reaches the satellites' downlinks */
};

#define GAINS(steps) .gains_db = (steps), .gain_count = sizeof(steps) / sizeof(steps)[0]

static const struct tuner *tuner_of(uint32_t type)
{
    static const struct tuner tuners[] = {
        [RTLSDR_TUNER_UNKNOWN] = {.name = "unknown"},
        [RTLSDR_TUNER_E4000] = {.name = "E4000", GAINS(e4000_db)},
        [RTLSDR_TUNER_FC0012] = {.name = "FC0012", GAINS(fc0012_db), .highest_hz = 948.6e6},
        [RTLSDR_TUNER_FC0013] = {.name = "FC0013", GAINS(fc0013_db), .highest_hz = 1100e6},
        [RTLSDR_TUNER_FC2580] = {.name = "FC2580", GAINS(fc2580_db), .highest_hz = 924e6},
        [RTLSDR_TUNER_R820T] = {.name = "R820T", GAINS(r82xx_db)},
        [RTLSDR_TUNER_R828D] = {.name = "R828D", GAINS(r82xx_db)},
    };
    return &tuners[type < sizeof tuners / sizeof tuners[0] ? type : RTLSDR_TUNER_UNKNOWN];
}

const char *tuner_name(uint32_t type)
{
    return tuner_of(type)->name;
}

struct gain_steps tuner_gain_steps(uint32_t type)
{
    const struct tuner *tuner = tuner_of(type);
    struct gain_steps steps = {.count = tuner->gain_count};
    for (size_t i = 0; i < steps.count; i++) {
        steps.db[i] = tuner->gains_db[i];
    }
    return steps;
}

void tuner_choose_gain(uint32_t type, double gain_db, struct radio_info *info)
{
    const struct gain_steps *steps = &info->gain_steps;
    info->gain_steps = tuner_gain_steps(type);
    info->gain_db = steps->count > 0 && !isnan(gain_db)
                        ? steps->db[gain_steps_nearest(steps, gain_db)]
                        : gain_db;
    info->converter_bits = RTL2832_BITS;
}

bool tuner_check_reach(uint32_t type, double frequency_hz, struct error *error)
{
    const struct tuner *tuner = tuner_of(type);
    return tuner->highest_hz == 0 || frequency_hz <= tuner->highest_hz ||
           fail(error,
                "its %s tuner stops at %.0f MHz, short of %.3f MHz; use a dongle with an R820T, "
                "R828D or E4000, or a converter and --frequency",
                tuner->name, tuner->highest_hz / 1e6, frequency_hz / 1e6);
}
