#include "demod/arrival/arrival.h"

#include "demod/arrival/missed_copy.h"
#include "demod/arrival/path.h"
#include "demod/copies.h"
#include "dsp/arithmetic.h"
#include "dsp/no_input.h"
#include "dsp/ranking.h"

#include <string.h>

enum { CHIRP_FFT_SIZE = 1024, MAX_ROUNDS = 8 };

_Static_assert(CHIRP_FFT_SIZE >= 2 * PATH_MAX_BLOCKS, "as the search for a chirp needs");

/* A copy 6 dB stronger than another is subtracted first, or its sidebands could pass for that one's
 * carrier. */
static const double masking_ratio = 4;
/* The fit has settled when no step is over this many standard deviations. */
static const double settled_sigmas = 0.5;
/* A clock that has moved by this share of a cell has left the peak that it started on. */
static const double farthest_cells = 0.4;
/* With more of its power in a gain that changes, a carrier is no chirp. The demodulator's figure,
 * which follows the phase all along, then stands. */
static const double most_changing_share = 0.2;
/* How the demodulator's timing of a weak burst scatters, over its bound. */
static const double rough_over_bound = 1.7;
/* A clock's curve counts only by how far it stands out over this many standard deviations. */
static const double telling_curve_sigmas = 2;

struct arrival_meter {
    const struct band *band;
    const struct ring *input;
    struct fft *fft;
    struct missed_copy_search *search; /* NULL on the ground */
    struct replica replica;
    struct frame heard; /* as the demodulator had it, with at least one copy */
    int64_t origin;     /* the first block's first sample */
    size_t block_count;
    struct path paths[FRAME_MAX_COPIES]; /* of those copies */
    bool is_acquired[FRAME_MAX_COPIES];

    /* Of one block. */
    struct replica_block blocks[FRAME_MAX_COPIES];
    float complex carriers[FRAME_MAX_COPIES][REPLICA_BLOCK];
};

struct arrival_meter *arrival_meter_create(struct arena *arena, const struct band *band,
                                           const struct ring *input)
{
    struct arrival_meter *meter = arena_calloc(arena, 1, sizeof *meter);
    meter->band = band;
    meter->input = input;
    meter->fft = arena_fft(arena, CHIRP_FFT_SIZE, FFT_FORWARD, FFT_ESTIMATE);
    meter->search = band->relayed ? missed_copy_search_create(arena) : NULL;
    return meter;
}

static double rough_span_s(const struct arrival_meter *self)
{
    return self->replica.symbols / self->replica.rate_hz;
}

static double cell_s(const struct arrival_meter *self)
{
    return rough_span_s(self) / self->replica.clocked_cells;
}

static double rough_middle_s(const struct arrival_meter *self, size_t copy)
{
    return self->heard.offset_s - band_seconds(self->origin) + self->heard.copies[copy].delay_s +
           self->replica.lead_s + rough_span_s(self) / 2;
}

static void begin_path(struct arrival_meter *self, size_t copy)
{
    const double middle_s = rough_middle_s(self, copy);
    self->is_acquired[copy] = false;
    self->paths[copy] = (struct path){
        .clock_s = {middle_s, rough_span_s(self)},
        .chirp = {.epoch_s = middle_s - self->replica.lead_s / 2,
                  .frequency_hz = self->heard.copies[copy].frequency_hz - self->band->center_hz,
                  .drift_hz_per_s = self->heard.drift_hz_per_s},
        .count = self->block_count};
}

static void begin(struct arrival_meter *self, const struct frame *frame)
{
    self->heard = *frame;
    if (!frame->relayed) {
        copies_begin(&self->heard);
    }
    replica_begin(&self->replica, self->band, frame);
    const double reach_s = frame->relayed ? COPY_REACH_S : 0;
    const size_t samples =
        (size_t)band_samples(self->replica.lead_s + rough_span_s(self) + 2 * reach_s);
    self->origin = band_samples(frame->offset_s - reach_s);
    self->block_count = smaller_size(samples / REPLICA_BLOCK + 1, PATH_MAX_BLOCKS);
    for (size_t copy = 0; copy < self->heard.copy_count; copy++) {
        begin_path(self, copy);
    }
}

/* Clipping makes images that nothing tells from copies. */
static bool seeks_copies(const struct arrival_meter *self)
{
    return self->search != NULL && self->heard.generation == GENERATION_FGB && !self->heard.clipped;
}

/* `left` has had every copy subtracted, so this one is added again in the sums. */
static struct path_sums correlate(const struct replica_block *block,
                                  const float complex left[REPLICA_BLOCK], float complex gain)
{
    struct path_sums sums = {0};
    for (size_t i = block->first; i < block->end; i++) {
        if (holds_input(left[i])) {
            sums.match += left[i] * conjf(block->values[i]);
            sums.lean += left[i] * conjf(block->rises[i]);
            sums.cross += block->values[i] * conjf(block->rises[i]);
            sums.energy += power_of(block->values[i]);
            sums.slope_energy += power_of(block->rises[i]);
        }
    }
    sums.match += gain * sums.energy;
    sums.cross *= block->points_per_s;
    sums.lean = sums.lean * block->points_per_s + gain * sums.cross;
    sums.slope_energy *= block->points_per_s * block->points_per_s;
    return sums;
}

