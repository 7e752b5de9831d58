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

enum { MOST_THREADS = 16 };

/* Sets the defaults. */
void add_station_options(struct command_line *line, struct receiving_settings *settings, bool live);

/* For a command that has none of those options, and writes no records. */
struct receiving_settings silent_station_settings(void);

/* The last of those alone, once the defaults are set. */
void add_page_options(struct command_line *line, struct receiving_settings *settings);

/* Refuses options that do not go together. */
bool receiving_settings_check(const struct receiving_settings *settings, struct error *error);

/* Whether `listen` has this option. For command_line.is_shared_key. */
bool is_station_key(const char *key);
