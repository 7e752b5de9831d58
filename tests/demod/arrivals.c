#include "tests/demod/arrivals.h"

#include "synth/channel_kinds.h"

#include <math.h>
#include <stdlib.h>

static const double delay_reach_s = 0.025;
static const double doppler_reach_hz = 3000;
/* A listed copy is a true one if it is this near. */
static const double same_time_s = 1e-3;
static const double same_frequency_hz = 100;

static bool is_fgb(const struct synth_burst *burst)
{
    return burst->message.generation == GENERATION_FGB;
}

/* The energy of the waveform's derivative (docs/algorithms.md, "Timing an arrival"). An FGB's
 * edges are taken as straight, and an SGB's chips as whole half sines. */
static double slope_energy_hz(const struct synth_burst *burst)
{
    if (!is_fgb(burst)) {
        return pow(M_PI * burst->sgb.chip_rate_hz, 2) * synth_burst_duration_s(burst);
    }
    unsigned edges = burst->fgb.last_bit;
    for (unsigned bit = 2; bit <= burst->fgb.last_bit; bit++) {
        edges += burst->message.bits[bit] == burst->message.bits[bit - 1];
    }
    const double rise_share = 0.8; /* from 10 to 90 % */
    return edges * pow(2 * burst->fgb.deviation_rad, 2) * rise_share / burst->fgb.rise_s;
}

static double time_bound_s(const struct synth_burst *burst)
{
    return 1 / sqrt(2 * pow(10, burst->cn0_dbhz / 10) * slope_energy_hz(burst));
}

static double frequency_bound_hz(const struct synth_burst *burst)
{
    return sqrt(6 / (pow(10, burst->cn0_dbhz / 10) * pow(synth_burst_duration_s(burst), 3))) /
           (2 * M_PI);
}

/* How late the frame has the middle of the bits or chips. */
static double middle_error_s(const struct frame *frame, const struct synth_burst *burst)
{
    const double span_error_s =
        is_fgb(burst) ? burst->fgb.last_bit * (1 / frame->bit_rate_hz - 1 / burst->fgb.bit_rate_hz)
                      : SGB_CHIPS * (1 / frame->chip_rate_hz - 1 / burst->sgb.chip_rate_hz);
    return frame->offset_s - burst->start_s + span_error_s / 2;
}

static void add_error(struct scatter *scatter, double error, double bound, double sigma)
{
    scatter->count++;
    scatter->sum += error;
    scatter->squares += error * error;
    scatter->bound_squares += pow(error / bound, 2);
    scatter->sigma_squares += pow(error / sigma, 2);
}

static void send_burst(struct reception *reception, const struct arrival_trial *trial,
                       double start_s)
{
    struct synth_random *random = &reception->random;
    struct synth_burst *first = reception_add(reception, trial->kind, 0, start_s);
    first->fgb.rise_s = trial->rise_s > 0 ? trial->rise_s : first->fgb.rise_s;
    if (trial->copies == 1) {
        /* These blur what the true time is. They are the same in every copy. */
        first->sgb.chip_drift_hz_per_s = 0;
        first->sgb.q_delay_chips = 0.5;
    }
    for (unsigned i = 1; i < trial->copies; i++) {
        reception_repeat(reception, first, start_s);
    }
    for (struct synth_burst *copy = first; copy < first + trial->copies; copy++) {
        copy->start_s += synth_random_uniform(random, 0, delay_reach_s);
        copy->frequency_hz += synth_random_uniform(random, -doppler_reach_hz, doppler_reach_hz);
        copy->cn0_dbhz = trial->cn0_dbhz + synth_random_uniform(random, 0, trial->spread_db);
        synth_channel_draw(trial->channel, random, copy);
    }
}

