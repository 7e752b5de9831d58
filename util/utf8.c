#include "util/utf8.h"

#include <string.h>

/* The lowest character that needs each number of bytes. */
static const uint32_t lowest[UTF8_MAX_BYTES + 1] = {0, 0, 0x80, 0x800, 0x10000};

size_t utf8_decode(const char *text, size_t length, uint32_t *code)
{
    const unsigned lead = (unsigned char)text[0];
    *code = lead < 0x80 ? lead : UTF8_REPLACEMENT;
    const size_t size = 1U + (lead >= 0xC0) + (lead >= 0xE0) + (lead >= 0xF0);
    if (size == 1 || size > length || lead > 0xF4) {
        return 1;
    }
    uint32_t value = lead & (0x7FU >> size);
    for (size_t i = 1; i < size; i++) {
        const unsigned byte = (unsigned char)text[i];
        if ((byte & 0xC0U) != 0x80) {
            return 1;
        }
        value = value << 6U | (byte & 0x3FU);
    }
    if (value < lowest[size] || value > 0x10FFFF || (value >= 0xD800 && value <= 0xDFFF)) {
        return 1;
    }
    *code = value;
    return size;
}

uint32_t utf8_next(const char **text)
{
    uint32_t code = 0;
    *text += utf8_decode(*text, strnlen(*text, UTF8_MAX_BYTES), &code);
    return code;
}

size_t utf8_encode(uint32_t code, char bytes[UTF8_MAX_BYTES])
{
    static const uint8_t leads[UTF8_MAX_BYTES + 1] = {0, 0, 0xC0, 0xE0, 0xF0};
    size_t size = UTF8_MAX_BYTES;
    while (code < lowest[size]) {
        size--;
    }
    for (size_t i = size - 1; i > 0; i--, code >>= 6U) {
        bytes[i] = (char)(0x80U | (code & 0x3FU));
    }
    bytes[0] = (char)(leads[size] | code);
    return size;
}
