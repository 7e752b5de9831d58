/* When an SGB's power comes and goes, whatever it is modulated with. */
#pragma once

#include "demod/measure/sgb_fit.h"

/* The 90 % points, or the fit's first and last chips where those cannot be found. */
struct sgb_span {
    double start_s;
    double end_s;
};

/* Sets QUANTITY_BURST_S, QUANTITY_POWER_RISE_S and the `power` trace, whose times count from
 * `zero_s`. */
void sgb_measure_envelope(const struct sgb_fit *fit, double zero_s, struct sgb_span *span,
                          struct burst_measurement *result);
