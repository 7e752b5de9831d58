/* The faults of a radio that reception is measured and tested under. */
#pragma once

#include "tests/demod/reception.h"

struct fault_kind {
    const char *name;
    /* Strikes at random, at a moment that the bursts from `first` on all span. It may add bursts,
     * and takes up to FAULT_SPAN_S from that moment. */
    void (*strike)(struct reception *reception, size_t first, double moment_s);
    bool adds_bursts; /* as many again */
};

#define FAULT_SPAN_S 1.3

/* NULL if there is none of that name. */
const struct fault_kind *fault_kind_named(const char *name);
