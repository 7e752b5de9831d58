#include "dsp/mend.h"

#include <string.h>

static int64_t earlier(int64_t a, int64_t b)
{
    return a < b ? a : b;
}

static int64_t later(int64_t a, int64_t b)
{
    return a > b ? a : b;
}

bool mend_add_cut(struct mend *mend, struct cut cut)
{
    struct cut cuts[MEND_MAX_CUTS + 1];
    const int64_t shift = cut.lost;
    const int64_t resumes = later(cut.end, cut.first - shift);
    const struct cut *old = mend->cuts;
    const struct cut *const end = mend->cuts + mend->cut_count;
    size_t count = 0;
    for (; old < end && old->end < cut.first; old++) {
        cuts[count++] = *old;
    }
    /* Those that it touches become part of it. */
    for (cut.end = resumes; old < end && old->first <= resumes; old++) {
        cut = (struct cut){.first = earlier(cut.first, old->first),
                           .end = later(cut.end, old->end),
                           .lost = cut.lost + old->lost};
    }
    cut.end += shift;
    cuts[count++] = cut;
    for (; old < end; old++) {
        cuts[count++] = (struct cut){old->first + shift, old->end + shift, old->lost};
    }
    if (count > MEND_MAX_CUTS) {
        return false;
    }
    memcpy(mend->cuts, cuts, count * sizeof *cuts);
    mend->cut_count = count;
    return true;
}

/* Samples that no cut divides. */
struct run {
    size_t skipped; /* in the request, before it */
    size_t count;
    int64_t source;
};

/* Returns how many runs a request for `count` samples from `first` on is made of. */
static size_t list_runs(const struct mend *mend, int64_t first, size_t count,
                        struct run runs[MEND_MAX_CUTS + 1])
{
    const size_t cut_count = mend != NULL ? mend->cut_count : 0;
    const int64_t end = first + (int64_t)count;
    size_t listed = 0;
    int64_t from = first;
    int64_t lost = 0;
    for (size_t i = 0; i <= cut_count; i++) {
        const int64_t until = i < cut_count ? earlier(mend->cuts[i].first, end) : end;
        if (from < until) {
            runs[listed++] = (struct run){.skipped = (size_t)(from - first),
                                          .count = (size_t)(until - from),
                                          .source = from - lost};
        }
        if (i < cut_count) {
            from = later(from, mend->cuts[i].end);
            lost += mend->cuts[i].lost;
        }
    }
    return listed;
}

void mend_read(const struct mend *mend, const struct ring *ring, int64_t first, size_t count,
               float complex *samples)
{
    struct run runs[MEND_MAX_CUTS + 1];
    const size_t run_count = list_runs(mend, first, count, runs);
    size_t done = 0;
    for (const struct run *run = runs; run < runs + run_count; run++) {
        float complex *part = samples + run->skipped;
        memset(samples + done, 0, (run->skipped - done) * sizeof *samples);
        ring_read(ring, run->source, run->count, part);
        for (size_t i = 0; mend != NULL && mend->gains != NULL && i < run->count; i++) {
            part[i] /= gain_profile_at(mend->gains, run->source + (int64_t)i);
        }
        done = run->skipped + run->count;
    }
    memset(samples + done, 0, (count - done) * sizeof *samples);
}

void mend_replace(const struct mend *mend, struct ring *ring, int64_t first, size_t count,
                  float complex *samples)
{
    struct run runs[MEND_MAX_CUTS + 1];
    const size_t run_count = list_runs(mend, first, count, runs);
    for (const struct run *run = runs; run < runs + run_count; run++) {
        float complex *part = samples + run->skipped;
        for (size_t i = 0; mend != NULL && mend->gains != NULL && i < run->count; i++) {
            part[i] *= gain_profile_at(mend->gains, run->source + (int64_t)i);
        }
        ring_replace(ring, run->source, run->count, part);
    }
}

double mend_source_power(const struct mend *mend, int64_t first, size_t count)
{
    if (mend == NULL || mend->gains == NULL) {
        return 1;
    }
    double sum = 0;
    for (size_t i = 0; i < count; i++) {
        const double gain = gain_profile_at(mend->gains, first + (int64_t)i);
        sum += gain * gain;
    }
    return sum / (double)count;
}
