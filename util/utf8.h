/* One character of UTF-8 at a time. */
#pragma once

#include <stddef.h>
#include <stdint.h>

enum { UTF8_MAX_BYTES = 4, UTF8_REPLACEMENT = 0xFFFD };

/* Reads from `length` bytes, at least one, and returns how many it took. A byte that starts no
 * valid character is taken alone, as UTF8_REPLACEMENT. */
size_t utf8_decode(const char *text, size_t length, uint32_t *code);

/* Returns the number of bytes written. */
size_t utf8_encode(uint32_t code, char bytes[UTF8_MAX_BYTES]);

/* The same from a text that ends in a NUL, which it moves past the character. */
uint32_t utf8_next(const char **text);
