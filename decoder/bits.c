#include "decoder/bits.h"

uint64_t bits_read(const uint8_t *bits, unsigned first, unsigned last)
{
    uint64_t value = 0;
    for (unsigned i = first; i <= last; i++) {
        value = (value << 1U) | bits[i];
    }
    return value;
}

void bits_write(uint8_t *bits, unsigned first, unsigned last, uint64_t value)
{
    for (unsigned i = first; i <= last; i++) {
        bits[i] = (uint8_t)((value >> (last - i)) & 1U);
    }
}

bool bits_uniform(const uint8_t *bits, unsigned first, unsigned last)
{
    return bits_read(bits, first, last - 1) == bits_read(bits, first + 1, last);
}

void bits_to_hex(const uint8_t *bits, unsigned first, unsigned last, char *hex)
{
    for (unsigned i = first; i < last; i += 4) {
        *hex++ = "0123456789ABCDEF"[bits_read(bits, i, i + 3)];
    }
    *hex = '\0';
}

void bits_to_text(const uint8_t *bits, unsigned first, unsigned last, char *text)
{
    for (unsigned i = first; i <= last; i++) {
        *text++ = bits[i] != 0 ? '1' : '0';
    }
    *text = '\0';
}

int hex_digit_value(char digit)
{
    if (digit >= '0' && digit <= '9') {
        return digit - '0';
    }
    if (digit >= 'A' && digit <= 'F') {
        return digit - 'A' + 10;
    }
    return digit >= 'a' && digit <= 'f' ? digit - 'a' + 10 : -1;
}

void bits_from_hex(uint8_t *bits, unsigned first, const char *hex)
{
    for (; *hex != '\0'; hex++, first += 4) {
        bits_write(bits, first, first + 3, (uint64_t)hex_digit_value(*hex));
    }
}
