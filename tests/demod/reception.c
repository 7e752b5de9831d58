#include "tests/demod/reception.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

static void require(bool condition, const char *what)
{
    if (!condition) {
        fprintf(stderr, "reception: %s\n", what);
        abort();
    }
}

struct reception *reception_create(uint64_t seed)
{
    struct reception *reception = calloc(1, sizeof *reception);
    require(reception != NULL, "out of memory");
    reception->scene = (struct synth_scene_config){
        .rate_hz = 250e3, .center_hz = BAND_CENTER_HZ, .format = SAMPLE_CU8, .seed = seed};
    reception->random.state = synth_random_at(seed, 1);
    reception->block = 16384;
    return reception;
}

static struct synth_burst *append(struct reception *reception, struct synth_burst burst,
                                  double start_s)
{
    require(reception->sent_count < RECEPTION_MAX_BURSTS, "too many bursts");
    burst.start_s = start_s;
    reception->sent[reception->sent_count] = burst;
    return &reception->sent[reception->sent_count++];
}

struct synth_burst *reception_add(struct reception *reception, enum synth_kind kind,
                                  double cn0_dbhz, double start_s)
{
    struct synth_random *random = &reception->random;
    const bool by_chance = synth_random_integer(random, 0, 2) == 0;
    const bool is_self_test =
        reception->modes == SEND_EITHER_MODE ? by_chance : reception->modes == SEND_SELF_TESTS;
    const enum mode mode = is_self_test ? MODE_SELF_TEST : MODE_NORMAL;
    const struct synth_message message = synth_message_random(random, kind, mode);
    return append(reception, synth_burst_random(random, &message, cn0_dbhz), start_s);
}

struct synth_burst *reception_repeat(struct reception *reception, const struct synth_burst *burst,
                                     double start_s)
{
    struct synth_burst *again = append(reception, *burst, start_s);
    again->frequency_hz += synth_random_uniform(&reception->random, -3, 3);
    again->phase_rad = synth_random_uniform(&reception->random, -M_PI, M_PI);
    return again;
}

void reception_break(struct reception *reception, struct break_in_stream where)
{
    require(reception->break_count < RECEPTION_MAX_BURSTS, "too many breaks");
    reception->breaks[reception->break_count++] = where;
}

struct run {
    struct reception *reception;
    struct synth_scene_config config;
    struct synth_scene *scene;
    struct receiver *receiver;
    void *samples;
    int64_t position; /* in the recording */
    double now_s;
};

static void on_frame(void *context, const struct frame *frame, const struct excerpt *excerpt)
{
    (void)excerpt;
    const struct run *run = context;
    struct reception *reception = run->reception;
    require(reception->frame_count < RECEPTION_MAX_FRAMES, "too many frames");
    reception->frames[reception->frame_count++] = *frame;
    double latest_s = 0;
    for (unsigned i = 0; i < frame->copy_count; i++) {
        latest_s = fmax(latest_s, frame->copies[i].delay_s);
    }
    reception->longest_delay_s = fmax(reception->longest_delay_s,
                                      run->now_s - frame->offset_s - latest_s - frame->duration_s);
}

double cpu_seconds(void)
{
    return (double)clock() / CLOCKS_PER_SEC;
}

/* The breaks that the receiver is not told of are the scene's own mishaps. */
static struct synth_mishaps list_mishaps(const struct reception *reception,
                                         struct synth_mishap mishaps[RECEPTION_MAX_BURSTS])
{
    size_t count = 0;
    double behind_s = 0;
    for (size_t i = 0; i < reception->break_count; i++) {
        const struct break_in_stream *where = &reception->breaks[i];
        mishaps[count] = (struct synth_mishap){.kind = where->kind == BREAK_ZEROED ? SYNTH_ZEROED
                                                       : where->lost_s < 0         ? SYNTH_DOUBLED
                                                                                   : SYNTH_LOST,
                                               .at_s = where->at_s - behind_s,
                                               .length_s = fabs(where->lost_s)};
        count += where->kind != BREAK_TOLD;
        behind_s += where->kind == BREAK_UNTOLD ? where->lost_s : 0;
    }
    return count > 0 ? (struct synth_mishaps){mishaps, count} : reception->scene.mishaps;
}

static struct synth_scene *build_scene(const struct reception *reception,
                                       const struct synth_scene_config *config, double *end_s)
{
    struct synth_scene *scene = synth_scene_create(config);
    require(scene != NULL, "no scene");
    for (const struct synth_burst *burst = reception->sent;
         burst < reception->sent + reception->sent_count; burst++) {
        require(synth_scene_add_burst(scene, burst), "a burst is outside the scene");
        *end_s = fmax(*end_s, burst->start_s + synth_burst_duration_s(burst));
    }
    for (size_t i = 0; i < reception->carrier_count; i++) {
        require(synth_scene_add_carrier(scene, &reception->carriers[i]),
                "a carrier is outside the scene");
    }
    return scene;
}

