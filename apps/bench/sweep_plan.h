/* What a sweep is to measure. The trials of each level are shared out among takes: short captures,
 * each made from its own seed, so that no result depends on the threads. */
#pragma once

#include "apps/bench/curve.h"
#include "apps/synth/recipe.h"
#include "demod/receiver_config.h"

#include <limits.h>
#include <math.h>

struct levels {
    double from_dbhz; /* NAN until it is given */
    double to_dbhz;
    double step_db;
};

#define SWEEP_MAX_DBHZ 140.0
#define SWEEP_LEAST_STEP_DB 0.01
enum { SWEEP_MAX_THREADS = 256 };

/* The last is in, though rounding may have put it just past the end. */
static inline double levels_count(const struct levels *levels)
{
    return floor((levels->to_dbhz - levels->from_dbhz) / levels->step_db + 1e-6) + 1;
}

enum { TAKE_MAX_TRIALS = 100, FGB_LANES = 16 };
#define FGB_LANE_HZ 6000.0

struct sweep {
    /* From the options. */
    enum generation generation;
    struct levels levels;
    unsigned trials;
    unsigned threads;
    bool is_short;
    bool is_nominal;
    int fault; /* of fault_names */
    enum effort effort;
    const char *decoder; /* NULL for rx406's own receiver */
    const char *format;
    unsigned batch;   /* trials in a take */
    double timeout_s; /* for a take */
    const char *kept_folder;
    const char *label;
    struct recipe recipe; /* what each take starts as */

    /* From sweep_complete. */
    unsigned abreast;
    double carrier_hz;
    char type[sizeof "complex_float32"];
    char file_name[NAME_MAX + 1];
};

/* Fills in what was not given, and refuses what cannot be measured. */
bool sweep_complete(struct sweep *sweep, struct error *error);

/* How far a transmitter's carrier may be from its channel. */
double sweep_tolerance_hz(const struct sweep *sweep);

/* How far the receiver's clock may be off. */
double sweep_crystal_ppm(const struct sweep *sweep);

/* With its levels and no results. */
void sweep_begin_curve(const struct sweep *sweep, struct curve *curve);
