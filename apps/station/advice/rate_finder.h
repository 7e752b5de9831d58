/* Finds the true sample rate of a capture that gave no frame at the rate that was told. */
#pragma once

#include "apps/sources/capture/capture_reader.h"
#include "apps/station/settings.h"

struct replayed_file {
    const char *path;
    const struct capture_options *options;
    const struct stream *stream;
    const struct station_settings *settings;
};

/* Reads the file again. Returns a rate at which one of its bursts gives a frame, or NAN. */
double find_true_rate_hz(const struct replayed_file *file);
