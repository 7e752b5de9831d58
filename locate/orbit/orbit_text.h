/* Reads the two kinds of text that orbits come in. */
#pragma once

#include "locate/orbit/orbit.h"
#include "util/text_line.h"

struct orbit_reading {
    struct buffer *orbits; /* of struct orbit; it gets those of the known constellations */
    size_t other_count;    /* of sound records of other satellites */
    size_t damaged_count;
};

/* False if they are damaged. */
bool element_set_parse(struct text_line first, struct text_line second, struct element_set *set);

void tle_read(const char *text, struct orbit_reading *reading);

bool rinex_claims(const char *text);

/* False if it is not a navigation file of a version that can be read. */
bool rinex_read(const char *text, struct orbit_reading *reading, struct error *error);
