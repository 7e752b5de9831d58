#include "apps/bench/sweep_plan.h"

#include "apps/sources/capture/encoding.h"
#include "util/csv.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

/* C/N0 for 90 % of single bursts in white noise, with a perfect carrier and clock, and soft
 * decoding that accepts a frame above 99 %. They are simulated, and the first is for a long
 * message. */
static const double limits_dbhz[] = {[GENERATION_FGB] = 29.2, [GENERATION_SGB] = 26.9};

static const double tolerances_hz[] = {[GENERATION_FGB] = 1000, [GENERATION_SGB] = 1200};
/* Of a dongle with a TCXO. An FGB's tolerance covers it on the ground. */
static const double crystal_ppm = 2;

/* Trials in a take for rx406's own receiver. */
enum { BATCH_ABREAST = 4 * FGB_LANES, BATCH_IN_LINE = 10 };
static const double timeout_per_burst_s = 10;

/* Another decoder may be anywhere above the limit, and an FM receiver has a threshold. */
static struct levels default_levels(const struct sweep *sweep)
{
    const double from_dbhz = sweep->recipe.capture.audio           ? 40
                             : sweep->generation == GENERATION_FGB ? 26
                                                                   : 24;
    return sweep->decoder != NULL ? (struct levels){from_dbhz, from_dbhz + 24, 2}
                                  : (struct levels){from_dbhz, from_dbhz + 8, 1};
}

/* --format is the ending of the capture's name: a type, a container, or both. */
static void split_format(struct sweep *sweep)
{
    struct recipe *recipe = &sweep->recipe;
    const char *format = sweep->format != NULL ? sweep->format : recipe->capture.audio ? "wav" : "";
    format += *format == '.';
    const char *dot = strrchr(format, '.');
    const char *ending = dot != NULL ? dot + 1 : format;
    const struct cell container = {ending, strlen(ending)};
    recipe->path = cell_is(container, "wav")                          ? ".wav"
                   : CELL_IS_ONE_OF(container, "sigmf", "sigmf-meta") ? ".sigmf-meta"
                                                                      : "";
    const size_t type_length =
        *recipe->path == '\0' ? strlen(format) : (size_t)(ending - format) - (dot != NULL);
    snprintf(sweep->type, sizeof sweep->type, "%.*s", (int)type_length, format);
    recipe->format_name = type_length > 0 ? sweep->type : NULL;
}

/* As `rx406 replay` and rtl_433 read them. A centre in the name would pass audio off as IQ. */
static void name_captures(struct sweep *sweep)
{
    const struct capture_writer_config *capture = &sweep->recipe.capture;
    char type[ENCODING_NAME_SIZE];
    encoding_name(encoding_of_format(capture->format), capture->audio ? CONTENT_AUDIO : CONTENT_IQ,
                  type);
    struct buffer name = {0};
    buffer_puts(&name, "burst");
    buffer_print_known(&name, "_%.12gM", capture->audio ? NAN : capture->center_hz / 1e6);
    const bool is_raw = capture->container == CONTAINER_RAW;
    snprintf(sweep->file_name, sizeof sweep->file_name, "%s_%.12gk%s%s", buffer_text(&name),
             capture->rate_hz / 1e3, is_raw ? "." : "", is_raw ? type : sweep->recipe.path);
    buffer_free(&name);
}

double sweep_tolerance_hz(const struct sweep *sweep)
{
    return sweep->is_nominal ? 0 : tolerances_hz[sweep->generation];
}

double sweep_crystal_ppm(const struct sweep *sweep)
{
    const bool is_covered =
        sweep->generation == GENERATION_FGB && sweep->recipe.satellite == SATELLITE_NONE;
    return sweep->is_nominal || is_covered ? 0 : crystal_ppm;
}

static bool holds(const struct sweep *sweep, double reach_hz, struct error *error)
{
    struct synth_burst burst =
        synth_burst_nominal(&(struct synth_message){.generation = sweep->generation}, 0);
    burst.frequency_hz = sweep->carrier_hz;
    const double tolerance_hz =
        sweep_tolerance_hz(sweep) + sweep_crystal_ppm(sweep) * 1e-6 * sweep->carrier_hz;
    return recipe_holds(&sweep->recipe, &burst,
                        reach_hz + relay_doppler_limit_hz(&sweep->recipe) + tolerance_hz, error);
}

/* rx406 hears the whole band at once, so its FGBs go out side by side where there is room. Other
 * decoders get one at a time, at the centre unless they are told otherwise. */
