/* The groups of options that commands add to their lines. Each function also sets the defaults. */
#pragma once

#include "apps/bench/gate.h"
#include "apps/bench/outlets.h"
#include "apps/bench/sweep.h"
#include "apps/delivery/output_settings.h"
#include "apps/options/options.h"
#include "apps/sources/capture/capture_reader.h"
#include "apps/sources/radio/tuning.h"
#include "apps/station/settings.h"
#include "apps/synth/recipe.h"
#include "apps/web/page.h"

#include <limits.h>

option_parser option_format; /* struct capture_facts */

void add_capture_options(struct command_line *line, struct capture_options *options);
void add_output_options(struct command_line *line, struct output_settings *settings);
void add_recipe_options(struct command_line *line, struct recipe *recipe);

/* After those. */
void add_locator_options(struct command_line *line, struct locator_settings *settings);

/* Parts of the output options. The first, which tells nobody, sets all of the defaults. */
void add_writing_options(struct command_line *line, struct output_settings *settings);
void add_route_options(struct command_line *line, struct output_settings *settings);

/* Refuses what is said of a route and does not go with it. */
bool output_settings_check(const struct output_settings *settings, struct error *error);
bool route_has_filter(const struct route_settings *route);

/* For an option whose field is a struct route_list. */
option_parser option_route;
void *latest_route(void *field);
#define ROUTE_OPTION(kind) option_route, .min = (kind), .repeats = true, .leads = latest_route
option_check check_broker;

/* Parts of a recipe's, which set no defaults: a beacon's, and of a beacon's only its channel's. */
struct recipe default_recipe(void);
void add_sender_options(struct command_line *line, struct sender *sender);
void add_channel_options(struct command_line *line, struct sender *sender);

enum { SCENE_MAX_BYTES = 1 << 20 };

/* Takes the scene that a recipe's `line` has named into the recipe and its cast. They then point
 * into `text`, which is cut up. */
bool scene_parse(struct command_line *line, struct recipe *recipe, char *text, struct error *error);

void add_sweep_options(struct command_line *line, struct sweep *sweep);
void add_gate_options(struct command_line *line, struct gate *gate);

/* The frequency to watch is left to the caller. */
void add_radio_options(struct command_line *line, struct tuning *tuning);

/* The few that the check of a beacon close by needs. */
void add_close_range_options(struct command_line *line, struct tuning *tuning);

/* For a short trial of each dongle. */
void add_trial_options(struct command_line *line, struct tuning *tuning);

struct receiving_settings {
    struct station_settings station;
    struct page_settings page;
    double reference_ppm;    /* for the page's check of a self-test; NAN unless it was given */
    const char *shown_state; /* a state folder that is only read; may be NULL */
    bool is_view;            /* of what others have received */
};

enum { MOST_THREADS = 16 };

/* Those of the receiver, the outputs and the page. */
void add_station_options(struct command_line *line, struct receiving_settings *settings, bool live);

/* For a command that has none of those options, and writes no records. */
struct receiving_settings silent_station_settings(void);

/* Parts of those alone, once the defaults are set. */
void add_upkeep_options(struct command_line *line, struct station_settings *settings);
void add_page_options(struct command_line *line, struct receiving_settings *settings);

/* False if there is none. */
bool state_folder_default(char path[PATH_MAX]);

/* For a replay, which can wait for the pages. The defaults are set already. */
void add_explain_options(struct command_line *line, struct station_settings *settings);

/* Refuses options that do not go together. */
bool receiving_settings_check(const struct receiving_settings *settings, struct error *error);

/* Whether `listen` has this option. For command_line.is_shared_key. */
bool is_station_key(const char *key);
