/* Times the receiver at each effort, on a band that is made in memory. */
#include "apps/commands.h"
#include "apps/formats/record_json.h"
#include "apps/options/groups.h"
#include "apps/station/governor.h"
#include "apps/station/plan_cache.h"
#include "synth/scene.h"
#include "util/file.h"
#include "util/json.h"
#include "util/utc.h"

#include <stdlib.h>

/* One FGB and one SGB in this time: a band with some two dozen active beacons. */
#define BAND_S 4.0
#define BURST_CN0_DBHZ 40.0
/* The band is repeated for this long, so that one hiccup of a fast machine does not count. */
#define LEAST_TIMED_S 0.4
/* About what a dongle delivers at a time. */
#define BLOCK_S 0.016

/* Each further satellite adds a copy, later and shifted as by its own Doppler. */
enum { RELAYED_COPIES = 3 };
#define COPY_DELAY_S 0.007
#define COPY_SHIFT_HZ 2100.0

enum { BYTES_PER_SAMPLE = 2 };

struct benchmark {
    double rate_hz;
    unsigned threads;
    enum satellite satellite;
    bool json;

    uint8_t *samples;
    size_t sample_count;
    double speeds[EFFORT_COUNT]; /* times real time */
};

static bool add_bursts(struct synth_scene *scene, enum satellite satellite)
{
    static const struct {
        const char *example;
        double start_s;
    } senders[] = {{.example = "fgb", .start_s = 0.3}, {.example = "sgb", .start_s = 2}};
    const unsigned copies = satellite == SATELLITE_NONE ? 1 : RELAYED_COPIES;
    bool added = true;
    for (size_t i = 0; i < sizeof senders / sizeof senders[0]; i++) {
        struct synth_message message;
        synth_message_example(senders[i].example, &message);
        struct synth_burst burst = synth_burst_nominal(&message, BURST_CN0_DBHZ);
        burst.start_s = senders[i].start_s;
        for (unsigned copy = 0; copy < copies; copy++) {
            added &= synth_scene_add_burst(scene, &burst);
            burst.start_s += COPY_DELAY_S;
            burst.frequency_hz += COPY_SHIFT_HZ;
        }
    }
    return added;
}

static bool make_band(struct benchmark *benchmark, struct error *error)
{
    struct synth_scene *scene = synth_scene_create(&(struct synth_scene_config){
        .rate_hz = benchmark->rate_hz, .center_hz = BAND_CENTER_HZ, .format = SAMPLE_CU8});
    benchmark->sample_count = (size_t)(BAND_S * benchmark->rate_hz);
    benchmark->samples = malloc(benchmark->sample_count * BYTES_PER_SAMPLE);
    const bool made =
        scene != NULL && benchmark->samples != NULL && add_bursts(scene, benchmark->satellite);
    if (made) {
        synth_scene_read(scene, benchmark->samples, benchmark->sample_count);
    }
    synth_scene_destroy(scene);
    return made || fail(error, "out of memory");
}

static void ignore_frame(void *context, const struct frame *frame, const struct excerpt *excerpt)
{
    (void)context;
    (void)frame;
    (void)excerpt;
}

/* By the wall clock, so that other programs and a throttled CPU count as they would for `listen`.
 */
static bool time_effort(struct benchmark *benchmark, enum effort effort, struct error *error)
{
    const double band_hz = satellite_band_hz(benchmark->satellite);
    const struct receiver_config config = {
        .rate_hz = benchmark->rate_hz,
        .format = SAMPLE_CU8,
        .center_hz = band_hz,
        .frequency_hz = band_hz,
        .relayed = benchmark->satellite != SATELLITE_NONE,
        .geostationary = benchmark->satellite == SATELLITE_GEO,
        .effort = effort,
        .threads = benchmark->threads,
        .on_frame = ignore_frame,
    };
    const char *why = "";
    struct receiver *receiver = receiver_create(&config, &why);
    if (receiver == NULL) {
        return fail(error, "%s", why);
    }
    const double start_s = monotonic_now();
    double signal_s = 0;
    do {
        const size_t block = (size_t)(BLOCK_S * benchmark->rate_hz);
        for (size_t done = 0; done < benchmark->sample_count; done += block) {
            const size_t left = benchmark->sample_count - done;
            receiver_execute(receiver, benchmark->samples + done * BYTES_PER_SAMPLE,
                             left < block ? left : block);
        }
        signal_s += BAND_S;
    } while (monotonic_now() - start_s < LEAST_TIMED_S);
    benchmark->speeds[effort] = signal_s / (monotonic_now() - start_s);
    receiver_destroy(receiver);
    return true;
}

