#include "util/json.h"

#include "util/utf8.h"

#include <math.h>
#include <stdio.h>

struct json json_start(struct buffer *buffer)
{
    return (struct json){.buffer = buffer};
}

static void begin_value(struct json *json, const char *key)
{
    if (json->needs_comma) {
        buffer_putc(json->buffer, ',');
    }
    json->needs_comma = true;
    if (key != NULL) {
        buffer_putc(json->buffer, '"');
        buffer_puts(json->buffer, key);
        buffer_append(json->buffer, "\":", 2);
    }
}

static void open_bracket(struct json *json, const char *key, char bracket)
{
    begin_value(json, key);
    buffer_putc(json->buffer, bracket);
    json->needs_comma = false;
}

static void close_bracket(struct json *json, char bracket)
{
    buffer_putc(json->buffer, bracket);
    json->needs_comma = true;
}

void json_begin_object(struct json *json, const char *key)
{
    open_bracket(json, key, '{');
}

void json_end_object(struct json *json)
{
    close_bracket(json, '}');
}

void json_end_record(struct json *json)
{
    json_end_object(json);
    buffer_putc(json->buffer, '\n');
}

void json_begin_array(struct json *json, const char *key)
{
    open_bracket(json, key, '[');
}

void json_end_array(struct json *json)
{
    close_bracket(json, ']');
}

void json_null(struct json *json, const char *key)
{
    begin_value(json, key);
    buffer_puts(json->buffer, "null");
}

void json_boolean(struct json *json, const char *key, bool value)
{
    begin_value(json, key);
    buffer_puts(json->buffer, value ? "true" : "false");
}

/* Writes `scaled` divided by ten to the power of `decimals`. */
static void write_decimal(struct buffer *buffer, int64_t scaled, unsigned decimals)
{
    uint64_t rest = scaled < 0 ? -(uint64_t)scaled : (uint64_t)scaled;
    for (; decimals > 0 && rest % 10 == 0; decimals--) {
        rest /= 10;
    }
    char text[24];
    char *start = text + sizeof text;
    for (unsigned place = 0; rest > 0 || place <= decimals; place++, rest /= 10) {
        if (place == decimals && place > 0) {
            *--start = '.';
        }
        *--start = (char)('0' + rest % 10);
    }
    if (scaled < 0) {
        *--start = '-';
    }
    buffer_append(buffer, start, (size_t)(text + sizeof text - start));
}

void json_integer(struct json *json, const char *key, int64_t value)
{
    begin_value(json, key);
    write_decimal(json->buffer, value, 0);
}

void json_number(struct json *json, const char *key, double value, unsigned decimals)
{
    static const double scales[] = {1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9};
    if (!isfinite(value)) {
        json_null(json, key);
        return;
    }
    begin_value(json, key);
    decimals = decimals < 9 ? decimals : 9;
    const double scaled = value * scales[decimals];
    if (fabs(scaled) < 0x1p53) {
        write_decimal(json->buffer, llround(scaled), decimals);
    } else {
        buffer_printf(json->buffer, "%.17g", value);
    }
}

static bool is_plain(unsigned char byte)
{
    return byte >= ' ' && byte < 0x7F && byte != '"' && byte != '\\';
}

static void write_special(struct buffer *buffer, uint32_t code)
{
    if (code == '"' || code == '\\') {
        buffer_printf(buffer, "\\%c", (char)code);
    } else if (code == '\n') {
        buffer_puts(buffer, "\\n");
    } else if (code < 0xA0 || code == 0x2028 || code == 0x2029 || code == UTF8_REPLACEMENT) {
        /* Besides the controls, these are line ends to some readers of JSON Lines. */
        buffer_printf(buffer, "\\u%04x", (unsigned)code);
    } else {
        buffer_put_utf8(buffer, code);
    }
}

void json_string(struct json *json, const char *key, const char *text)
{
    if (text == NULL) {
        json_null(json, key);
        return;
    }
    begin_value(json, key);
    buffer_putc(json->buffer, '"');
    while (*text != '\0') {
        size_t plain = 0;
        while (is_plain((unsigned char)text[plain])) {
            plain++;
        }
        buffer_append(json->buffer, text, plain);
        text += plain;
        if (*text != '\0') {
            write_special(json->buffer, utf8_next(&text));
        }
    }
    buffer_putc(json->buffer, '"');
}

void json_text(struct json *json, const char *key, const char *text)
{
    json_string(json, key, text[0] != '\0' ? text : NULL);
}

struct json json_begin_typed(struct buffer *buffer, const char *type)
{
    struct json json = json_start(buffer);
    json_begin_object(&json, NULL);
    json_string(&json, "type", type);
    return json;
}

void json_place(struct json *json, const char *prefix, struct place place)
{
    char key[32];
    snprintf(key, sizeof key, "%slatitude", prefix);
    json_number(json, key, place.latitude_deg, 6);
    snprintf(key, sizeof key, "%slongitude", prefix);
    json_number(json, key, place.longitude_deg, 6);
}
