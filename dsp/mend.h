/* Reads a stream as its source should have given it: with lost samples made good by silence,
 * doubled ones left out, and the changes of its gain undone (docs/algorithms.md, "Mending"). */
#pragma once

#include "dsp/gain_profile.h"

enum { MEND_MAX_CUTS = 4 };

/* Indices are those of the mended stream, which up to the first cut are the source's. */
struct cut {
    int64_t first; /* from here to before `end` there is no input (dsp/no_input.h) */
    int64_t end;
    int64_t lost; /* what follows is put this much later; negative for doubled samples */
};

/* All zeros mends nothing, and so does NULL. */
struct mend {
    const struct gain_profile *gains; /* may be NULL */
    size_t cut_count;
    struct cut cuts[MEND_MAX_CUTS]; /* in order */
};

static inline bool mend_is_empty(const struct mend *mend)
{
    return mend->gains == NULL && mend->cut_count == 0;
}

/* Adds a cut that lies somewhere from `first` to `end` of the stream as mended so far. The samples
 * in between could be on either side of it, and are left out. Returns false if there is no room. */
bool mend_add_cut(struct mend *mend, struct cut cut);

void mend_read(const struct mend *mend, const struct ring *ring, int64_t first, size_t count,
               float complex *samples);

/* The inverse. It overwrites `samples`. */
void mend_replace(const struct mend *mend, struct ring *ring, int64_t first, size_t count,
                  float complex *samples);

/* What a steady power of 1 in a stretch of the mended stream was in the source, on average. */
double mend_source_power(const struct mend *mend, int64_t first, size_t count);