/* The deepest that leaves time to spare, else the least if it keeps up at all, else NULL. */
static const char *effort_to_use(const struct benchmark *benchmark)
{
    for (enum effort effort = EFFORT_NORMAL; effort < EFFORT_FGB_ONLY; effort++) {
        if (benchmark->speeds[effort] >= 1 / GOVERNOR_LIGHT_LOAD) {
            return effort_keys[effort];
        }
    }
    return benchmark->speeds[EFFORT_FGB_ONLY] > 1 ? effort_keys[EFFORT_FGB_ONLY] : NULL;
}

static void write_json(struct buffer *buffer, const struct benchmark *benchmark)
{
    const enum satellite satellite = benchmark->satellite;
    struct json json = json_begin_record(buffer, "benchmark");
    json_number(&json, "rate_hz", benchmark->rate_hz, 0);
    json_integer(&json, "threads", benchmark->threads);
    json_string(&json, "satellite", satellite != SATELLITE_NONE ? satellite_keys[satellite] : NULL);
    json_begin_object(&json, "times_real_time");
    for (enum effort effort = EFFORT_NORMAL; effort <= EFFORT_FGB_ONLY; effort++) {
        json_number(&json, effort_keys[effort], benchmark->speeds[effort], 2);
    }
    json_end_object(&json);
    json_string(&json, "effort", effort_to_use(benchmark));
    json_end_record(&json);
}

static void write_text(struct buffer *buffer, const struct benchmark *benchmark)
{
    const bool relayed = benchmark->satellite != SATELLITE_NONE;
    buffer_printf(buffer, "At %.12g MS/s on %u thread%s, %s%s:\n", benchmark->rate_hz / 1e6,
                  benchmark->threads, benchmark->threads == 1 ? "" : "s",
                  relayed ? "through " : "on the ground",
                  relayed ? satellite_phrase(benchmark->satellite) : "");
    for (enum effort effort = EFFORT_NORMAL; effort <= EFFORT_FGB_ONLY; effort++) {
        buffer_printf(buffer, "  %-9s%7.1f times real time\n", effort_keys[effort],
                      benchmark->speeds[effort]);
    }
    const char *effort = effort_to_use(benchmark);
    if (effort != NULL) {
        buffer_printf(buffer, "This machine keeps up at --effort %s.\n", effort);
    } else {
        buffer_puts(buffer, "This machine does not keep up at any effort. Try a lower --rate.\n");
    }
}

static enum exit_status run(struct benchmark *benchmark)
{
    struct error error;
    plan_cache_load();
    bool done = make_band(benchmark, &error);
    for (enum effort effort = EFFORT_NORMAL; done && effort <= EFFORT_FGB_ONLY; effort++) {
        done = time_effort(benchmark, effort, &error);
    }
    plan_cache_save();
    free(benchmark->samples);
    if (!done) {
        notice("%s", error.text);
        return EXIT_FAILED;
    }
    struct buffer text = {0};
    (benchmark->json ? write_json : write_text)(&text, benchmark);
    return print_text(&text) && effort_to_use(benchmark) != NULL ? EXIT_OK : EXIT_FAILED;
}

#define FIELD(member) OPTION_FIELD(struct benchmark, member)

int command_benchmark(int argc, char **argv)
{
    static const struct option_spec specs[] = {
        {"rate", "HZ", "the sample rate (default: 1.024M)", option_hz, FIELD(rate_hz), .min = 240e3,
         .max = RECEIVER_MAX_RATE_HZ},
        {"threads", "N", "threads for the receiver (default: as for listen)", option_unsigned,
         FIELD(threads), .min = 1, .max = MOST_THREADS},
        {"satellite", "NAME", "time the search of a downlink, as for listen (default: none)",
         option_choice, FIELD(satellite), .choices = satellite_keys},
        {"json", NULL, "one JSON record, in place of text", option_flag, FIELD(json)},
        {0},
    };
    struct benchmark benchmark = {
        .rate_hz = 1.024e6, .threads = station_threads(&(struct station_settings){.live = true})};
    struct command_line line = {
        .usage = "benchmark [OPTION...]",
        .summary = "Says whether this machine keeps up with a radio, and at which --effort.\n"
                   "It needs no radio. The status is 0 if some effort keeps up.",
        .is_shared_key = is_station_key,
    };
    options_add(&line, "Benchmark", specs, &benchmark);
    return (int)(options_parse(&line, argc, argv) ? run(&benchmark) : line.status);
}
