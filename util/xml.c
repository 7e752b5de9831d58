#include "util/xml.h"

#include "util/utf8.h"

static void escape(struct buffer *buffer, const char *text, uint32_t quote)
{
    while (*text != '\0') {
        const uint32_t code = utf8_next(&text);
        if (code == '<' || code == '>' || code == '&' || code == quote) {
            buffer_printf(buffer, "&#%u;", (unsigned)code);
        } else {
            /* XML 1.0 section 2.2 has no U+FFFE and U+FFFF either. */
            const bool is_legible = code >= ' ' && (code < UTF8_REPLACEMENT || code > UINT16_MAX);
            buffer_put_utf8(buffer, is_legible ? code : '?');
        }
    }
}

void xml_element(struct buffer *buffer, const char *name, const char *text)
{
    buffer_printf(buffer, "<%s>", name);
    escape(buffer, text, 0);
    buffer_printf(buffer, "</%s>", name);
}

void xml_attribute(struct buffer *buffer, const char *name, const char *text)
{
    buffer_printf(buffer, " %s=\"", name);
    escape(buffer, text, '"');
    buffer_putc(buffer, '"');
}
