/* A synthetic capture, as a command line, a scene's file or a sweep asks for it. */
#pragma once

#include "apps/sources/capture/capture_writer.h"
#include "apps/synth/sender.h"
#include "apps/tracker/satellite.h"
#include "locate/orbit/orbits.h"
#include "synth/recorder.h"
#include "util/directory.h"

#define MAX_DURATION_S (30 * 86400.0)

enum { RECIPE_MAX_MESSAGES = 64, CAST_MAX_SENDERS = 1000, CAST_MAX_OTHERS = 200 };

/* All that there can be several of. It is too large for a stack, and starts as zeros. */
struct cast {
    size_t sender_count;
    size_t neighbour_count;
    size_t mishap_count;
    struct sender senders[CAST_MAX_SENDERS];
    struct synth_carrier neighbours[CAST_MAX_OTHERS + 1]; /* with the recipe's tone */
    struct synth_mishap mishaps[CAST_MAX_OTHERS];
    struct path orbits_path; /* the one that a scene names, from the working folder */
};

/* The satellites that relay the bursts, and who listens to them. */
struct recipe_sky {
    const char *orbits_path; /* NULL if the copies' delays and shifts are made up */
    struct orbits orbits;    /* the caller reads them */
    struct place station;
};

struct recipe {
    /* From the options. A double that was not given is NAN, unless it has a plain default. */
    const char *path;
    const char *format_name;
    const char *scene_path; /* NULL if the senders follow one another, with gaps between them */
    struct capture_writer_config capture;
    bool list;
    enum satellite satellite;
    struct recipe_sky sky;
    struct sender sender; /* what each of the cast starts as */
    struct synth_carrier tone;
    struct synth_recorder_config recorder;
    double deemphasis_us;
    double noise_dbfs;
    double clip_dbfs;
    double gap_s;
    double duration_s;

    struct cast *cast;
};

/* Fills in what was not given, and refuses what cannot be made. */
bool recipe_complete(struct recipe *recipe, struct error *error);

/* Some of its steps, for a caller that makes its own bursts before the last of them. That sets the
 * noise so low that this many bursts at once do not clip. */
bool recipe_complete_capture(struct recipe *recipe, struct error *error);
bool recipe_complete_path(const struct recipe *recipe, struct sender *sender, struct error *error);
void recipe_complete_levels(struct recipe *recipe, unsigned at_once);

/* Fails unless the burst's main lobes are in the capture, with its carrier this far off. */
bool recipe_holds(const struct recipe *recipe, const struct synth_burst *burst, double reach_hz,
                  struct error *error);

/* The most that Doppler moves a relayed copy, either way. */
double relay_doppler_limit_hz(const struct recipe *recipe);

/* One burst, by each of the ways that it comes. */
struct passage {
    const struct sender *sender;
    unsigned copy_count; /* 0 if no satellite is in view */
    struct synth_burst copies[FRAME_MAX_COPIES];
    struct place place; /* of the beacon, at mid-burst; unknown without orbits */
};

/* Fills in the sender's passage, given the burst as it would come from a satellite at rest. With no
 * satellite, that is its one copy. */
void relay_burst(const struct recipe *recipe, const struct synth_burst *burst,
                 struct passage *passage);

/* Lower than this, hills and the air spoil a path. */
#define RELAY_MASK_DEG 5.0

/* The same through the orbits, with the satellites that are highest at the station first. */
void relay_through_orbits(const struct recipe *recipe, const struct synth_burst *burst,
                          struct passage *passage);

/* Steps of recipe_complete. The last two need its duration. */
bool recipe_check_sky(const struct recipe *recipe, struct error *error);
bool recipe_check_voyage(const struct recipe *recipe, const struct sender *sender,
                         struct error *error);
bool recipe_check_orbits(const struct recipe *recipe, struct error *error);
bool recipe_check_view(const struct recipe *recipe, const struct sender *sender,
                       struct error *error);

/* When its first copy's transmitter comes on, and its last one's last bit ends, on the air. */
double passage_begin_s(const struct passage *passage);
double passage_end_s(const struct recipe *recipe, const struct passage *passage);

/* Its truth, which points into it. False if none of it is in the capture. */
bool passage_annotation(const struct recipe *recipe, const struct passage *passage,
                        struct capture_annotation *annotation);

enum { AUDIENCE_MAX_SAMPLES = 8192 }; /* at a time */

/* Gets the truth of each burst, in order and ahead of its samples. Those are floats. */
struct audience {
    bool (*burst)(void *context, const struct capture_annotation *truth, struct error *error);
    bool (*samples)(void *context, const float *values, size_t count, struct error *error);
    void *context;
};

/* Plays a complete recipe, as a stream. */
bool recipe_play(const struct recipe *recipe, struct audience audience, struct error *error);

/* Plays it into its capture. A failure leaves no file behind. The `witness` gets the truth too, and
 * may be all zeros. */
bool recipe_write(const struct recipe *recipe, struct audience witness, struct error *error);
