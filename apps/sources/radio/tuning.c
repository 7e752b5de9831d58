#include "apps/sources/radio/tuning.h"

#include "demod/receiver.h"
#include "util/endpoint.h"

#include <math.h>

/* The widest that any tuner of an RTL-SDR reaches. */
#define LOWEST_HZ 22e6
#define HIGHEST_HZ 2.2e9

/* An SDRplay, which rsp_tcp passes off as a dongle, has a filter of only 600 kHz at rates up to
 * 1.536 MS/s. This puts the band half way to its edge. */
#define NARROW_OFFSET_HZ 150e3

/* What gqrx sends, SDR++ unless it is told otherwise, and every sound card has. */
#define DEFAULT_AUDIO_RATE_HZ 48e3

/* Short enough not to delay a frame. */
#define TRANSFER_S 0.032
enum { TRANSFER_UNIT_BYTES = 16384 };

bool sampling_equal(const struct stream *a, const struct stream *b)
{
    return a->rate_hz == b->rate_hz && a->audio_channels == b->audio_channels &&
           (a->audio_channels > 0 || (a->center_hz == b->center_hz && a->format == b->format));
}

enum radio_kind radio_kind_of(const char *device, bool audio)
{
    static const struct {
        const char *scheme;
        enum radio_kind kind;
    } schemes[] = {
        {SOAPY_SCHEME, RADIO_SOAPY},
        {RTL_TCP_SCHEME, RADIO_RTL_TCP},
        {"udp://", RADIO_RAW_SOCKET},
        {"tcp://", RADIO_RAW_SOCKET},
    };
    for (size_t i = 0; device != NULL && i < sizeof schemes / sizeof *schemes; i++) {
        if (after_scheme(device, schemes[i].scheme) != NULL) {
            return schemes[i].kind;
        }
    }
    return audio ? RADIO_SOUND_CARD : RADIO_LOCAL;
}

static bool check_audio(const struct tuning *tuning, enum radio_kind kind, struct error *error)
{
    const struct capture_facts *raw = &tuning->raw;
    if (!isnan(raw->center_hz) || tuning->ppm != 0 || raw->content == CONTENT_IQ) {
        return fail(error, "--center, --ppm and a --format of IQ mean nothing with --audio");
    }
    if (kind == RADIO_SOUND_CARD && raw->encoding.bytes != 0) {
        return fail(error, "--format is for udp:// and tcp://; a sound card is asked for 16 bits");
    }
    return !(tuning->rate_hz > AUDIO_MAX_RATE_HZ) ||
           fail(error, "--rate: audio takes %.0fk at most", AUDIO_MAX_RATE_HZ / 1e3);
}

static bool check_raw_iq(const struct tuning *tuning, struct error *error)
{
    const struct capture_facts *raw = &tuning->raw;
    if (raw->content != CONTENT_IQ || isnan(tuning->rate_hz) || isnan(raw->center_hz)) {
        return fail(error, "raw samples do not tell what they are; give --audio, or for IQ all of "
                           "--format (such as cs16), --rate and --center");
    }
    if (raw->channels != 0) {
        return fail(error, "--channels is for --audio");
    }
    return tuning->rate_hz >= RECEIVER_MIN_RATE_HZ ||
           fail(error, "--rate: IQ takes %.0fk at least", RECEIVER_MIN_RATE_HZ / 1e3);
}

bool tuning_check(const struct tuning *tuning, struct error *error)
{
    const enum radio_kind kind = radio_kind_of(tuning->device, tuning->audio);
    const struct capture_facts *raw = &tuning->raw;
    if (kind == RADIO_RAW_SOCKET || kind == RADIO_SOUND_CARD) {
        const char *option = tuning->gain.is_given ? "--gain"
                             : tuning->bias_tee    ? "--bias-tee"
                             : tuning->usb_reset   ? "--usb-reset"
                                                   : NULL;
        if (option != NULL) {
            return fail(error, "%s means nothing for %s", option,
                        kind == RADIO_SOUND_CARD
                            ? "a sound card; set its level with alsamixer"
                            : "raw samples; set up the radio in the program that sends them");
        }
        return tuning->audio ? check_audio(tuning, kind, error) : check_raw_iq(tuning, error);
    }
    if (tuning->audio || raw->encoding.bytes != 0 || raw->channels != 0 || !isnan(raw->center_hz)) {
        return fail(error, "--audio, --format, --channels and --center describe a capture or raw "
                           "samples, and mean nothing for a radio that rx406 tunes");
    }
    const double rate_hz = tuning_sampling(tuning).rate_hz;
    /* The RTL2832 has two ranges. */
    const bool dongle_has_rate =
        (rate_hz >= LOWEST_RATE_HZ && rate_hz <= 300e3) || (rate_hz > 900e3 && rate_hz <= 3.2e6);
    if (kind == RADIO_SOAPY ? rate_hz < LOWEST_RATE_HZ : !dongle_has_rate) {
        return fail(
            error,
            "--rate: a dongle takes 240k to 300k, or over 900k to 3.2M; SoapySDR 240k to 10M");
    }
    return (tuning->frequency_hz >= LOWEST_HZ && tuning->frequency_hz <= HIGHEST_HZ) ||
           fail(error, "--frequency: no dongle tunes to %.12g Hz; write it as in 406.05M",
                tuning->frequency_hz);
}

double tuning_center_hz(const struct tuning *tuning, double rate_hz)
{
    /* Half way between the spike and the edge of a dongle's filter. */
    const double offset_hz = rate_hz / 4;
    const bool is_dongle = radio_kind_of(tuning->device, false) == RADIO_LOCAL;
    return round(tuning->frequency_hz +
                 (is_dongle ? offset_hz : fmin(offset_hz, NARROW_OFFSET_HZ)));
}

struct stream tuning_sampling(const struct tuning *tuning)
{
    const double default_hz = tuning->audio ? DEFAULT_AUDIO_RATE_HZ : DEFAULT_RATE_HZ;
    const double rate_hz = isnan(tuning->rate_hz) ? default_hz : round(tuning->rate_hz);
    const struct capture_facts *raw = &tuning->raw;
    if (tuning->audio) {
        return (struct stream){.rate_hz = rate_hz,
                               .center_hz = NAN,
                               .format = SAMPLE_CF32,
                               .audio_channels = raw->channels != 0 ? raw->channels : 1};
    }
    if (radio_kind_of(tuning->device, false) == RADIO_RAW_SOCKET) {
        /* One crystal sets the sender's tuning and its rate. */
        const double crystal = 1 + round(tuning->ppm) * 1e-6;
        struct stream sampling = {.rate_hz = fmin(rate_hz * crystal, HIGHEST_RATE_HZ),
                                  .center_hz = raw->center_hz * crystal,
                                  .format = SAMPLE_CF32};
        encoding_is_native(raw->encoding, &sampling.format);
        return sampling;
    }
    return (struct stream){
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