static void play_until(struct run *run, double on_air_s)
{
    struct reception *reception = run->reception;
    const int64_t end =
        llround(synth_scene_recorded_s(&run->config, on_air_s) * run->config.rate_hz);
    while (run->position < end) {
        const size_t count = (size_t)fmin((double)(end - run->position), (double)reception->block);
        synth_scene_read(run->scene, run->samples, count);
        run->position += (int64_t)count;
        run->now_s = (double)run->position / reception->scene.rate_hz;
        const double before_s = cpu_seconds();
        receiver_execute(run->receiver, run->samples, count);
        reception->cpu_s += cpu_seconds() - before_s;
    }
}

static void play_through(struct run *run, const struct break_in_stream *where)
{
    const int64_t lost = llround(where->lost_s * run->config.rate_hz);
    if (where->kind == BREAK_TOLD) {
        play_until(run, where->at_s);
        synth_scene_skip(run->scene, (uint64_t)lost);
        receiver_skip(run->receiver, (uint64_t)lost);
        run->position += lost;
    }
}

void reception_run(struct reception *reception)
{
    double end_s = 0;
    struct synth_mishap mishaps[RECEPTION_MAX_BURSTS];
    struct run run = {.reception = reception, .config = reception->scene};
    run.config.mishaps = list_mishaps(reception, mishaps);
    run.scene = build_scene(reception, &run.config, &end_s);
    const double rate_hz = reception->scene.rate_hz;
    const struct receiver_config config = {
        .rate_hz = rate_hz,
        .format = reception->scene.format,
        .center_hz = reception->scene.center_hz,
        .frequency_hz = BAND_CENTER_HZ,
        .relayed = reception->relayed,
        .effort = reception->effort,
        .threads = reception->threads,
        .on_frame = on_frame,
        .context = &run,
    };
    const char *why = NULL;
    run.receiver = receiver_create(&config, &why);
    require(run.receiver != NULL, why);
    run.samples = calloc(reception->block, sample_format_bytes(config.format));
    require(run.samples != NULL, "out of memory");

    reception->frame_count = 0;
    reception->cpu_s = 0;
    for (size_t i = 0; i < reception->break_count; i++) {
        play_through(&run, &reception->breaks[i]);
    }
    end_s = reception->duration_s > 0 ? reception->duration_s : end_s;
    play_until(&run, end_s);
    receiver_flush(run.receiver);
    reception->stats = receiver_stats(run.receiver);
    free(run.samples);
    receiver_destroy(run.receiver);
    synth_scene_destroy(run.scene);
}

/* A burst that a break divides may be timed by either of its parts, or by the preamble of another
 * that it was spliced to. */
static bool is_on_time(const struct reception *reception, const struct frame *frame,
                       const struct synth_burst *burst)
{
    const double tolerance_s = 0.01;
    const double spliced_tolerance_s = 0.04;
    double start_s = burst->start_s;
    bool on_time = fabs(frame->offset_s - start_s) < tolerance_s;
    for (size_t i = 0; i < reception->break_count; i++) {
        const struct break_in_stream *where = &reception->breaks[i];
        start_s -= where->kind == BREAK_UNTOLD ? where->lost_s : 0;
        on_time &= where->at_s + where->lost_s > burst->start_s;
        on_time |= where->at_s < burst->start_s + synth_burst_duration_s(burst) &&
                   fabs(frame->offset_s - start_s) <
                       (where->lost_s > 1 ? spliced_tolerance_s : tolerance_s);
    }
    return on_time;
}

bool vouches_only_for(const struct frame *frame, const struct synth_burst *burst)
{
    const struct synth_message *message = &burst->message;
    const bool is_fgb = message->generation == GENERATION_FGB;
    const bool is_long = is_fgb && message->bits[FGB_FORMAT_BIT] != 0;
    if (is_long && frame->complete && burst->fgb.last_bit < FGB_LONG_BITS) {
        return false;
    }
    const size_t vouched = !is_fgb                                       ? SGB_BITS
                           : is_long && frame->complete                  ? FGB_LONG_BITS
                           : !is_long && !frame->unprotected_bits_unsure ? FGB_SHORT_BITS
                                                                         : FGB_FIELD1_LAST;
    return frame->generation == message->generation && frame->mode == message->mode &&

           memcmp(frame->bits + 1, message->bits + 1, vouched) == 0;
}

static bool is_true_of(const struct reception *reception, const struct frame *frame,
                       const struct synth_burst *burst)
{
    return vouches_only_for(frame, burst) && is_on_time(reception, frame, burst);
}

const struct frame *reception_find(const struct reception *reception,
                                   const struct synth_burst *burst)
{
    for (size_t i = 0; i < reception->frame_count; i++) {
        if (is_true_of(reception, &reception->frames[i], burst)) {
            return &reception->frames[i];
        }
    }
    return NULL;
}

void reception_score(const struct reception *reception, struct score *score)
{
    score->sent += (unsigned)reception->sent_count;
    for (const struct frame *frame = reception->frames;
         frame < reception->frames + reception->frame_count; frame++) {
        size_t burst = 0;
        while (burst < reception->sent_count &&
               !is_true_of(reception, frame, &reception->sent[burst])) {
            burst++;
        }
        if (burst == reception->sent_count) {
            score->wrong++;
        } else if (reception_find(reception, &reception->sent[burst]) != frame) {
            score->twice++;
        } else if (frame->complete) {
            score->whole++;
        } else {
            score->partial++;
        }
    }
}
