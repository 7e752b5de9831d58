/* rx406: receives and decodes Cospas-Sarsat 406 MHz distress beacons, locates them, and makes their
 * bursts for tests.
 *
 * IQ or audio goes in, and validated frames come out through a callback. The library does no I/O
 * and reads no clock. An object may be used by one thread at a time, and different objects by
 * different threads at once.
 *
 * Every type is opaque, and the numbers of the enumerations are fixed. Releases with the same
 * library version only add to this header, so allow for values that it does not list yet. */
#ifndef RX406_H
#define RX406_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#pragma GCC visibility push(default)

/* Such as "0.1.0". */
const char *rx406_version(void);

/* ---- Messages: what a beacon says ---- */

struct rx406_message;

enum rx406_category {
    RX406_DISTRESS = 0,
    RX406_SELF_TEST = 1,
    RX406_TEST = 2, /* test-coded */
    RX406_SYSTEM = 3,
    RX406_CANCELLATION = 4
};

/* Decodes one message or hex ID, in any form and spelling that `rx406 decode` takes. A faulty
 * message is still returned: see rx406_message_has_errors. On failure the result is NULL, and
 * `*error` is a constant sentence unless `error` is NULL. */
struct rx406_message *rx406_message_create(const char *hex, const char **error);

/* Encodes fields as `rx406 encode` does, from KEY=VALUE with spaces between them:
 *     "protocol=sgb beacon_type=PLB country_code=257 tac=10406 serial_number=7 test_coded=true"
 * What the standards forbid is refused. `*error` then says why, and lasts until this thread next
 * calls this function. */
struct rx406_message *rx406_message_encode(const char *fields, const char **error);

/* Keeps a frame's message beyond the callback. Returns NULL when out of memory. */
struct rx406_message *rx406_message_copy(const struct rx406_message *message);

/* Takes the result of any of those, or NULL. */
void rx406_message_destroy(struct rx406_message *message);

enum rx406_category rx406_message_category(const struct rx406_message *message);
int rx406_message_country_code(const struct rx406_message *message);

/* Whether it breaks the standard, or its BCH code could not be made to match. */
bool rx406_message_has_errors(const struct rx406_message *message);

/* These last as long as the message. The hex has 30 or 63 digits, and none for an ID. */
const char *rx406_message_hex(const struct rx406_message *message);
const char *rx406_message_hex_id(const struct rx406_message *message);

/* North and east are positive. Returns false, and stores NAN, when there is no position. Any of the
 * three pointers may be NULL. */
bool rx406_message_position(const struct rx406_message *message, double *latitude_deg,
                            double *longitude_deg, double *uncertainty_m);

enum rx406_view {
    RX406_VIEW_SUMMARY = 0, /* lines for people; their wording may change */
    RX406_VIEW_TABLE = 1,   /* likewise: bit range, bits, field and meaning */
    RX406_VIEW_JSON = 2     /* one object with every field, as the manual's json.md has them */
};

/* Returns UTF-8 for the caller to free(), or NULL when out of memory or for an unknown view. */
char *rx406_message_format(const struct rx406_message *message, enum rx406_view view);

/* ---- Frames: one received burst. Each lasts until its callback returns. ---- */

struct rx406_frame;

const struct rx406_message *rx406_frame_message(const struct rx406_frame *frame);

/* The start of the burst, from the first sample. For an FGB it is 160 ms before bit 1. */
double rx406_frame_offset_s(const struct rx406_frame *frame);
double rx406_frame_frequency_hz(const struct rx406_frame *frame);
double rx406_frame_cn0_dbhz(const struct rx406_frame *frame);

/* The burst's mean power in the samples, where full scale is a complex amplitude of 1. NAN for
 * audio. */
double rx406_frame_level_dbfs(const struct rx406_frame *frame);

/* Whether the burst overloaded the converter, so that its level and C/N0 are lower bounds. It is
 * false, and says nothing, when the level is NAN. */
bool rx406_frame_clipped(const struct rx406_frame *frame);

/* How well the burst, rebuilt from its bits, matched the samples. */
enum rx406_fit {
    RX406_FIT_UNKNOWN = 0,
    RX406_FIT_GOOD = 1,
    RX406_FIT_MENDED = 2, /* once lost samples or a jumping gain had been allowed for */
    RX406_FIT_POOR = 3    /* which raised the probability of error, or cost the second field */
};
enum rx406_fit rx406_frame_fit(const struct rx406_frame *frame);

/* The probability that any bit which the frame vouches for is wrong. */
double rx406_frame_error_probability(const struct rx406_frame *frame);

/* From rx406_receiver_create_relayed, a frame has NAN for its frequency, and one copy for each
 * satellite that it came through, strongest first. Other frames have none. An index past the last
 * gives NAN. */
