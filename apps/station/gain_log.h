/* The radio's gain along a stream, for as long as a frame can wait. */
#pragma once

#include <stddef.h>

/* Each step makes two, and steps are over a second apart. */
enum { GAIN_LOG_MARKS = 16 };

/* Starts as all zeros. */
struct gain_log {
    size_t count; /* ever */
    struct gain_mark {
        double offset_s;
        double gain_db;
    } marks[GAIN_LOG_MARKS];
};

/* `gain_db` holds from `offset_s` on, and is NAN when unknown. */
void gain_log_add(struct gain_log *log, double offset_s, double gain_db);

/* NAN unless one known gain held from the first offset to the last. */
double gain_log_between(const struct gain_log *log, double first_s, double last_s);
