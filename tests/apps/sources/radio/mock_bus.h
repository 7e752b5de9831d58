/* A pretend USB bus, which a test steers through files in the folder $RX406_MOCK:
 *
 *     dongles   a line for each: PORT SERIAL STATE. It is read afresh at every call
 *     burst     the name of a synth example to send at once; the mock removes the file
 *     samples   for `burst`, in rtl_tcp and mock_soapy.cpp: the name of a cu8 file to send
 *     cn0       the dB-Hz of each burst, in place of 55
 *     loss      the seconds of samples to lose inside the next burst; the mock removes the file
 *     antenna   the dB to add to all that the antenna picks up, noise included
 *     carrier   the dBFS, at the default gain, of a carrier outside the band
 *     clock     the seconds to add to UTC, and to the boot clock; tests/clock/clocks.c reads it
 *     calls     what the chips were told, a line each; written by the mock
 *
 * The states are:
 *
 *     ok, short       streams; the second in pieces of odd sizes
 *     sgb, real       streams at port 1 to a receiver that looks for an SGB: briefly, or as usual
 *     frozen          sends one value for every sample
 *     frozen-once     does so until it is opened again, and is then ok
 *     no-gain         streams, and fails every write to its tuner meanwhile
 *     slow, crawl     streams at port 1 to a CPU that is too slow: for half effort, or for any
 *     stall           stops streaming, and can be cancelled
 *     stuck           stops streaming, and cannot
 *     wedged          stalls until it has had a USB reset
 *     denied, busy    cannot be opened
 *     dvb, dvb-fixed  has a kernel driver, which librtlsdr can or cannot detach
 *     v4, v4l         is a Blog V4 or V4L
 *     e4000, fc0012   has that tuner in place of an R820T, and hears only noise
 *     no-tuner        opens, but its tuner does not answer */
#pragma once

#include <stdbool.h>
#include <stddef.h>

enum { MOCK_MAX_DONGLES = 8 };

struct mock_dongle {
    char port[8];
    char serial[32];
    char state[16];
};

size_t mock_list(struct mock_dongle dongles[MOCK_MAX_DONGLES]);

/* "" if nothing is plugged in there. */
bool mock_state_is(const char *port, const char *state);

/* Reads and removes a file. False if there is none. */
bool mock_take(const char *name, char text[64]);

/* The number in a file, read afresh. */
double mock_number(const char *name, double otherwise);

void mock_log(const char *format, ...) __attribute__((format(printf, 1, 2)));
