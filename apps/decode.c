/* rx406 decode: explains hex, pasted SIT alerts and JSON logs. */
#include "apps/commands.h"
#include "apps/delivery/input_guard.h"
#include "apps/delivery/reporter.h"
#include "apps/formats/csv_log.h"
#include "apps/formats/log_reader.h"
#include "apps/formats/sit/reader.h"
#include "apps/options/groups.h"
#include "decoder/view/hex_text.h"
#include "util/buffer.h"
#include "util/child.h"
#include "util/file.h"
#include "util/line_reader.h"
#include "util/signals.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

/* Words are held in case an alert follows them. After this pause they get their error. */
enum { TYPED_PAUSE_MS = 50, PIPED_PAUSE_MS = 1000 };

struct decoder {
    struct reporter *reporter;
    struct sit_reader *alerts;
    struct log_reader log;
    struct csv_log table;
    const char *source; /* for errors; NULL for standard input */
    bool numbered;      /* the source has lines worth naming */
    bool answered;      /* the source has given a record or a note */
    bool failed;
    bool alerts_are_expected; /* and the user has not been told that hex gives none */
};

__attribute__((format(printf, 4, 5))) static void report(struct decoder *decoder, size_t line,
                                                         const char *input, const char *format, ...)
{
    struct buffer text = {0};
    if (decoder->source != NULL) {
        buffer_printf(&text, line != 0 && decoder->numbered ? "in %s: " : "%s: ", decoder->source);
    }
    va_list arguments;
    va_start(arguments, format);
    buffer_vprintf(&text, format, arguments);
    va_end(arguments);
    buffer_truncate(&text, sizeof(struct error) - 1);
    char quoted[QUOTED_BYTES + 1];
    snprintf(quoted, sizeof quoted, "%.*s", QUOTED_BYTES, input != NULL ? input : "");
    reporter_error(decoder->reporter, decoder->numbered ? line : 0, input != NULL ? quoted : NULL,
                   buffer_text(&text));
    buffer_free(&text);
    decoder->answered = true;
    decoder->failed = true;
}

static void write_error(void *context, const struct line *line, const char *text)
{
    report(context, line->number, line->text, "%s", text);
}

static void write_note(void *context, size_t line, const char *text)
{
    struct decoder *decoder = context;
    if (line != 0) {
        decoder->answered = true;
        notice("line %zu: %s", line, text);
        return;
    }
    notice("%s: %s", decoder->source != NULL ? decoder->source : "standard input", text);
}

static void explain(void *context, const struct message *message,
                    const struct named_places *alert_positions)
{
    struct decoder *decoder = context;
    if (decoder->alerts_are_expected) {
        notice("--on-alert, --alert-url and --mqtt get only the alerts of a JSON log, and nothing "
               "for a message "
               "that is only explained; --test-alert tries them");
    }
    decoder->alerts_are_expected = false;
    decoder->answered = true;
    reporter_message(decoder->reporter, message, alert_positions);
}

static void write_logged(void *context, const struct record *record)
{
    struct decoder *decoder = context;
    if (record->type == RECORD_MESSAGE) {
        explain(decoder, record->message, NULL);
    } else {
        reporter_record(decoder->reporter, record);
    }
}

/* False unless the line is of a CSV log. */
static bool take_row(struct decoder *decoder, const struct line *line)
{
    struct message message;
    const enum csv_line kind = csv_log_read(&decoder->table, line->text, line->length, &message);
    if (kind != CSV_LINE_OTHER) {
        sit_reader_release(decoder->alerts);
    }
    if (kind == CSV_LINE_MESSAGE) {
        explain(decoder, &message, NULL);
    } else if (kind == CSV_LINE_TORN) {
        report(decoder, line->number, line->text,
               "the row's hex is not 30 or 63 digits; a crash may have torn it");
    }
    return kind != CSV_LINE_OTHER;
}

static void take_line(struct decoder *decoder, const struct line *line)
{
    if (log_reader_claims(line->text, line->length)) {
        sit_reader_release(decoder->alerts);
        decoder->answered = true;
        struct error error;
        if (!log_reader_execute(&decoder->log, line->text, line->length, &error)) {
            reporter_error(decoder->reporter, line->number, NULL, error.text);
            decoder->failed = true;
        }
    } else if (!take_row(decoder, line)) {
        sit_reader_execute(decoder->alerts, line);
    }
}

/* Takes over the reader, which is NULL if memory ran out. */
static void read_lines(struct decoder *decoder, struct line_reader *reader, bool typed)
{
    const struct text_listener listener = {
        .on_message = explain, .on_error = write_error, .on_note = write_note, .context = decoder};
    decoder->alerts =
        reader == NULL ? NULL
                       : sit_reader_create(listener, typed || !decoder->numbered ? HEX_SOURCE_TYPED
                                                                                 : HEX_SOURCE_FILE);
    if (decoder->alerts == NULL) {
        report(decoder, 0, NULL, "out of memory");
        line_reader_destroy(reader);
        return;
    }
    decoder->table = (struct csv_log){0};
    enum line_status status = LINE_OK;
    while (status != LINE_END && status != LINE_FAILED && reporter_is_wanted(decoder->reporter) &&
           !signals_stop_requested()) {
        struct line line;
        status = line_reader_next(reader, &line);
        if (status == LINE_OK) {
            take_line(decoder, &line);
        } else if (status == LINE_TOO_LONG) {
            sit_reader_release(decoder->alerts);
            report(decoder, line.number, line.text,
                   "the line is longer than %d bytes, and a message has at most 64 hex digits",
                   LOG_MAX_LINE_BYTES);
        }
        if (status == LINE_OK &&
            !line_reader_wait(reader, typed ? TYPED_PAUSE_MS : PIPED_PAUSE_MS)) {
            sit_reader_release(decoder->alerts);
        }
    }
    const int cause = errno;
    sit_reader_finish(decoder->alerts, &decoder->answered);
    if (status == LINE_FAILED && !signals_stop_requested()) {
        report(decoder, 0, NULL, "cannot read on: %s", line_failure(cause));
    }
    if (!decoder->answered && status == LINE_END) {
        write_note(decoder, 0, "it is empty, with no message or ID");
    }
    decoder->answered = false;
    buffer_free(&decoder->table.header);
    line_reader_destroy(reader);
}