static void sum_block(struct arrival_meter *self, size_t index)
{
    const int64_t first = (int64_t)index * REPLICA_BLOCK;
    float complex samples[REPLICA_BLOCK];
    float complex left[REPLICA_BLOCK];
    ring_read(self->input, self->origin + first, REPLICA_BLOCK, samples);
    memcpy(left, samples, sizeof left);
    for (size_t copy = 0; copy < self->heard.copy_count; copy++) {
        const struct path *path = &self->paths[copy];
        const float complex gain = path->gains[index];
        struct replica_block *block = &self->blocks[copy];
        float complex *carrier = self->carriers[copy];
        replica_render(&self->replica, path->clock_s, band_seconds(first), block);
        for (size_t i = 0; i < REPLICA_BLOCK; i++) {
            carrier[i] = holds_input(samples[i]);
        }
        chirp_apply(&path->chirp, band_series(carrier, first, REPLICA_BLOCK));
        for (size_t i = 0; i < REPLICA_BLOCK; i++) {
            left[i] -= gain * carrier[i] * block->values[i];
        }
    }
    for (size_t copy = 0; copy < self->heard.copy_count; copy++) {
        struct path *path = &self->paths[copy];
        for (size_t i = 0; i < REPLICA_BLOCK; i++) {
            samples[i] = left[i] * conjf(self->carriers[copy][i]);
        }
        if (copy == 0 && seeks_copies(self)) {
            missed_copy_search_append(self->search, samples);
        }
        path->sums[index] = correlate(&self->blocks[copy], samples, path->gains[index]);
        if (path->gains[index] != 0) {
            replica_note_misfit(&self->replica, &self->blocks[copy], samples, path->gains[index]);
        }
    }
}

static void sum_blocks(struct arrival_meter *self)
{
    replica_forget_misfits(&self->replica);
    if (seeks_copies(self)) {
        missed_copy_search_clear(self->search);
    }
    for (size_t index = 0; index < self->block_count; index++) {
        sum_block(self, index);
    }
}

static bool add_missed_copy(struct arrival_meter *self)
{
    const double first_hz = self->band->center_hz + self->paths[0].chirp.frequency_hz;
    if (!seeks_copies(self) ||
        !missed_copy_search_execute(self->search, &self->replica, first_hz, &self->heard)) {
        return false;
    }
    begin_path(self, self->heard.copy_count - 1);
    return true;
}

/* Finds the carriers of the strongest copies that have none. Returns whether others remain. */
static bool acquire_strongest(struct arrival_meter *self)
{
    sum_blocks(self);
    double strongest = 0;
    for (size_t copy = 0; copy < self->heard.copy_count; copy++) {
        if (!self->is_acquired[copy]) {
            path_acquire_carrier(&self->paths[copy], self->replica.kind->rough_carrier, self->fft);
            strongest = fmax(strongest, self->paths[copy].power);
        }
    }
    bool others_remain = false;
    for (size_t copy = 0; copy < self->heard.copy_count; copy++) {
        if (!self->is_acquired[copy] && masking_ratio * self->paths[copy].power < strongest) {
            begin_path(self, copy);
            others_remain = true;
        } else {
            self->is_acquired[copy] = true;
        }
    }
    return others_remain;
}

/* Gains stay steady until every copy is subtracted: one that was not would pass for fading. */
static void acquire(struct arrival_meter *self)
{
    do {
        bool others_remain = true;
        while (others_remain) {
            others_remain = acquire_strongest(self);
        }
        sum_blocks(self);
    } while (add_missed_copy(self));
}

/* Returns the largest step, in standard deviations. */
static double improve(struct arrival_meter *self)
{
    double largest = 0;
    for (struct path *path = self->paths; path < self->paths + self->heard.copy_count; path++) {
        path_follow_carrier(path);
        largest =
            fmax(largest, path_follow_clock(path, self->replica.kind->clock_order, cell_s(self)));
    }
    return fmax(largest, replica_learn(&self->replica, self->paths[0].noise));
}

/* These samples still hold any stronger burst that was subtracted for the demodulator, which may
 * then have done better. A relayed copy takes the fit all the same, for its uncertainty is known.
 */
static double sigma_to_beat_s(const struct arrival_meter *self, size_t copy)
{
    const struct replica_kind *kind = self->replica.kind;
    const double bound_s = path_bound_s(&self->paths[copy], self->heard.cn0_dbhz);
    return self->band->relayed ? kind->rough_sigma_s
                               : hypot(kind->rough_floor_s, rough_over_bound * bound_s);
}

