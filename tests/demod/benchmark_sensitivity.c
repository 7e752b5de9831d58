/* Measures one point of one curve, and prints it as JSON. scripts/measure draws the curves. */
#include "tests/demod/audio/trial.h"
#include "tests/demod/curves.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static struct score sgb_normal_point(const struct point *point)
{
    return sgb_point(point, EFFORT_NORMAL);
}

static struct score sgb_low_point(const struct point *point)
{
    return sgb_point(point, EFFORT_LOW);
}

static struct score sgb_half_point(const struct point *point)
{
    return sgb_point(point, EFFORT_HALF);
}

static struct score sgb_quarter_point(const struct point *point)
{
    return sgb_point(point, EFFORT_QUARTER);
}

static const struct {
    const char *name;
    struct score (*measure)(const struct point *point);
    enum sent_modes modes;
    bool relayed;
} curves[] = {
    {.name = "fgb", .measure = fgb_point},
    {.name = "fgb-repeats", .measure = fgb_repeats_point},
    {.name = "sgb", .measure = sgb_normal_point, .modes = SEND_NORMAL},
    {.name = "sgb-self-test", .measure = sgb_normal_point, .modes = SEND_SELF_TESTS},
    {.name = "sgb-satellite", .measure = sgb_normal_point, .modes = SEND_NORMAL, .relayed = true},
    {.name = "sgb-half", .measure = sgb_half_point, .modes = SEND_NORMAL},
    {.name = "sgb-quarter", .measure = sgb_quarter_point, .modes = SEND_NORMAL},
    {.name = "sgb-low", .measure = sgb_low_point},
};

static void print_score(const struct score *score)
{
    printf("{\"sent\":%u,\"whole\":%u,\"partial\":%u,\"wrong\":%u,\"twice\":%u,"
           "\"expected_wrong\":%.4g",
           score->sent, score->whole, score->partial, score->wrong, score->twice,
           score->expected_wrong);
    for (size_t i = 0; i < CLAIM_DECADES; i++) {
        const struct decade *decade = &score->decades[i];
        printf(",\"frames_%zu\":%u,\"wrong_%zu\":%u,\"expected_wrong_%zu\":%.4g", i, decade->frames,
               i, decade->wrong, i, decade->expected_wrong);
    }
    puts("}");
}

/* Returns false if a name is unknown. */
static bool read_conditions(char *const *names, int count, struct point *point)
{
    for (int i = 0; i < count; i++) {
        if (channel_kind_named(names[i]) != NULL) {
            point->channel = channel_kind_named(names[i]);
        } else if ((point->fault = fault_kind_named(names[i])) == NULL) {
            return false;
        }
    }
    return true;
}

/* Returns false if a name is unknown. */
static bool measure_audio(char *const *arguments, const char *radio, const char *overrun)
{
    for (size_t i = 0; i < radio_count * OVERRUNS; i++) {
        if (strcmp(radio, radios[i / OVERRUNS].name) == 0 &&
            strcmp(overrun, overrun_names[i % OVERRUNS]) == 0) {
            const struct score score = trial_run(
                &radios[i / OVERRUNS], (enum overrun)(i % OVERRUNS), strtod(arguments[0], NULL),
                (unsigned)strtoul(arguments[1], NULL, 10), strtoull(arguments[2], NULL, 10));
            print_score(&score);
            return true;
        }
    }
    return false;
}

int main(int argc, char **argv)
{
    if (argc >= 6 && strcmp(argv[1], "audio") == 0 &&
        measure_audio(argv + 2, argv[5], argc > 6 ? argv[6] : overrun_names[OVERRUN_NONE])) {
        return 0;
    }
    struct point point = {0};
    const bool understood = argc >= 5 && read_conditions(argv + 5, argc - 5, &point);
    for (size_t i = 0; understood && i < sizeof curves / sizeof curves[0]; i++) {
        if (strcmp(argv[1], curves[i].name) == 0) {
            char *end = NULL;
            point.cn0_dbhz = strtod(argv[2], &end);
            point.range_db = *end == ':' ? strtod(end + 1, NULL) - point.cn0_dbhz : 0;
            point.count = (unsigned)strtoul(argv[3], NULL, 10);
            point.seed = strtoull(argv[4], NULL, 10);
            point.modes = curves[i].modes;
            point.relayed = curves[i].relayed;
            const enum generation generation = argv[1][0] == 's' ? GENERATION_SGB : GENERATION_FGB;
            const struct score score =
                point.fault != NULL ? fault_point(&point, generation) : curves[i].measure(&point);
            print_score(&score);
            return 0;
        }
    }
    fputs("Usage: benchmark_sensitivity CURVE DBHZ[:DBHZ] COUNT SEED [CHANNEL] [FAULT]\n"
          "       benchmark_sensitivity audio DBHZ COUNT SEED RADIO [OVERRUN]\n"
          "CURVE is fgb, fgb-repeats, sgb, sgb-self-test, sgb-satellite, sgb-half, sgb-quarter or\n"
          "sgb-low. channels.c and faults.c in tests/demod name the channels and the faults,\n"
          "and audio/trial.c the radios and the overruns.\n",
          stderr);
    return 2;
}
