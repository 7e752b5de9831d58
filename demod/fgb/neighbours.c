/* Biphase sidebands fall as the square of the offset, so a beacon's carrier bounds what it can put
 * in each cell of a spectrogram. A cell that holds far more is someone else's, and is emptied. */
#include "demod/fgb/neighbours.h"

#include "dsp/arithmetic.h"
#include "dsp/no_input.h"
#include "dsp/quantile.h"

#include <stdlib.h>

enum {
    BINS = 256, /* 27 ms, and 37.5 Hz */
    OVERLAP = 4,
    HOP = BINS / OVERLAP,
    FRAMES = CHANNEL_SAMPLES / HOP + OVERLAP - 1,
    CARRIER_BINS = 3, /* each way */
    SKIRT_BINS = 2,   /* each way: the main lobe of a Hann window */
};

/* Noise passes this in one cell in ten million. */
static const float noise_ratio = 16;
/* The first sideband has at most 0.4 of the power, and what is left of the carrier during the bits
 * at least 0.07, at a deviation of 1.3 rad. This is their ratio, and a margin. */
static const float sideband_ratio = 8;

struct fgb_neighbours {
    struct fft *forward;
    struct fft *inverse;
    float window[BINS];
    float complex cells[FRAMES][BINS];
};

struct fgb_neighbours *fgb_neighbours_create(void)
{
    struct fgb_neighbours *self = calloc(1, sizeof *self);
    if (self == NULL) {
        return NULL;
    }
    self->forward = fft_create(BINS, FFT_FORWARD, FFT_ESTIMATE);
    self->inverse = fft_create(BINS, FFT_INVERSE, FFT_ESTIMATE);
    if (self->forward == NULL || self->inverse == NULL) {
        fgb_neighbours_destroy(self);
        return NULL;
    }
    /* Hann; alternating signs put zero frequency in the middle. */
    for (size_t i = 0; i < BINS; i++) {
        self->window[i] = (float)((i % 2 == 0 ? 1 : -1) * pow(sin(M_PI * (double)i / BINS), 2));
    }
    return self;
}

void fgb_neighbours_destroy(struct fgb_neighbours *neighbours)
{
    if (neighbours != NULL) {
        fft_destroy(neighbours->forward);
        fft_destroy(neighbours->inverse);
        free(neighbours);
    }
}

static long start_of(size_t frame)
{
    return ((long)frame + 1 - OVERLAP) * HOP;
}

static bool is_in_channel(long sample)
{
    return sample >= 0 && sample < CHANNEL_SAMPLES;
}

static void analyse(struct fgb_neighbours *self, const float complex samples[CHANNEL_SAMPLES])
{
    for (size_t frame = 0; frame < FRAMES; frame++) {
        for (long i = 0; i < BINS; i++) {
            const long at = start_of(frame) + i;
            self->forward->input[i] = is_in_channel(at) ? samples[at] * self->window[i] : 0;
        }
        fft_transform(self->forward);
        for (size_t i = 0; i < BINS; i++) {
            self->cells[frame][i] = self->forward->output[i];
        }
    }
}

static void set_limits(const struct fgb_neighbours *self, float limits[BINS])
{
    enum { SAMPLED_FRAMES = FRAMES / OVERLAP / 2, STRIDE = FRAMES / SAMPLED_FRAMES };
    float powers[SAMPLED_FRAMES * BINS];
    size_t present = 0;
    for (size_t i = 0; i < SAMPLED_FRAMES * BINS; i++) {
        powers[present] = power_of(self->cells[i / BINS * STRIDE][i % BINS]);
        present += holds_input(powers[present]);
    }
    const float noise = quantile(powers, present, 0.5) / (float)M_LN2;
    float carrier = 0;
    for (size_t frame = 0; frame < FRAMES; frame++) {
        for (size_t i = BINS / 2 - CARRIER_BINS; i <= BINS / 2 + CARRIER_BINS; i++) {
            carrier = fmaxf(carrier, power_of(self->cells[frame][i]));
        }
    }
    for (size_t i = 0; i < BINS; i++) {
        const float order = ((float)i - BINS / 2.0F) * CHANNEL_SAMPLES_PER_BIT / BINS;
        limits[i] = noise_ratio * noise + sideband_ratio * carrier / fmaxf(1, order * order);
    }
}

/* Puts a frame's foreign cells into the inverse FFT. Returns false if it has none. */
static bool pick_foreign(const struct fgb_neighbours *self, size_t frame, const float limits[BINS])
{
    const float complex *cells = self->cells[frame];
    float complex *foreign = self->inverse->input;
    bool any = false;
    for (size_t i = 0; i < BINS; i++) {
        foreign[i] = 0;
    }
    for (size_t i = 0; i < BINS; i++) {
        if (power_of(cells[i]) <= limits[i]) {
            continue;
        }
        any = true;
        for (size_t near = i + BINS - SKIRT_BINS; near <= i + BINS + SKIRT_BINS; near++) {
            foreign[near % BINS] = cells[near % BINS];
        }
    }
    return any;
}

void fgb_neighbours_remove(struct fgb_neighbours *self, float complex samples[CHANNEL_SAMPLES])
{
    /* The squares of Hann windows a quarter apart add up to 1.5. */
    const float scale = 1 / (1.5F * BINS);
    analyse(self, samples);
    float limits[BINS];
    set_limits(self, limits);
    for (size_t frame = 0; frame < FRAMES; frame++) {
        if (!pick_foreign(self, frame, limits)) {
            continue;
        }
        fft_transform(self->inverse);
        for (long i = 0; i < BINS; i++) {
            const long at = start_of(frame) + i;
            if (is_in_channel(at) && holds_input(samples[at])) {
                samples[at] -= self->inverse->output[i] * (self->window[i] * scale);
            }
        }
    }
}
