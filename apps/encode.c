/* rx406 encode: makes a message or a hex ID from its fields. */
#include "decoder/encode.h"

#include "apps/commands.h"
#include "apps/delivery/input_guard.h"
#include "apps/delivery/reporter.h"
#include "apps/formats/description_reader.h"
#include "apps/formats/log_reader.h"
#include "apps/options/groups.h"
#include "decoder/decode.h"
#include "decoder/view/message_text.h"
#include "util/file.h"
#include "util/line_reader.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

struct encoder {
    bool json;
    bool id_only;
    bool allow_warnings;

    char *const *operands;
    size_t operand_count;
    struct reporter *reporter;
    size_t message_count;
    bool failed;
};

#define FIELD(member) OPTION_FIELD(struct encoder, member)
static const struct option_spec specs[] = {
    {"json", NULL, "write the message's record, as decode does", option_flag, FIELD(json)},
    {"id", NULL, "write the hex ID in place of the message", option_flag, FIELD(id_only)},
    {"allow-warnings", NULL,
     "also encode what the decoder only warns of, such as an unknown country", option_flag,
     FIELD(allow_warnings)},
    {0},
};

static bool is_assignment(const char *operand)
{
    return operand[strcspn(operand, "=/")] == '=';
}

static void report(struct encoder *encoder, size_t line, const char *text)
{
    reporter_error(encoder->reporter, line, NULL, text);
    encoder->failed = true;
}

/* Some values can be coded in two ways, such as a position halfway between two coarse ones. A
 * record that nobody has changed keeps the way that it came in. */
static void keep_original(struct message *message, const struct described_record *record)
{
    struct message original;
    if (!message_from_hex(&original, record->hex) || original.generation != message->generation) {
        return;
    }
    if (original.origin != ORIGIN_ID) {
        const struct message given = original;
        message_from_bits(&original, given.generation, message->mode, given.bits, true, 0);
    }
    if (original.finding_count <= message->finding_count &&
        messages_say_the_same(&original, message)) {
        *message = original;
    } else if (strcmp(original.hex_id, message->hex_id) != 0) {
        notice("the hex ID changes from %s to %s", original.hex_id, message->hex_id);
    }
}

static void write_message(struct encoder *encoder, const struct message *encoded)
{
    char hex[MESSAGE_HEX_SIZE];
    message_whole_hex(encoded, hex);
    struct message message;
    message_from_hex(&message, encoder->id_only ? encoded->hex_id : hex);
    if (encoder->json) {
        reporter_message(encoder->reporter, &message, NULL);
        return;
    }
    if (puts(encoder->id_only ? message.hex_id : hex) < 0 || fflush(stdout) != 0) {
        notice("cannot write to standard output: %s", strerror(errno));
        encoder->failed = true;
        return;
    }
    struct buffer headline = {0};
    message_text_headline(&headline, &message);
    notice("%s  checksum %s", buffer_text(&headline), message.hex_id_checksum);
    buffer_free(&headline);
    for (size_t i = 0; i < message.finding_count; i++) {
        notice("warning: %s", message.findings[i].text);
    }
}

/* The fields on the command line replace those of the record. */
static void encode_record(struct encoder *encoder, struct described_record *record, size_t line)
{
    struct error error;
    encoder->message_count++;
    for (size_t i = 0; i < encoder->operand_count; i++) {
        const char *operand = encoder->operands[i];
        if (is_assignment(operand) &&
            !description_read_assignment(&record->description, operand, &error)) {
            report(encoder, line, error.text);
            return;
        }
    }
    /* An ID needs none of the other fields, but may be drawn from a whole message. */
    const enum strictness strictness = encoder->allow_warnings ? ALLOW_WARNINGS : REFUSE_WARNINGS;
    struct message message;
    struct refusal refusal;
    bool encoded = message_encode(&message, &record->description, strictness, &refusal);
    if (!encoded && encoder->id_only && description_set(&record->description, "format", "id")) {
        struct refusal as_id;
        encoded = message_encode(&message, &record->description, strictness, &as_id);
    }
    if (!encoded) {
        report(encoder, line, refusal.text);
        return;
    }
    keep_original(&message, record);
    write_message(encoder, &message);
}

/* Returns false while the object may go on in the next line. */
static bool take_object(struct encoder *encoder, const struct buffer *text, size_t line, bool last)
{
    struct described_record record;
    struct error error;
    const enum json_status status =
        description_read_json(&record, buffer_text(text), text->length, &error);
    if (status == JSON_UNFINISHED && !last) {
        return false;
    }
    if (status != JSON_READ) {
        report(encoder, line, error.text);
    } else if (record.is_message) {
        encode_record(encoder, &record, line);
    }
    return true;
}