static const struct synth_burst *truth_of(const struct frame *frame, const struct copy *copy,
                                          const struct synth_burst *sent, unsigned count)
{
    const struct synth_burst *nearest = NULL;
    double least_hz = same_frequency_hz;
    for (const struct synth_burst *burst = sent; burst < sent + count; burst++) {
        const double apart_hz = fabs(copy->frequency_hz - burst->frequency_hz);
        if (fabs(frame->offset_s + copy->delay_s - burst->start_s) < same_time_s &&
            apart_hz < least_hz) {
            nearest = burst;
            least_hz = apart_hz;
        }
    }
    return nearest;
}

static void score_frame(const struct frame *frame, const struct synth_burst *sent, unsigned count,
                        struct arrival_result *result)
{
    const struct copy *lead = frame->copies;
    const struct synth_burst *first = truth_of(frame, lead, sent, count);
    result->sent += count;
    if (first != NULL) {
        add_error(&result->start_s, frame->offset_s - first->start_s, 2 * time_bound_s(first),
                  2 * lead->time_sigma_s);
    }
    if (first != NULL && count == 1) {
        add_error(&result->time_s, middle_error_s(frame, first), time_bound_s(first),
                  lead->time_sigma_s);
        add_error(&result->frequency_hz, lead->frequency_hz - first->frequency_hz,
                  frequency_bound_hz(first), lead->frequency_sigma_hz);
    }
    for (const struct copy *copy = lead; copy < lead + frame->copy_count; copy++) {
        const struct synth_burst *truth = truth_of(frame, copy, sent, count);
        result->listed += truth != NULL;
        result->false_copies += truth == NULL;
        if (first != NULL && truth != NULL && copy != lead) {
            add_error(&result->time_s, copy->delay_s - (truth->start_s - first->start_s),
                      hypot(time_bound_s(truth), time_bound_s(first)),
                      hypot(copy->time_sigma_s, lead->time_sigma_s));
            add_error(&result->frequency_hz,
                      copy->frequency_hz - lead->frequency_hz -
                          (truth->frequency_hz - first->frequency_hz),
                      hypot(frequency_bound_hz(truth), frequency_bound_hz(first)),
                      hypot(copy->frequency_sigma_hz, lead->frequency_sigma_hz));
        }
    }
}

static void run_batch(const struct arrival_trial *trial, unsigned done, unsigned bursts,
                      struct arrival_result *result)
{
    const double slot_s = trial->kind == SYNTH_SGB ? 1.1 : 0.7;
    struct reception *reception = reception_create(synth_random_at(trial->seed, done));
    reception->relayed = true;
    reception->modes = SEND_NORMAL;
    reception->effort = trial->kind == SYNTH_SGB ? trial->effort : EFFORT_FGB_ONLY;
    for (unsigned i = 0; i < bursts; i++) {
        send_burst(reception, trial, 0.2 + slot_s * i);
    }
    reception_run(reception);
    for (const struct frame *frame = reception->frames;
         frame < reception->frames + reception->frame_count; frame++) {
        const size_t slot = (size_t)(frame->offset_s / slot_s);
        score_frame(frame, &reception->sent[slot * trial->copies], trial->copies, result);
    }
    result->cpu_s += reception->cpu_s;
    free(reception);
}

struct arrival_result arrival_trial_run(const struct arrival_trial *trial)
{
    struct arrival_result result = {0};
    const unsigned batch = RECEPTION_MAX_BURSTS / trial->copies;
    for (unsigned done = 0; done < trial->bursts; done += batch) {
        run_batch(trial, done, trial->bursts - done < batch ? trial->bursts - done : batch,
                  &result);
    }
    return result;
}

double scatter_mean(const struct scatter *scatter)
{
    return scatter->sum / scatter->count;
}

double scatter_rms(const struct scatter *scatter)
{
    return sqrt(scatter->squares / scatter->count);
}

double scatter_over_bound(const struct scatter *scatter)
{
    return sqrt(scatter->bound_squares / scatter->count);
}

double scatter_over_sigma(const struct scatter *scatter)
{
    return sqrt(scatter->sigma_squares / scatter->count);
}