static bool place_carriers(struct sweep *sweep, bool has_center, struct error *error)
{
    struct recipe *recipe = &sweep->recipe;
    const bool is_fgb = sweep->generation == GENERATION_FGB;
    const bool has_frequency = !isnan(recipe->sender.frequency_hz);
    sweep->abreast = FGB_LANES;
    sweep->carrier_hz = BAND_CENTER_HZ;
    if (is_fgb && sweep->decoder == NULL && !has_frequency && recipe->satellite == SATELLITE_NONE &&
        holds(sweep, (FGB_LANES - 1) * FGB_LANE_HZ / 2, error)) {
        return true;
    }
    sweep->abreast = 1;
    sweep->carrier_hz = has_frequency ? recipe->sender.frequency_hz
                        : is_fgb      ? SYNTH_FGB_CHANNEL_HZ
                                      : BAND_CENTER_HZ;
    sweep->carrier_hz += satellite_band_hz(recipe->satellite) - BAND_CENTER_HZ;
    if (!has_center) {
        recipe->capture.center_hz = recipe->recorder.scene.center_hz = sweep->carrier_hz;
    } else if (!has_frequency && !holds(sweep, 0, error)) {
        sweep->carrier_hz = recipe->capture.center_hz;
    }
    return holds(sweep, 0, error);
}

static bool check_options(const struct sweep *sweep, struct error *error)
{
    const struct sender *sender = &sweep->recipe.sender;
    const bool is_fgb = sweep->generation == GENERATION_FGB;
    if (sweep->decoder == NULL && (sweep->kept_folder != NULL || sweep->timeout_s > 0)) {
        return fail(error, "--keep and --timeout need --decoder");
    }
    if (sweep->effort != EFFORT_NORMAL && (sweep->decoder != NULL || is_fgb)) {
        return fail(error, "--effort is that of rx406's own search for an SGB");
    }
    if (sweep->is_short && !is_fgb) {
        return fail(error, "only an FGB can be --short");
    }
    if (sweep->fault != 0 && (sender->repeats > 1 || sweep->batch > 0)) {
        return fail(error, "--fault strikes one burst at a time; leave out --repeat and --batch");
    }
    return true;
}

bool sweep_complete(struct sweep *sweep, struct error *error)
{
    struct recipe *recipe = &sweep->recipe;
    const bool has_center = !isnan(recipe->capture.center_hz);
    split_format(sweep);
    if (!check_options(sweep, error) || !recipe_complete_capture(recipe, error) ||
        !recipe_complete_path(recipe, &recipe->sender, error) ||
        !place_carriers(sweep, has_center, error) ||
        (recipe->capture.container == CONTAINER_WAV && !wav_can_hold(&recipe->capture, error))) {
        return false;
    }
    name_captures(sweep);
    recipe->capture.has_truth = sweep->kept_folder != NULL;
    recipe->capture.description = "Synthetic, never to be transmitted. Made by rx406 sweep";
    recipe->sender.repeats = recipe->sender.repeats > 0 ? recipe->sender.repeats : 1;
    sweep->levels = isnan(sweep->levels.from_dbhz) ? default_levels(sweep) : sweep->levels;
    if (sweep->batch == 0) {
        sweep->batch = sweep->fault != 0 || sweep->decoder != NULL ? sweep->abreast
                       : sweep->abreast > 1                        ? BATCH_ABREAST
                                                                   : BATCH_IN_LINE;
    }
    if (!(sweep->timeout_s > 0)) {
        sweep->timeout_s = timeout_per_burst_s * sweep->batch * recipe->sender.repeats;
    }
    return true;
}

void sweep_begin_curve(const struct sweep *sweep, struct curve *curve)
{
    const struct sender *sender = &sweep->recipe.sender;
    const struct levels *levels = &sweep->levels;
    /* Bursts that are added up perfectly are one burst with the sum of their energies. */
    const double sum_db = 10 * log10(sender->repeats * sender->copies);
    *curve = (struct curve){.limit_dbhz =
                                sweep->is_short ? NAN : limits_dbhz[sweep->generation] - sum_db,
                            .count = (size_t)levels_count(levels)};
    snprintf(curve->label, sizeof curve->label, "%s",
             sweep->label != NULL     ? sweep->label
             : sweep->decoder != NULL ? sweep->decoder
                                      : "rx406");
    for (size_t i = 0; i < curve->count; i++) {
        curve->points[i].cn0_dbhz = levels->from_dbhz + (double)i * levels->step_db;
    }
}
