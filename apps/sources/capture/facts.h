/* What is known about a capture's samples. The options, the header and the name each tell some. */
#pragma once

#include "apps/sources/capture/encoding.h"
#include "apps/tracker/moment.h"

#include <math.h>

/* A header with a centre past this is damaged. */
#define CAPTURE_MAX_CENTER_HZ 100e9

/* In a SigMF capture that rx406 has cut from another stream: how good its core:datetime is. */
#define SIGMF_UNCERTAINTY_KEY "rx406:time_uncertainty_s"

/* In SigMF's global object: every burst of the capture has its annotation. */
#define SIGMF_WHOLE_TRUTH_KEY "rx406:whole_truth"

/* What is not known is 0, or NAN for the doubles. */
struct capture_facts {
    struct encoding encoding;
    enum content content;
    unsigned channels;    /* values stored for each instant */
    bool may_be_audio;    /* two channels are taken for IQ only for want of evidence */
    bool zone_unknown;    /* the start may be the recorder's local time */
    bool header_is_local; /* of a name: its recorder writes local time into a WAV header */
    double rate_hz;
    double center_hz;
    double start_utc_s;
    struct time_quality start_quality; /* a header that tells none has whole seconds */
};

#define CAPTURE_NO_FACTS                                                                           \
    ((struct capture_facts){.rate_hz = NAN, .center_hz = NAN, .start_utc_s = NAN})
