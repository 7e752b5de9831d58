/* FNV-1a, for names that must be the same each time and to notice damage. It is no defence against
 * forgery. */
#pragma once

#include <stdint.h>
#include <string.h>

/* Goes on from an earlier hash. */
static inline uint64_t hash_more(uint64_t hash, const char *bytes, size_t count)
{
    const uint64_t prime = UINT64_C(0x100000001B3);
    for (size_t i = 0; i < count; i++) {
        hash = (hash ^ (unsigned char)bytes[i]) * prime;
    }
    return hash;
}

static inline uint64_t hash_text(const char *text)
{
    return hash_more(UINT64_C(0xCBF29CE484222325), text, strlen(text));
}
