/* A temporary folder to work in, and captures read whole. */
#pragma once

#include "apps/sources/capture/capture_reader.h"
#include "tests/unit.h"

#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static inline int scratch_enter(void **state)
{
    static char folder[] = "/tmp/rx406-test-XXXXXX";
    *state = mkdtemp(folder);
    return *state == NULL || chdir(folder) != 0;
}

static inline int scratch_remove(const char *path, const struct stat *status, int kind,
                                 struct FTW *walk)
{
    (void)status, (void)kind, (void)walk;
    return remove(path);
}

static inline int scratch_leave(void **state)
{
    return nftw(*state, scratch_remove, 4, FTW_DEPTH | FTW_PHYS);
}

static inline void write_file(const char *path, const void *bytes, size_t size)
{
    FILE *file = fopen(path, "wb");
    assert_non_null(file);
    assert_int_equal(fwrite(bytes, 1, size, file), size);
    assert_int_equal(fclose(file), 0);
}

static inline struct capture_options no_options(void)
{
    return (struct capture_options){.facts = CAPTURE_NO_FACTS};
}

static inline struct capture_reader *must_open(const char *path, struct capture_options options)
{
    struct error error;
    struct capture_reader *reader = capture_reader_open(path, &options, &error);
    if (reader == NULL) {
        fail_msg("%s: %s", path, error.text);
    }
    return reader;
}

static inline void must_refuse(const char *path, const char *words)
{
    struct error error;
    const struct capture_options options = no_options();
    assert_null(capture_reader_open(path, &options, &error));
    if (strstr(error.text, words) == NULL) {
        fail_msg("'%s' does not say '%s'", error.text, words);
    }
}

/* Reads to the end in small blocks, closes the reader, and returns the number of values. */
static inline size_t read_values(struct capture_reader *reader, float *values, size_t capacity)
{
    const struct capture_info *info = capture_reader_info(reader);
    size_t count = 0;
    struct capture_block block;
    do {
        struct error error;
        assert_true(capture_reader_read(reader, 7, &block, &error));
        const size_t more = block.count * info->facts.channels;
        assert_true(count + more <= capacity);
        encoding_to_floats(encoding_of_format(info->format), block.samples, more, values + count);
        count += more;
    } while (block.count > 0);
    capture_reader_close(reader);
    return count;
}

/* Equal, or both unknown. */
#define assert_fact(actual, expected)                                                              \
    assert_true(isnan(expected) ? isnan(actual) : fabs((actual) - (expected)) < 1e-6)

#define NOON_UTC_S 1767268800.0 /* 2026-01-01T12:00:00Z */
