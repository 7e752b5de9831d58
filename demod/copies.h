/* One burst comes through several satellites, each with its own delay and Doppler shift
 * (docs/algorithms.md, "Combining"). */
#pragma once

#include "demod/frame.h"

/* Copies lie up to about 40 ms and 10 kHz apart. */
#define COPY_REACH_S 0.05
#define COPY_REACH_HZ 12e3

/* Whether two readings are near enough to be of one transmission. */
bool copies_within_reach(const struct frame *a, const struct frame *b);

/* Whether both may have come through one satellite: two looks at a copy, or a copy and its sideband
 * or image. Their noise is then not independent. */
bool copies_share_path(const struct frame *a, const struct frame *b);

/* Whether an FGB's copy, timed by its known bits, may be only a remnant of one that the frame
 * lists: its sideband, its image, a ray of its fading or what follows a cut. */
bool copies_may_have_left(const struct frame *frame, const struct copy *copy);

/* Makes a frame a relayed one, with itself as its only copy. */
void copies_begin(struct frame *frame);

/* Gives a frame another's bits, with all that is known of them, and leaves its measurements. */
void copies_take_message(struct frame *frame, const struct frame *from);

/* Adds another reading of the frame's message. The frame keeps the surest bits of the two, and the
 * measurements of the strongest copy. */
void copies_gather(struct frame *frame, const struct frame *reading);
