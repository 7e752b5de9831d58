#include "apps/formats/format.h"

#include "util/endpoint.h"

#include <string.h>
#include <strings.h>

static const struct format *const formats[] = {
    &format_text,   &format_json,   &format_csv,     &format_gpx,  &format_geojson, &format_sit185,
    &format_sit122, &format_sit142, &format_toa_foa, &format_ladr, &format_cot,
};
enum { FORMAT_COUNT = sizeof formats / sizeof formats[0] };

static bool is_name(const char *name, const char *text, size_t length)
{
    return name != NULL && strlen(name) == length && strncasecmp(name, text, length) == 0;
}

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
    for (size_t i = 0; i < FORMAT_COUNT; i++) {
        if (is_name(formats[i]->name, text, length) || is_name(formats[i]->alias, text, length)) {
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