size_t rx406_frame_copy_count(const struct rx406_frame *frame);
double rx406_frame_copy_offset_s(const struct rx406_frame *frame, size_t index);
double rx406_frame_copy_downlink_hz(const struct rx406_frame *frame, size_t index);
double rx406_frame_copy_cn0_dbhz(const struct rx406_frame *frame, size_t index);

/* One standard deviation of a copy's time at mid-burst, and of its frequency. NAN if unknown. */
double rx406_frame_copy_time_sigma_s(const struct rx406_frame *frame, size_t index);
double rx406_frame_copy_frequency_sigma_hz(const struct rx406_frame *frame, size_t index);

/* ---- The receiver ---- */

struct rx406_receiver;

/* Interleaved I and Q, in the host's byte order. */
enum rx406_sample_format {
    RX406_CU8 = 0, /* uint8_t, as an RTL-SDR gives */
    RX406_CS8 = 1,
    RX406_CS16 = 2,
    RX406_CF32 = 3 /* float, at any scale */
};

/* Runs on the caller's thread, within execute, skip or flush. It must not call them itself. */
typedef void rx406_frame_callback(const struct rx406_frame *frame, void *context);

/* Takes 12 kS/s to 10 MS/s centred on `center_hz`, and watches the 100 kHz around `frequency_hz`,
 * which for real beacons is RX406_BAND_HZ. Failure is as for rx406_message_create. */
#define RX406_BAND_HZ 406.05e6
struct rx406_receiver *rx406_receiver_create(enum rx406_sample_format format, double rate_hz,
                                             double center_hz, double frequency_hz,
                                             rx406_frame_callback *callback, void *context,
                                             const char **error);

/* The same for a satellite's downlink, on which RX406_BAND_HZ comes down at `downlink_hz`. It
 * searches over the Doppler shift, and gives one frame for all the copies of a burst. Within
 * 50 kHz of 1544.5 MHz it searches as far as the oscillator of an MSG satellite can be off. */
struct rx406_receiver *rx406_receiver_create_relayed(enum rx406_sample_format format,
                                                     double rate_hz, double center_hz,
                                                     double downlink_hz,
                                                     rx406_frame_callback *callback, void *context,
                                                     const char **error);

/* Takes the audio of an FM, SSB or CW receiver, at 6 to 384 kHz: floats at any scale, in one
 * channel or two interleaved. It receives first-generation beacons, and its frames have NAN for
 * frequency, C/N0 and level. The functions below count its samples in instants, each with a value
 * for every channel. */
struct rx406_receiver *rx406_receiver_create_audio(double rate_hz, unsigned channels,
                                                   rx406_frame_callback *callback, void *context,
                                                   const char **error);

/* Takes NULL too. Pending bursts are lost unless the receiver was flushed. */
void rx406_receiver_destroy(struct rx406_receiver *receiver);

/* False when the input is too narrow for a second-generation beacon, or misses its frequency. */
bool rx406_receiver_hears_sgb(const struct rx406_receiver *receiver);

/* Trades SGB sensitivity for CPU time, like `--effort low`. It may be changed at any time. */
void rx406_receiver_set_low_effort(struct rx406_receiver *receiver, bool low);

/* `count` is in IQ pairs, and may be anything: frames do not depend on the size of the blocks. */
void rx406_receiver_execute(struct rx406_receiver *receiver, const void *samples, size_t count);

/* Accounts for lost IQ pairs, so that later offsets stay right. */
void rx406_receiver_skip(struct rx406_receiver *receiver, uint64_t count);

/* Ends the input, and reports the bursts that are still pending. */
void rx406_receiver_flush(struct rx406_receiver *receiver);

/* ---- Synthesis: bursts in noise, for tests. Nobody may transmit them on 406 MHz. ---- */

struct rx406_synth;

/* An endless stream of IQ, at 12 kS/s to 10 MS/s. Its noise is 26 dB under full scale, where the
 * integer formats clip. The same seed and bursts give the same samples, in blocks of any size.
 * Failure is as for rx406_message_create. */
struct rx406_synth *rx406_synth_create(enum rx406_sample_format format, double rate_hz,
                                       double center_hz, uint64_t seed, const char **error);

/* The same as an FM receiver 12.5 kHz wide gives it: one channel of floats, at 8 to 96 kHz.
 * `deemphasis_s` is a time constant such as 750e-6, or 0 for none. */
struct rx406_synth *rx406_synth_create_audio(double rate_hz, double tuned_hz, double deemphasis_s,
                                             uint64_t seed, const char **error);

/* Takes NULL too. */
void rx406_synth_destroy(struct rx406_synth *synth);

/* Each is as the option of `rx406 synth` with a like name, and has its default. */
enum rx406_synth_setting {
    RX406_SYNTH_DRIFT_HZ_PER_S = 0,
    RX406_SYNTH_BIT_RATE_HZ = 1,
    RX406_SYNTH_DEVIATION_RAD = 2,
    RX406_SYNTH_SPEED_KM_H = 3, /* of fading */
    RX406_SYNTH_DIRECT_DB = 4,  /* -INFINITY for no direct ray */
    RX406_SYNTH_ECHO_DELAY_S = 5,
    RX406_SYNTH_ECHO_DB = 6
};

