#include "apps/formats/format.h"

#include "apps/formats/record_json.h"
#include "decoder/view/message_json.h"
#include "util/csv.h"
#include "util/endpoint.h"

#include <string.h>

static void write_json(struct buffer *buffer, const struct record *record, struct view *view)
{
    struct json json = json_begin_record(buffer, record_type_names[record->type]);
    record_json(&json, record);
    if (view->table && (record->type == RECORD_FRAME || record->type == RECORD_MESSAGE)) {
        message_json_table(&json, record->message);
    }
    json_end_object(&json);
    buffer_putc(buffer, '\n');
}

const struct format format_json = {
    .name = "json",
    .write = write_json,
    .is_log = true,
    .layout = {.line_end = "\n"},
};

static const struct format *const formats[] = {
    &format_text,   &format_json,   &format_csv,     &format_gpx,  &format_geojson, &format_sit185,
    &format_sit122, &format_sit142, &format_toa_foa, &format_ladr, &format_cot,
};
enum { FORMAT_COUNT = sizeof formats / sizeof formats[0] };

const struct format *format_parse(const char *text, const char **path, struct error *error)
{
    const size_t length = strcspn(text, ":");
    *path = text[length] == ':' && strcmp(text + length, ":-") != 0 ? text + length + 1 : NULL;
    if (*path != NULL && **path == '\0') {
        fail(error, "expected a path after the colon");
        return NULL;
    }
    struct endpoint url;
    if (is_url(text)) {
        fail(error, "expected a format before the address, as in cot:udp://HOST:PORT");
        return NULL;
    }
    if (*path != NULL && is_url(*path) && !socket_url_parse(*path, &url, error)) {
        return NULL;
    }
    const struct cell name = {text, length};
    for (size_t i = 0; i < FORMAT_COUNT; i++) {
        if (cell_is(name, formats[i]->name) ||
            (formats[i]->alias != NULL && cell_is(name, formats[i]->alias))) {
            return formats[i];
        }
    }
    struct buffer names = {0};
    for (size_t i = 0; i < FORMAT_COUNT; i++) {
        buffer_printf(&names, "%s%s", i > 0 ? ", " : "", formats[i]->name);
    }
    fail(error, "expected FORMAT or FORMAT:PATH; the formats are %s", buffer_text(&names));
    buffer_free(&names);
    return NULL;
}
