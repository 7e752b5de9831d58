/* Runs of bits, from `first` to `last` inclusive, with the most significant first. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* These three take at most 63 bits. */
uint64_t bits_read(const uint8_t *bits, unsigned first, unsigned last);
void bits_write(uint8_t *bits, unsigned first, unsigned last, uint64_t value);
bool bits_uniform(const uint8_t *bits, unsigned first, unsigned last); /* all 0 or all 1 */

/* Writes upper-case digits and a NUL. The run is a whole number of digits. */
void bits_to_hex(const uint8_t *bits, unsigned first, unsigned last, char *hex);

/* Writes "0" or "1" for each bit, and a NUL. */
void bits_to_text(const uint8_t *bits, unsigned first, unsigned last, char *text);

/* -1 for a character that is not a hex digit. */
int hex_digit_value(char digit);

/* `hex` must hold only hex digits. */
void bits_from_hex(uint8_t *bits, unsigned first, const char *hex);