static void read_descriptor(struct decoder *decoder, int descriptor, const char *source)
{
    decoder->source = source;
    decoder->numbered = true;
    decoder->log.log_number++;
    read_lines(decoder, log_lines_create(descriptor), isatty(descriptor));
}

static void read_text(struct decoder *decoder, const char *text, const char *source)
{
    decoder->source = source;
    decoder->numbered = strpbrk(text, "\r\n") != NULL;
    if (text[strspn(text, " \t\r\n")] == '\0') {
        report(decoder, 0, text, "it is empty; give a message or an ID in hex");
    }
    read_lines(decoder, line_reader_create_in_memory(text, strlen(text), LOG_MAX_LINE_BYTES),
               false);
}

/* A dot or a slash among letters that are not hex: a file was meant, whether or not it is there. */
static bool looks_like_path(const char *text)
{
    return strpbrk(text, " \r\n{") == NULL && strpbrk(text, "./") != NULL &&
           text[strspn(text, "0123456789ABCDEFabcdef.")] != '\0';
}

static void read_operand(struct decoder *decoder, const char *operand, size_t number)
{
    const bool is_standard_input = strcmp(operand, "-") == 0;
    if (!hex_text_is_one_message(operand, strlen(operand))) {
        const int descriptor = open_operand(operand, 0);
        if (descriptor >= 0) {
            read_descriptor(decoder, descriptor, is_standard_input ? NULL : operand);
            return;
        }
        if (errno == EACCES || is_standard_input || looks_like_path(operand)) {
            decoder->source = operand;
            report(decoder, 0, operand, "this is not hex, and cannot be read as a file: %s",
                   strerror(errno));
            return;
        }
    }
    char source[32];
    snprintf(source, sizeof source, "argument %zu", number);
    read_text(decoder, operand, source);
    decoder->source = NULL;
}

/* The shell splits a message that was pasted in groups, without quotes. */
static bool read_as_groups(struct decoder *decoder, char *const *operands, size_t count)
{
    struct buffer joined = {0};
    bool plain = count > 1;
    for (size_t i = 0; i < count && plain; i++) {
        buffer_printf(&joined, "%s ", operands[i]);
        plain = strcmp(operands[i], "-") != 0 && strpbrk(operands[i], "\r\n") == NULL;
    }
    const bool one = plain && !joined.failed && hex_text_is_one_message(joined.data, joined.length);
    if (one) {
        read_text(decoder, joined.data, "the arguments");
    }
    buffer_free(&joined);
    return one;
}

static enum exit_status decode(const struct output_settings *settings, char *const *operands,
                               size_t count)
{
    struct error error;
    for (size_t i = 0; i < count; i++) {
        if (!guard_input(settings, operands[i], &error)) {
            notice("%s", error.text);
            return EXIT_FAILED;
        }
    }
    struct decoder decoder = {.reporter = reporter_create(settings, false, &error)};
    if (decoder.reporter == NULL) {
        notice("%s", error.text);
        return EXIT_FAILED;
    }
    if (route_list_count(&settings->routes, ROUTE_COMMAND) +
            route_list_count(&settings->routes, ROUTE_FAULT_COMMAND) >
        0) {
        signals_install(children_kill); /* so that a stop reaches the commands */
    }
    decoder.alerts_are_expected = route_list_has(&settings->routes, false);
    reporter_start(decoder.reporter);
    decoder.log = (struct log_reader){.on_record = write_logged, .context = &decoder};
    if (!read_as_groups(&decoder, operands, count)) {
        for (size_t i = 0; i < count && !signals_stop_requested(); i++) {
            read_operand(&decoder, operands[i], i + 1);
        }
    }
    const bool delivered = reporter_finish(decoder.reporter);
    reporter_destroy(decoder.reporter);
    return delivered && !decoder.failed && !signals_stop_requested() ? EXIT_OK : EXIT_FAILED;
}

int command_decode(int argc, char **argv)
{
    struct output_settings settings;
    struct command_line line = {
        .usage = "decode [OPTION...] HEX|FILE|-...",
        .summary = "Explains beacon messages and IDs: 15, 22, 28, 30 or 36 hex digits for an FGB,\n"
                   "and 15, 23, 51 or 63 for an SGB. A file, or - for standard input, may hold\n"
                   "hex, a table, notes, pasted SIT alerts, or a JSON or CSV log of rx406.",
        .is_shared_key = is_station_key,
        .takes_operands = true,
    };
    add_output_options(&line, &settings);
    if (!options_parse(&line, argc, argv)) {
        return (int)line.status;
    }
    if (line.operand_count == 0 && !settings.sends_test_alert) {
        return (int)usage_error(argv[0],
                                "give a message or an ID in hex, a file, or - for standard input");
    }
    struct error error;
    if (!output_settings_check(&settings, &error)) {
        return (int)usage_error(argv[0], "%s", error.text);
    }
    settings.settings_path = line.settings_path;
    settings.only_tries_routes = line.operand_count == 0 && line.settings_path != NULL;
    return (int)decode(&settings, line.operands, line.operand_count);
}
