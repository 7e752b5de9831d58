/* A run of samples from one source. */
#pragma once

#include "dsp/sample_format.h"

#include <stdbool.h>

struct stream {
    const char *name; /* for notices and records; must last until the stream is closed */
    double rate_hz;
    bool is_live;   /* samples come as they are taken, and are lost if they are kept waiting */
    bool can_pause; /* they may stop for a while with none lost, as behind a squelch */
    unsigned audio_channels; /* 0 for IQ. Audio is interleaved floats, and ignores what follows */
    enum sample_format format;
    bool may_be_audio; /* nothing says that its two channels are I and Q */
    double center_hz;  /* NAN when unknown: taken to be the frequency that is watched */
    double ppm; /* the crystal's error, as far as the rate and the centre allow for it already */
};

/* Of an IQ pair, or of an instant of audio. */
static inline size_t stream_sample_bytes(const struct stream *stream)
{
    return stream->audio_channels > 0 ? stream->audio_channels * sizeof(float)
                                      : sample_format_bytes(stream->format);
}
