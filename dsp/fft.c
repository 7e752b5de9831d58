#include "dsp/fft.h"

#include "dsp/fft_wisdom.h"

#include <fftw3.h>
#include <math.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

/* For each measured plan; a handful of them keep start-up well under a second. */
static const double measuring_limit_s = 0.1;

/* FFTW's planner is global and not thread-safe. */
static pthread_mutex_t planner = PTHREAD_MUTEX_INITIALIZER;
static bool learned;

static fftwf_plan make_plan(const struct fft *fft, int sign, enum fft_planning planning)
{
    const int size = (int)fft->size;
    if (planning == FFT_ESTIMATE) {
        return fftwf_plan_dft_1d(size, fft->input, fft->output, sign, FFTW_ESTIMATE);
    }
    fftwf_set_timelimit(measuring_limit_s);
    fftwf_plan plan =
        fftwf_plan_dft_1d(size, fft->input, fft->output, sign, FFTW_MEASURE | FFTW_WISDOM_ONLY);
    if (plan == NULL) {
        plan = fftwf_plan_dft_1d(size, fft->input, fft->output, sign, FFTW_MEASURE);
        learned = true;
    }
    fftwf_set_timelimit(FFTW_NO_TIMELIMIT);
    return plan;
}

struct fft *fft_create(size_t size, enum fft_direction direction, enum fft_planning planning)
{
    struct fft *fft = calloc(1, sizeof *fft);
    if (fft == NULL) {
        return NULL;
    }
    fft->size = size;
    fft->input = fftwf_alloc_complex(size);
    fft->output = fftwf_alloc_complex(size);
    if (fft->input != NULL && fft->output != NULL) {
        pthread_mutex_lock(&planner);
        fft->plan =
            make_plan(fft, direction == FFT_FORWARD ? FFTW_FORWARD : FFTW_BACKWARD, planning);
        pthread_mutex_unlock(&planner);
        memset(fft->input, 0, size * sizeof *fft->input);
    }
    if (fft->plan == NULL) {
        fft_destroy(fft);
        return NULL;
    }
    return fft;
}

void fft_destroy(struct fft *fft)
{
    if (fft == NULL) {
        return;
    }
    pthread_mutex_lock(&planner);
    fftwf_destroy_plan(fft->plan);
    pthread_mutex_unlock(&planner);
    fftwf_free(fft->input);
    fftwf_free(fft->output);
    free(fft);
}

void fft_transform(const struct fft *fft)
{
    fftwf_execute(fft->plan);
}

void fft_transform_buffers(const struct fft *fft, float complex *input, float complex *output)
{
    fftwf_execute_dft(fft->plan, input, output);
}

void fft_fill_window(float *window, size_t size, int power)
{
    for (size_t i = 0; i < size; i++) {
        window[i] =
            (float)((i % 2 == 0 ? 1 : -1) * pow(sin(M_PI * (double)i / (double)size), power));
    }
}

void fft_transform_windowed(const struct fft *fft, const float *window)
{
    for (size_t i = 0; i < fft->size; i++) {
        fft->input[i] *= window[i];
    }
    fft_transform(fft);
}

bool fft_wisdom_import(const char *text)
{
    pthread_mutex_lock(&planner);
    const bool imported = fftwf_import_wisdom_from_string(text) != 0;
    pthread_mutex_unlock(&planner);
    return imported;
}

char *fft_wisdom_export(void)
{
    pthread_mutex_lock(&planner);
    char *text = learned ? fftwf_export_wisdom_to_string() : NULL;
    learned = false;
    pthread_mutex_unlock(&planner);
    return text;
}
