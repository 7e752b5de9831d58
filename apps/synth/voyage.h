/* Where a synthetic beacon is on the Earth, and how it moves. */
#pragma once

#include "apps/synth/flight.h"

struct voyage {
    struct place place; /* at time 0; may be unknown */
    double height_m;    /* over the ellipsoid */
    double course_deg;  /* at time 0, from true north; NAN if it stays */
    double speed_m_per_s;
};

struct place voyage_place(const struct voyage *voyage, double time_s);
struct terminal voyage_terminal(const struct voyage *voyage, double time_s);