/* Holds for the bursts that are added later. False, with nothing changed, for an unknown setting or
 * a value out of its range. */
bool rx406_synth_set(struct rx406_synth *synth, enum rx406_synth_setting setting, double value);

/* Sends the message in its own mode, and with any bit errors that its hex had. The three numbers
 * mean what they do in a frame. Bursts may overlap, and none may start before the next sample. */
bool rx406_synth_add_burst(struct rx406_synth *synth, const struct rx406_message *message,
                           double start_s, double frequency_hz, double cn0_dbhz,
                           const char **error);

/* Writes the next `count` IQ pairs, or values of audio. */
void rx406_synth_read(struct rx406_synth *synth, void *samples, size_t count);

/* ---- Locating: where a beacon must be, by how it was received. Places are in degrees, with north
 * and east positive, and UTC is in seconds since 1970. ---- */

struct rx406_orbits;

/* Takes the text of two-line elements or of a RINEX navigation file. On failure the result is NULL,
 * and `*error` lasts until this thread next calls this function. Any threads may share the result.
 */
struct rx406_orbits *rx406_orbits_create(const char *text, const char **error);

/* Takes NULL too. */
void rx406_orbits_destroy(struct rx406_orbits *orbits);

/* All that is known of one beacon. Each function that adds to it returns false, and adds nothing,
 * for a value that cannot be, or when out of memory. `station` is any number that tells one from
 * another.
 */
struct rx406_evidence;

/* Returns NULL when out of memory. */
struct rx406_evidence *rx406_evidence_create(void);

/* Takes NULL too. */
void rx406_evidence_destroy(struct rx406_evidence *evidence);

enum rx406_constellation { RX406_GALILEO = 0, RX406_BEIDOU = 1, RX406_GLONASS = 2 };

/* Begins a burst that a station at rest heard through satellites. `utc_s` is its middle, to within
 * a second, and RX406_BAND_HZ comes down from those satellites at `downlink_hz`. */
bool rx406_evidence_add_burst(struct rx406_evidence *evidence, uint64_t station,
                              double latitude_deg, double longitude_deg, double utc_s,
                              enum rx406_constellation constellation, double downlink_hz);

/* Adds one of up to 8 copies to that burst, the surest first, as a frame has them. Only the
 * differences of their offsets and of their frequencies count. A sigma may be NAN. */
bool rx406_evidence_add_copy(struct rx406_evidence *evidence, double offset_s, double frequency_hz,
                             double time_sigma_s, double frequency_sigma_hz);

/* The mean C/N0 that a station on the ground got at one place, or NAN if it listened there while
 * the beacon sent, and heard nothing. A mobile one has a low antenna. */
bool rx406_evidence_add_level(struct rx406_evidence *evidence, uint64_t station, bool is_mobile,
                              double latitude_deg, double longitude_deg, double cn0_dbhz);

/* From true north. `sigma_deg` may be NAN, for 8. */
bool rx406_evidence_add_bearing(struct rx406_evidence *evidence, double latitude_deg,
                                double longitude_deg, double bearing_deg, double sigma_deg);

struct rx406_location;

/* `orbits` may be NULL. With too little evidence, or none that fits, the result is NULL, and
 * `*error` is a constant sentence unless `error` is NULL. */
struct rx406_location *rx406_locate(const struct rx406_evidence *evidence,
                                    const struct rx406_orbits *orbits, const char **error);

/* Takes NULL too. */
void rx406_location_destroy(struct rx406_location *location);

/* "satellite", "levels", "bearings" or "combined". Levels give only an area. */
const char *rx406_location_method(const struct rx406_location *location);

/* The radius holds the beacon 95 times in 100. Returns false, and stores NAN, while there are only
 * candidates. Here and below, any pointer to a number may be NULL. */
bool rx406_location_place(const struct rx406_location *location, double *latitude_deg,
                          double *longitude_deg, double *uncertainty_m);

/* The places that fit while none can be given, the likeliest first. False past the last. */
bool rx406_location_candidate(const struct rx406_location *location, size_t index,
                              double *latitude_deg, double *longitude_deg, double *probability);

/* The corners of the area that evidence on the ground gives, anticlockwise. False past the last. */
bool rx406_location_corner(const struct rx406_location *location, size_t index,
                           double *latitude_deg, double *longitude_deg);

/* Whether the copies show that it moves. What they do not show is NAN. */
bool rx406_location_motion(const struct rx406_location *location, double *speed_m_per_s,
                           double *course_deg);

#pragma GCC visibility pop

#ifdef __cplusplus
}
#endif

#endif
