/* What T.001 and T.018 allow a beacon, as data. */
#pragma once

#include "apps/tester/inspection.h"
#include "decoder/schedule.h"

/* Adds those that one burst can show, in the order of the report. The frequency chooses an FGB's
 * channel, and `burst_s` is its nominal length. */
void add_burst_limits(struct inspection *inspection, double frequency_hz, double burst_s);

/* What one burst cannot show. The period takes its numbers from the schedule. */
enum { STABILITY_SLOPE, STABILITY_RESIDUAL };
extern const struct reading stability_limits[], period_limit;
struct reading limit_of_power(const struct message *message);

/* "T.001, for an ELT(DT)". */
const char *limits_name(const struct message *message);

struct channel {
    const char *letter;
    double center_hz;
    double setting_hz; /* how far off a new beacon may be */
    double below_hz;   /* and one in service */
    double above_hz;
};

/* The nearest on which FGBs have been approved. */
const struct channel *channel_near(double frequency_hz);

/* An FGB ELT(DT) may split a period with an extra burst, for its operator's designator (3LD). */
struct insertion {
    struct period lead; /* up to that burst */
    struct period whole;
};

enum { INSERTION_COUNT = 2 };
extern const struct insertion designator_insertions[INSERTION_COUNT];
