/* What a receiver is given, and what it gives back. demod/receiver.h has its functions. */
#pragma once

#include "demod/candidate.h"
#include "dsp/sample_format.h"

#include <complex.h>
#include <stddef.h>
#include <stdint.h>

#define RECEIVER_MIN_RATE_HZ 12e3
#define RECEIVER_MAX_RATE_HZ 10e6
#define AUDIO_MIN_RATE_HZ 6e3
#define AUDIO_MAX_RATE_HZ 384e3
enum { AUDIO_MAX_CHANNELS = 2 };
/* Where MSG sends down the middle of the beacon band (T.014 section J.6). */
#define GEOSTATIONARY_DOWNLINK_HZ 1544.5e6

/* From the most CPU to the least. Only the SGB search differs. */
enum effort {
    EFFORT_NORMAL,
    EFFORT_HALF, /* searches half as much of the preamble */
    EFFORT_QUARTER,
    EFFORT_LOW,      /* searches for an SGB only when the band's power rises */
    EFFORT_FGB_ONLY, /* the last resort of a station that cannot keep up */
};

/* Filtered input around a burst: enough to decode it again. */
struct excerpt {
    const void *samples; /* float complex; for audio, floats from the channel that had the burst */
    size_t count;
    bool audio;
    double rate_hz;
    double center_hz; /* NAN for audio */
    double offset_s;  /* of the first sample, in the input */
    /* How long before the frame's offset the transmitter came on. It is 0, unless an FGB in IQ
     * plainly has a longer or a shorter carrier than the standard's. */
    double lead_s;
};

/* One line of a waterfall, ten a second, across BAND_WIDTH_HZ from low frequency to high. */
enum { SPECTRUM_BINS = 512 };
struct spectrum {
    double offset_s;
    double frequency_hz;                  /* of the middle */
    float density_dbfs_hz[SPECTRUM_BINS]; /* -200 where the input does not reach */
};

struct receiver_config {
    double rate_hz;
    /* 0 for IQ. Audio is interleaved floats, and a burst on any or all channels gives one frame,
     * with no frequency, drift or C/N0. */
    unsigned audio_channels;

    /* For IQ only. */
    enum sample_format format;
    double center_hz;    /* of the input */
    double frequency_hz; /* the middle of the 100 kHz to watch */
    bool relayed;        /* that is a satellite's downlink, where a burst can come several times */
    bool geostationary;  /* and that satellite is, so its oscillator moves a burst, not its speed */
    /* The two rails may be two channels of audio instead, so they are searched as both. A frame
     * that only the audio gives comes 0.7 s later than from audio alone. */
    bool may_be_audio;
    enum effort effort;
    unsigned threads; /* including the caller's; 0 means 1 */

    /* The arguments are valid only during the call. Frames that overlap in time can come in any
     * order. A burst is reported within 0.7 s of input after its end, or its last copy's, 1 s in
     * audio, or 1.5 s if it lay under a stronger one or only its end was seen. */
    void (*on_frame)(void *context, const struct frame *frame, const struct excerpt *excerpt);
    void (*on_spectrum)(void *context, const struct spectrum *spectrum); /* may be NULL */
    void *context;

    /* These may be NULL. The first gets each burst that looked like a beacon's and gave no frame;
     * only its measurements mean anything. The second gets every candidate as it is settled. */
    void (*on_undecoded)(void *context, const struct frame *burst, const struct excerpt *excerpt);
    void (*on_candidate)(void *context, const struct candidate *candidate);
    bool explains; /* each candidate then comes with its stages */
};

/* Counts run from the receiver's creation. */
struct receiver_stats {
    uint64_t samples;
    uint64_t clipped_samples; /* at full scale: I or Q, or audio on some channel */
    uint64_t frames;
    uint64_t rejected[REJECTION_COUNT];
    double noise_floor_dbfs_hz; /* NAN until measured, and for audio */
};