static void read_objects(struct encoder *encoder, struct line_reader *reader, const char *name)
{
    struct buffer text = {0};
    size_t first_line = 0;
    struct line line;
    enum line_status status = LINE_OK;
    while (!ferror(stdout) && reporter_is_wanted(encoder->reporter) &&
           (status = line_reader_next(reader, &line)) == LINE_OK) {
        if (text.length > 0 && line.text[0] == '{') {
            take_object(encoder, &text, first_line, true);
            buffer_truncate(&text, 0);
        }
        if (text.length == 0 && strspn(line.text, " \t") == line.length) {
            continue;
        }
        if (text.length + line.length > LOG_MAX_LINE_BYTES) {
            status = LINE_TOO_LONG;
            break;
        }
        first_line = text.length == 0 ? line.number : first_line;
        buffer_append(&text, line.text, line.length);
        buffer_putc(&text, '\n');
        if (take_object(encoder, &text, first_line, false)) {
            buffer_truncate(&text, 0);
        }
    }
    struct error error;
    if (status == LINE_TOO_LONG) {
        fail(&error, "%s has a record of more than %d bytes", name, LOG_MAX_LINE_BYTES);
        report(encoder, 0, error.text);
    } else if (status == LINE_FAILED) {
        fail(&error, "cannot read %s: %s", name, line_failure(errno));
        report(encoder, 0, error.text);
    } else if (text.length > 0) {
        take_object(encoder, &text, first_line, true);
    }
    buffer_free(&text);
}

static void read_file(struct encoder *encoder, const char *path)
{
    struct line_reader *reader = line_reader_create(open_operand(path, 0), LOG_MAX_LINE_BYTES);
    struct error error;
    if (reader == NULL) {
        fail(&error, "'%.200s' is not KEY=VALUE, and cannot be read as a file: %s", path,
             strerror(errno));
        report(encoder, 0, error.text);
    } else if (!guard_input(&(struct output_settings){0}, path, &error)) {
        report(encoder, 0, error.text);
    } else {
        read_objects(encoder, reader, strcmp(path, "-") == 0 ? "standard input" : path);
    }
    line_reader_destroy(reader);
}

static enum exit_status encode(struct encoder *encoder)
{
    struct output_settings settings;
    add_output_options(&(struct command_line){0}, &settings); /* for the defaults */
    settings.json = encoder->json;
    struct error error;
    encoder->reporter = reporter_create(&settings, false, &error);
    if (encoder->reporter == NULL) {
        notice("%s", error.text);
        return EXIT_FAILED;
    }
    reporter_start(encoder->reporter);
    bool has_files = false;
    for (size_t i = 0; i < encoder->operand_count; i++) {
        if (!is_assignment(encoder->operands[i])) {
            has_files = true;
            read_file(encoder, encoder->operands[i]);
        }
    }
    if (!has_files) {
        encode_record(encoder, &(struct described_record){0}, 0);
    } else if (encoder->message_count == 0 && !encoder->failed) {
        report(encoder, 0, "the input has no record of a message");
    }
    const bool delivered = reporter_finish(encoder->reporter);
    reporter_destroy(encoder->reporter);
    return delivered && !encoder->failed ? EXIT_OK : EXIT_FAILED;
}

int command_encode(int argc, char **argv)
{
    struct encoder encoder = {0};
    struct command_line line = {
        .usage = "encode [OPTION...] [FILE|-]... [KEY=VALUE]...",
        .summary =
            "Makes a message or a hex ID from its fields, which have the names and values of\n"
            "'rx406 decode --json'. A file, or - for standard input, holds such JSON.\n"
            "What the standards forbid is refused.",
        .footer = "Examples:\n"
                  "  rx406 encode --id protocol=maritime_user mmsi=257123450 homing=121_5_mhz\n"
                  "  rx406 encode protocol=sgb beacon_type=PLB country_code=257 tac=10406 \\\n"
                  "      serial_number=7 test_coded=true position=59.9,10.7\n"
                  "  rx406 decode --json HEX | rx406 encode - mode=self-test",
        .takes_operands = true,
    };
    options_add(&line, "Encoding", specs, &encoder);
    if (!options_parse(&line, argc, argv)) {
        return (int)line.status;
    }
    if (line.operand_count == 0) {
        return (int)usage_error(argv[0], "give fields such as protocol=sgb, a file of JSON, or - "
                                         "for standard input");
    }
    encoder.operands = line.operands;
    encoder.operand_count = line.operand_count;
    return (int)encode(&encoder);
}
