#include "apps/sources/radio/tuning.h"

#include "util/endpoint.h"

#include <math.h>

/* The widest that any tuner of an RTL-SDR reaches. */
#define LOWEST_HZ 22e6
#define HIGHEST_HZ 2.2e9

/* An SDRplay, which rsp_tcp passes off as a dongle, has a filter of only 600 kHz at rates up to
 * 1.536 MS/s. This puts the band half way to its edge. */
#define NARROW_OFFSET_HZ 150e3

/* Short enough not to delay a frame. */
#define TRANSFER_S 0.032
enum { TRANSFER_UNIT_BYTES = 16384 };

bool sampling_equal(const struct sampling *a, const struct sampling *b)
{
    return a->rate_hz == b->rate_hz && a->audio_channels == b->audio_channels &&
           (a->audio_channels > 0 || (a->center_hz == b->center_hz && a->format == b->format));
}

size_t sampling_bytes(const struct sampling *sampling)
{
    return sampling->audio_channels > 0 ? sampling->audio_channels * sizeof(float)
                                        : sample_format_bytes(sampling->format);
}

enum radio_kind radio_kind_of(const char *device)
{
    if (device != NULL && after_scheme(device, SOAPY_SCHEME) != NULL) {
        return RADIO_SOAPY;
    }
    return device != NULL && after_scheme(device, RTL_TCP_SCHEME) != NULL ? RADIO_RTL_TCP
                                                                          : RADIO_LOCAL;
}

/* The RTL2832 has two ranges. */
static bool dongle_has_rate(double rate_hz)
{
    return rate_hz <= 300e3 || (rate_hz > 900e3 && rate_hz <= 3.2e6);
}

bool tuning_check(const struct tuning *tuning, struct error *error)
{
    if (radio_kind_of(tuning->device) != RADIO_SOAPY &&
        !dongle_has_rate(tuning_sampling(tuning).rate_hz)) {
        return fail(error, "--rate: a dongle takes 240k to 300k, or over 900k to 3.2M");
    }
    return (tuning->frequency_hz >= LOWEST_HZ && tuning->frequency_hz <= HIGHEST_HZ) ||
           fail(error, "--frequency: no dongle tunes to %.12g Hz; write it as in 406.05M",
                tuning->frequency_hz);
}

double tuning_center_hz(const struct tuning *tuning, double rate_hz)
{
    /* Half way between the spike and the edge of a dongle's filter. */
    const double offset_hz = rate_hz / 4;
    const bool is_dongle = radio_kind_of(tuning->device) == RADIO_LOCAL;
    return round(tuning->frequency_hz +
                 (is_dongle ? offset_hz : fmin(offset_hz, NARROW_OFFSET_HZ)));
}

struct sampling tuning_sampling(const struct tuning *tuning)
{
    const double rate_hz = isnan(tuning->rate_hz) ? DEFAULT_RATE_HZ : tuning->rate_hz;
    return (struct sampling){
        .rate_hz = rate_hz, .center_hz = tuning_center_hz(tuning, rate_hz), .format = SAMPLE_CU8};
}

unsigned dongle_transfer_bytes(double rate_hz)
{
    return (unsigned)ceil(2 * rate_hz * TRANSFER_S / TRANSFER_UNIT_BYTES) * TRANSFER_UNIT_BYTES;
}

size_t gain_steps_nearest(const struct gain_steps *steps, double gain_db)
{
    size_t nearest = 0;
    for (size_t i = 1; i < steps->count; i++) {
        nearest = fabs(steps->db[i] - gain_db) < fabs(steps->db[nearest] - gain_db) ? i : nearest;
    }
    return nearest;
}
