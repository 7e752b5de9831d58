/* How a station receives, and the receiver that follows from that for a stream. */
#pragma once

#include "apps/delivery/output_settings.h"
#include "apps/sources/stream.h"
#include "demod/receiver.h"

struct station_settings {
    double frequency_hz;      /* NAN: the beacon band, or the centre of a stream that misses it */
    enum satellite satellite; /* on whose downlink that band is */
    enum effort effort;
    unsigned threads;            /* 0: as station_threads() chooses */
    const char *burst_directory; /* NULL: bursts are not saved */
    uint64_t burst_limit_bytes;
    bool saves_undecoded;
    bool traces;
    const char *explain_folder; /* NULL: candidates are not explained */
    double explained_s;         /* the offset of those that are; NAN for any */
    double status_interval_s;   /* 0: no status records */
    double fault_after_s;
    bool live; /* a slow output then drops records rather than hold up samples */
    struct output_settings outputs;
};

unsigned station_threads(const struct station_settings *settings);

/* It has no callbacks. */
struct receiver_config station_receiver_config(const struct station_settings *settings,
                                               const struct stream *stream);

/* Whether it listens to a satellite, by the user's word or by its frequency. */
bool hears_downlink(const struct receiver_config *config);
