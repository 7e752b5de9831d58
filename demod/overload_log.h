/* Remembers when the converter clipped, for as long as a frame can wait. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { OVERLOAD_LOG_MARKS = 256 }; /* 5 s, at one for every 20 ms */

/* Starts as all zeros. */
struct overload_log {
    struct overload_mark {
        int64_t sample;
        double clipped;
    } marks[OVERLOAD_LOG_MARKS];
    size_t count; /* ever */
};

/* `clipped` is how many samples' worth had clipped, in all, before this sample of the band. */
void overload_log_add(struct overload_log *log, int64_t sample, double clipped);

/* Whether enough clipped between two samples to lower a level. */
bool overload_log_has(const struct overload_log *log, int64_t first, int64_t end);
