/* What `listen`, `replay` and `check` share: samples in, records out.
 *
 *     pipeline_create
 *         pipeline_open, pipeline_feed..., pipeline_close      once for each stream
 *     pipeline_finish, pipeline_destroy
 *
 * One thread at a time may call it. */
#pragma once

#include "apps/delivery/output_settings.h"
#include "apps/sources/stream.h"
#include "apps/tester/examiner.h"
#include "apps/tracker/observer.h"
#include "demod/receiver.h"
#include "util/error.h"

struct station_settings {
    double frequency_hz;      /* NAN: the beacon band, or the centre of a stream that misses it */
    enum satellite satellite; /* on whose downlink that band is */
    enum effort effort;
    unsigned threads;            /* 0: as station_threads() chooses */
    const char *burst_directory; /* NULL: bursts are not saved */
    uint64_t burst_limit_bytes;
    bool saves_undecoded;
    bool traces;
    double status_interval_s; /* 0: no status records */
    double fault_after_s;
    bool live;   /* a slow output then drops records rather than hold up samples */
    double pace; /* of a paced replay: seconds of input in each real one */
    struct output_settings outputs;
};

unsigned station_threads(const struct station_settings *settings);

/* Of the receiver for such a stream, with no callbacks. */
struct receiver_config station_receiver_config(const struct station_settings *settings,
                                               const struct stream *stream);

struct pipeline;

/* Opens the outputs. Returns NULL on failure. `settings` must outlive the pipeline. */
struct pipeline *pipeline_create(const struct station_settings *settings, struct error *error);
void pipeline_destroy(struct pipeline *pipeline);

/* Has the bursts measured. Call it before a stream is opened; the examiner must outlive the
 * pipeline. */
void pipeline_set_examiner(struct pipeline *pipeline, struct examiner *examiner);

/* Call it once, before a stream is opened. The observer may be NULL, and must outlive the pipeline.
 */
void pipeline_start(struct pipeline *pipeline, const struct observer *observer);

/* Offsets start again from zero. Says so on standard error if only FGB can be received. */
bool pipeline_open(struct pipeline *pipeline, const struct stream *stream, struct error *error);

/* `count` is in IQ pairs, or in instants of audio. */
void pipeline_feed(struct pipeline *pipeline, const void *samples, size_t count);

/* Reports now what the receiver would hold back until more samples come, and leaves it free to go
 * on. `samples` are the last that were fed. A part of a message that may yet go on is reported only
 * if `even_parts`. No burst is reported twice. */
void pipeline_hasten(struct pipeline *pipeline, const void *samples, size_t count, bool even_parts);

/* The middle of the 100 kHz that is watched in the latest stream. */
double pipeline_watched_hz(const struct pipeline *pipeline);

/* Accounts for samples that were lost. */
void pipeline_gap(struct pipeline *pipeline, uint64_t count);

/* The same for samples that a recording leaves out. The offsets that are reported go on counting
 * only those that it holds, as its annotations do. */
void pipeline_omit(struct pipeline *pipeline, uint64_t count);

/* Tells the time of the next sample, when the stream's clock has jumped or drifted. Bursts that
 * began earlier keep their times. NAN makes the time unknown. */
void pipeline_set_time(struct pipeline *pipeline, double utc_s);

/* Tells when a sample that has been fed already was taken: on the monotonic clock if the settings
 * are live, else in UTC. It replaces what was told of later ones. */
void pipeline_set_monotonic_time(struct pipeline *pipeline, double offset_s, double time_s);

/* Counts samples that were lost at a place that has been fed already. Offsets stay as they are. */
void pipeline_count_lost(struct pipeline *pipeline, uint64_t count);

/* The following samples have another centre frequency. Offsets carry on. On failure the stream is
 * closed. */
bool pipeline_retune(struct pipeline *pipeline, double center_hz, struct error *error);

/* Writes a status record if one is due, and reopens the files after a SIGHUP. Feeding does both, so
 * call it only while no samples come. */
void pipeline_tick(struct pipeline *pipeline);

/* Tells that a live source was lost, or is back, and writes a status record. */
void pipeline_set_receiving(struct pipeline *pipeline, bool receiving);

/* Why the samples can hold no beacon, if they cannot. */
enum deafness pipeline_deafness(const struct pipeline *pipeline);

/* The radio's gain, from the next sample on. */
void pipeline_set_gain(struct pipeline *pipeline, const struct gain_status *gain);

void pipeline_set_effort(struct pipeline *pipeline, enum effort effort);

/* Totals over all streams. */
struct receiver_stats pipeline_stats(const struct pipeline *pipeline);

/* Reports the bursts that are still pending. Does nothing when no stream is open. */
void pipeline_close(struct pipeline *pipeline);

/* False once no output is left to write to, as after `| head`: there is no point in going on. */
bool pipeline_wanted(const struct pipeline *pipeline);

/* Keeps the observer up, if there is one, until SIGINT or SIGTERM. Returns at once if one of them
 * has come already. */
void pipeline_linger(struct pipeline *pipeline);

/* Delivers what is queued. False if a record or a burst could not be written; it has said why. */
bool pipeline_finish(struct pipeline *pipeline);
