/* Unpacks a gzip stream as it is read. Files that were joined read as one. */
#pragma once

#include <stdbool.h>
#include <sys/types.h>

enum { GUNZIP_MAGIC_BYTES = 2, GUNZIP_CHUNK_BYTES = 16384 };

bool gunzip_recognises(const unsigned char bytes[GUNZIP_MAGIC_BYTES]);

struct gunzip;

/* `start` is what has been read from the descriptor already: a chunk at most. Returns NULL when out
 * of memory. */
struct gunzip *gunzip_create(int descriptor, const unsigned char *start, size_t size);
void gunzip_destroy(struct gunzip *gunzip);

/* Like read. A stream that is damaged or cut short gives all that it can, and then EBADMSG. */
ssize_t gunzip_read(struct gunzip *gunzip, unsigned char *bytes, size_t size);

/* Whether the next read may need nothing more from the descriptor. */
bool gunzip_has_more(const struct gunzip *gunzip);
