#include "locate/sky/reception.h"

/* Two satellites' copies come this near in both about once in 100,000 pairs. */
#define SAME_PATH_S 100e-6
#define SAME_PATH_HZ 3.0

/* What rx406 a12d6da was measured to have: a part that the signal's strength does not lower, and
 * one that is given at 35 dB-Hz. */
void sky_copy_assume_sigmas(struct sky_copy *copy, bool is_sgb, double cn0_dbhz)
{
    const double weakness = pow(10, (35 - (isnan(cn0_dbhz) ? 30 : fmax(cn0_dbhz, 20))) / 20);
    if (!(copy->time_sigma_s > 0)) {
        copy->time_sigma_s =
            is_sgb ? hypot(0.5e-6, 0.4e-6 * weakness) : hypot(8.2e-6, 13.1e-6 * weakness);
    }
    if (!(copy->frequency_sigma_hz > 0)) {
        copy->frequency_sigma_hz = hypot(0.05, 0.05 * weakness);
    }
}

/* Their noise is partly the uplink's, which they share, so the mean is no surer than the better. */
static void merge(double *value, double *sigma, double other_value, double other_sigma)
{
    *value += (other_value - *value) / (1 + pow(other_sigma / *sigma, 2));
    *sigma = fmin(*sigma, other_sigma);
}

static void add_copy(struct sky_reception *reception, const struct sky_copy *copy)
{
    for (struct sky_copy *kept = reception->copies;
         kept < reception->copies + reception->copy_count; kept++) {
        if (fabs(kept->delay_s - copy->delay_s) < SAME_PATH_S &&
            fabs(kept->frequency_hz - copy->frequency_hz) < SAME_PATH_HZ) {
            merge(&kept->delay_s, &kept->time_sigma_s, copy->delay_s, copy->time_sigma_s);
            merge(&kept->frequency_hz, &kept->frequency_sigma_hz, copy->frequency_hz,
                  copy->frequency_sigma_hz);
            return;
        }
    }
    reception->copies[reception->copy_count++] = *copy;
}

bool sky_reception_clean(const struct sky_reception *given, struct sky_reception *clean)
{
    *clean = *given;
    clean->copy_count = 0;
    for (size_t i = 0; i < given->copy_count && i < SKY_MAX_COPIES; i++) {
        const struct sky_copy *copy = &given->copies[i];
        if (isfinite(copy->delay_s + copy->frequency_hz + copy->time_sigma_s +
                     copy->frequency_sigma_hz) &&
            copy->time_sigma_s > 0 && copy->frequency_sigma_hz > 0) {
            add_copy(clean, copy);
        }
    }
    return clean->copy_count >= 2 &&
           isfinite(given->utc_s + given->place.latitude_deg + given->place.longitude_deg +
                    given->sent_hz + given->translation_hz);
}
