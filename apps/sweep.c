/* rx406 sweep: a decoder's yield against C/N0. */
#include "apps/bench/sweep_report.h"
#include "apps/commands.h"
#include "apps/options/groups.h"
#include "apps/station/plan_cache.h"
#include "util/child.h"
#include "util/signals.h"
#include "util/utc.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>
#include <unistd.h>

/* Where standard error is a log, and not a terminal. */
enum { LOGGED_STEPS = 10 };

struct sweep_command {
    struct sweep sweep;
    struct gate gate;
    struct outlets outlets;
    struct text_list compared;

    struct curves *curves;
    struct curve *curve; /* the last of those */
    bool on_terminal;
    double began_s;
    uint64_t steps_logged;
};

#define FIELD(member) OPTION_FIELD(struct sweep_command, member)
static const struct option_spec specs[] = {
    {"json", NULL, "JSON Lines on standard output, in place of text", option_flag,
     FIELD(outlets.json)},
    {"output", "FORMAT[:PATH]",
     "write text, json or csv to standard output or append it to PATH, or draw the plot with "
     "svg:PATH; may be repeated",
     option_append, FIELD(outlets.given), .repeats = true},
    {"compare", "FILE", "also plot the sweeps in this JSON log; may be repeated", option_append,
     FIELD(compared), .repeats = true},
    {0},
};

static void wipe_progress(const struct sweep_command *command)
{
    fputs(command->on_terminal ? "\033[K" : "", stderr);
}

static bool show_progress(void *context, uint64_t done, uint64_t trials)
{
    struct sweep_command *command = context;
    struct buffer text = {0};
    buffer_printf(&text, "%" PRIu64 " of %" PRIu64 " trials", done, trials);
    const double left_s = (monotonic_now() - command->began_s) * (double)(trials - done);
    buffer_print_known(&text, ", about %.0f s to go", done > 0 ? left_s / (double)done : NAN);
    if (command->on_terminal) {
        /* The cursor goes back to the margin, so that a result or a notice starts there. */
        fprintf(stderr, "%s\033[K\r", buffer_text(&text));
    } else if (done * LOGGED_STEPS >= command->steps_logged * trials) {
        command->steps_logged = done * LOGGED_STEPS / trials + 1;
        notice("%s", buffer_text(&text));
    }
    buffer_free(&text);
    return !command->outlets.failed;
}

static void write_point(void *context, const struct curve_point *point)
{
    struct sweep_command *command = context;
    struct buffer text = {0};
    wipe_progress(command);
    if (point == command->curve->points) {
        sweep_text_heading(&text, &command->sweep, command->curve);
    }
    sweep_text_point(&text, point);
    outlets_write(&command->outlets, OUTLET_TEXT, NULL, &text);
    sweep_json_point(&text, &command->sweep, command->curve, point);
    outlets_write(&command->outlets, OUTLET_JSON, NULL, &text);
    sweep_csv_point(&text, &command->sweep, command->curve, point);
    outlets_write(&command->outlets, OUTLET_CSV, SWEEP_CSV_HEADER, &text);
}

static void write_summary(struct sweep_command *command)
{
    struct buffer text = {0};
    sweep_text_summary(&text, command->curve);
    outlets_write(&command->outlets, OUTLET_TEXT, NULL, &text);
    sweep_json_summary(&text, &command->sweep, command->curve);
    outlets_write(&command->outlets, OUTLET_JSON, NULL, &text);
    curves_plot(&text, command->curves);
    outlets_write(&command->outlets, OUTLET_SVG, NULL, &text);
}

static bool prepare(struct sweep_command *command, struct error *error)
{
    if ((command->curves = calloc(1, sizeof *command->curves)) == NULL) {
        return fail(error, "out of memory");
    }
    for (size_t i = 0; i < command->compared.count; i++) {
        const char *path = command->compared.items[i];
        if (outlets_replace(&command->outlets, path)) {
            return fail(error, "%s is also an output; write to another file", path);
        }
        if (!curves_read(command->curves, path, error)) {
            return false;
        }
    }
    command->curve = &command->curves->list[command->curves->count++];
    sweep_begin_curve(&command->sweep, command->curve);
    return outlets_open(&command->outlets, error);
}

static bool measure(struct sweep_command *command, struct error *error)
{
    command->on_terminal = isatty(STDERR_FILENO);
    command->began_s = monotonic_now();
    signals_install(children_kill);
    plan_cache_load();
    const bool is_measured =
        sweep_run(&command->sweep, (struct sweep_listener){write_point, show_progress, command},
                  command->curve, error);
    plan_cache_save();
    wipe_progress(command);
    if (command->curve->count > 0) {
        write_summary(command);
    }
    return is_measured;
}

static int run(struct sweep_command *command)
{
    struct error error;
    int status = EXIT_FAILED;
    if (prepare(command, &error) && measure(command, &error)) {
        const struct tally tally = curve_total(command->curve).tally;
        if (command->sweep.decoder != NULL && tally_is_silent(&tally)) {
            notice(
                "the decoder printed no message's hex on standard output; check --format, --rate "
                "and --audio, and see what it printed with --keep DIR");
        }
        status = gate_verdict(&command->gate, &tally);
    } else {
        notice("%s", error.text);
    }
    free(command->curves);
    return outlets_close(&command->outlets) ? status : EXIT_FAILED;
}

static bool take_generation(const struct command_line *line, struct sweep *sweep,
                            struct error *error)
{
    const char *name = line->operand_count == 1 ? line->operands[0] : "";
    sweep->generation = strcasecmp(name, "sgb") == 0 ? GENERATION_SGB : GENERATION_FGB;
    return strcasecmp(name, generation_names[sweep->generation]) == 0 ||
           fail(error, "say fgb or sgb%s",
                line->operand_count > 1 ? ", and put a decoder's whole command in quotes" : "");
}

int command_sweep(int argc, char **argv)
{
    struct sweep_command command = {0};
    struct command_line line = {
        .usage = "sweep [OPTION...] fgb|sgb",
        .summary =
            "Measures the share of bursts that come out whole, and the wrong frames, against\n"
            "C/N0: of rx406's receiver, or of any other decoder. The messages are random and\n"
            "coded as real distresses, so the decoder must be able to alert nobody.",
        .footer = "Examples:\n"
                  "  rx406 sweep fgb --cn0 26:34:1 --trials 200\n"
                  "  rx406 sweep sgb --channel driving --cn0 30:46:2 --output csv:driving.csv\n"
                  "  rx406 sweep fgb --audio --decoder './mine {}' --output svg:mine.svg",
        .takes_operands = true,
    };
    add_sweep_options(&line, &command.sweep);
    options_add(&line, "Output", specs, &command);
    add_gate_options(&line, &command.gate);
    if (!options_parse(&line, argc, argv)) {
        return (int)line.status;
    }
    struct error error;
    if (!take_generation(&line, &command.sweep, &error) ||
        !sweep_complete(&command.sweep, &error) ||
        !outlets_plan(&command.outlets, OUTLET_SVG, &error)) {
        return (int)usage_error(argv[0], "%s", error.text);
    }
    return run(&command);
}