/* A cut that was mended in reading the burst is still in these samples, as a step of the gain. */
static bool is_timed(const struct arrival_meter *self, size_t copy)
{
    const struct path *path = &self->paths[copy];
    const double moved_s = fabs(trend_mean(path->clock_s) - rough_middle_s(self, copy)) +
                           fabs(path->clock_s[TREND_SLOPE] - rough_span_s(self)) / 2;
    return path->late_s.mean_sigma < sigma_to_beat_s(self, copy) &&
           moved_s < farthest_cells * cell_s(self) &&
           (path->is_steady || !fit_may_hide_cut(self->heard.fit));
}

static bool is_tuned(const struct arrival_meter *self, size_t copy)
{
    return is_timed(self, copy) && self->paths[copy].changing_share < most_changing_share;
}

/* The demodulator weighed each of several copies with the others upon it. */
static bool is_weighed(const struct arrival_meter *self, size_t copy)
{
    return self->heard.copy_count > 1 && is_tuned(self, copy) && self->paths[copy].noise > 0;
}

/* Its delay is from the first block. */
static struct copy measured_copy(const struct arrival_meter *self, size_t index)
{
    const struct path *path = &self->paths[index];
    struct copy copy = self->heard.copies[index];
    const bool timed = is_timed(self, index);
    copy.delay_s = timed ? trend_mean(path->clock_s) : rough_middle_s(self, index);
    copy.time_sigma_s = timed ? path->late_s.mean_sigma : self->replica.kind->rough_sigma_s;
    const double fitted_hz = self->band->center_hz + path->chirp.frequency_hz;
    copy.frequency_hz = is_tuned(self, index) ? fitted_hz : copy.frequency_hz;
    copy.frequency_sigma_hz = hypot(path->frequency_sigma_hz, copy.frequency_hz - fitted_hz);
    if (is_weighed(self, index)) {
        copy.cn0_dbhz = decibels(path->power * BAND_RATE_HZ / path->noise);
    }
    return copy;
}

/* To allow for a curve that is not there would raise the error of the start by half. */
static double first_symbol_s(const struct path *path)
{
    const double curve_s = path->clock_s[TREND_CURVE];
    const double doubt_s = telling_curve_sigmas * path->late_s.sigmas[TREND_CURVE];
    const double sure_s = fabs(curve_s) > doubt_s ? curve_s - doubt_s * doubt_s / curve_s : 0;
    const double x = -0.5;
    return trend_mean(path->clock_s) + x * path->clock_s[TREND_SLOPE] +
           (x * x - TREND_MEAN_SQUARE) * sure_s;
}

static void describe_by(const struct arrival_meter *self, size_t copy, struct frame *frame)
{
    const struct replica *replica = &self->replica;
    const struct path *path = &self->paths[copy];
    const struct copy measured = measured_copy(self, copy);
    frame->frequency_hz = measured.frequency_hz;
    frame->drift_hz_per_s =
        is_tuned(self, copy) ? path->chirp.drift_hz_per_s : frame->drift_hz_per_s;
    frame->level_dbfs =
        is_weighed(self, copy)
            ? decibels(path->power)
            : frame->level_dbfs + (copy > 0 ? measured.cn0_dbhz - frame->cn0_dbhz : 0);
    frame->cn0_dbhz = measured.cn0_dbhz;
    if (!is_timed(self, copy)) {
        frame->offset_s += self->heard.copies[copy].delay_s;
        return;
    }
    const double span_s = path->clock_s[TREND_SLOPE];
    frame->offset_s = band_seconds(self->origin) + first_symbol_s(path) - replica->lead_s;
    if (frame->generation == GENERATION_FGB) {
        frame->bit_rate_hz = replica->symbols / span_s;
        frame->duration_s = FGB_CARRIER_S + span_s;
    } else {
        frame->chip_rate_hz = replica->symbols / span_s;
        frame->duration_s = (SGB_CHIPS + 0.5) / frame->chip_rate_hz;
    }
}

/* Lists them strongest first, but for remnants of others. Returns which is first. */
static size_t list_copies(const struct arrival_meter *self, struct frame *frame)
{
    struct ranked_copy {
        double cn0_dbhz;
        size_t index;
    } ranked[FRAME_MAX_COPIES] = {0};
    size_t count = 0;
    for (size_t i = 0; i < self->heard.copy_count; i++) {
        const struct ranked_copy item = {.cn0_dbhz = measured_copy(self, i).cn0_dbhz, .index = i};
        count = ranking_insert(ranked, count, FRAME_MAX_COPIES, &item, sizeof item);
    }
    const double first_s = measured_copy(self, ranked[0].index).delay_s;
    frame->copy_count = 0;
    for (size_t i = 0; i < count; i++) {
        struct copy copy = measured_copy(self, ranked[i].index);
        copy.delay_s -= first_s;
        if (!copies_may_have_left(frame, &copy)) {
            frame->copies[frame->copy_count++] = copy;
        }
    }
    return ranked[0].index;
}

void arrival_measure(struct arrival_meter *self, struct frame *frame)
{
    begin(self, frame);
    acquire(self);
    for (int round = 1; improve(self) > settled_sigmas && round < MAX_ROUNDS; round++) {
        sum_blocks(self);
    }
    describe_by(self, frame->relayed ? list_copies(self, frame) : 0, frame);
}
