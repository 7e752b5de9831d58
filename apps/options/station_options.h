/* The options that the commands which receive share: the receiver's, the outputs' and the page's.
 */
#pragma once

#include "apps/options/options.h"
#include "apps/station/settings.h"
#include "apps/web/page.h"

struct receiving_settings {
    struct station_settings station;
    struct page_settings page;
    double reference_ppm;    /* for the page's check of a self-test; NAN unless it was given */
    const char *shown_state; /* a state folder that is only read; may be NULL */
};

enum { STATION_MAX_GROUPS = 12, MOST_THREADS = 16 };

/* Sets the defaults, and returns the number of groups. */
size_t station_option_groups(struct receiving_settings *settings, bool live,
                             struct option_group groups[STATION_MAX_GROUPS]);

/* The last of those alone. */
struct option_group page_option_group(struct receiving_settings *settings);

/* Refuses options that do not go together. */
bool receiving_settings_check(const struct receiving_settings *settings, struct error *error);

/* Whether `listen` has this option. For command_line.is_shared_key. */
bool is_station_key(const char *key);
