#include "apps/sources/capture/container.h"

#include "apps/sources/capture/byte_order.h"
#include "util/directory.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* POSIX's ustar header. */
enum { TAR_BLOCK = 512, NAME_BYTES = 100, SIZE_AT = 124, SIZE_BYTES = 12, TYPE_AT = 156 };
enum { EXTENSION_MAX_BYTES = 4096, ARCHIVE_MAX_MEMBERS = 1000 };

#define UNPACK "unpack it with tar -xf, and replay the folder"

struct member {
    char name[EXTENSION_MAX_BYTES];
    uint64_t start;
    uint64_t size;
};

struct contents {
    struct member meta, data;
    unsigned meta_count, data_count;
};

/* GNU's 'L' and pax's 'x' give the next member a name or a size that its header cannot hold. */
static void read_extension(struct byte_source *source, uint8_t type, uint64_t size,
                           struct member *next)
{
    char text[EXTENSION_MAX_BYTES] = "";
    byte_source_read(source, text, size < sizeof text ? (size_t)size : sizeof text - 1);
    const char *path = strstr(text, " path=");
    const char *name = type == 'L' ? text : path != NULL ? path + strlen(" path=") : "";
    snprintf(next->name, sizeof next->name, "%.*s", (int)strcspn(name, "\n"), name);
    const char *length = strstr(text, " size=");
    if (type == 'x' && length != NULL) {
        next->size = strtoull(length + strlen(" size="), NULL, 10);
    }
}

static void take_member(const struct member *member, struct contents *contents)
{
    /* macOS adds a "._" file for the attributes of each real one. */
    if (strncmp(path_base_name(member->name), "._", 2) == 0) {
        return;
    }
    if (path_has_extension(member->name, ".sigmf-meta")) {
        contents->meta = *member;
        contents->meta_count++;
    } else if (path_has_extension(member->name, ".sigmf-data")) {
        contents->data = *member;
        contents->data_count++;
    }
}

static bool list(struct byte_source *source, struct contents *contents, struct error *error)
{
    struct member member = {0};
    uint8_t header[TAR_BLOCK];
    for (unsigned count = 0;
         byte_source_read(source, header, TAR_BLOCK) == TAR_BLOCK && header[0] != 0; count++) {
        if (count == ARCHIVE_MAX_MEMBERS) {
            return fail(error, "the archive is over the limit of %d members; " UNPACK,
                        ARCHIVE_MAX_MEMBERS);
        }
        const uint8_t type = header[TYPE_AT];
        const bool extends = type == 'x' || type == 'L';
        const uint64_t start = source->position;
        /* The size is in octal, or from 8 GiB in binary. */
        char digits[SIZE_BYTES + 1] = "";
        memcpy(digits, header + SIZE_AT, SIZE_BYTES);
        const uint64_t stated_size = header[SIZE_AT] >= 0x80
                                         ? load_be(header + SIZE_AT + SIZE_BYTES - 8, 8)
                                         : strtoull(digits, NULL, 8);
        const uint64_t size = member.size != 0 && !extends ? member.size : stated_size;
        if (size > source->size - start) {
            return fail(error, "the archive is cut short or damaged");
        }
        if (extends) {
            read_extension(source, type, size, &member);
        } else {
            if (member.name[0] == '\0') {
                memcpy(member.name, header, NAME_BYTES);
                member.name[NAME_BYTES] = '\0';
            }
            member.start = start;
            member.size = size;
            take_member(&member, contents);
            member = (struct member){0};
        }
        if (!byte_source_seek(source, start + (size + TAR_BLOCK - 1) / TAR_BLOCK * TAR_BLOCK)) {
            break;
        }
    }
    return true;
}

bool sigmf_archive_read(struct byte_source *source, struct capture_header *header,
                        struct error *error)
{
    if (source->size == BYTES_UNKNOWN) {
        return fail(error, "an archive cannot be read from a pipe; name the file");
    }
    struct contents contents = {0};
    if (!list(source, &contents, error)) {
        return false;
    }
    if (contents.meta_count != 1 || contents.data_count != 1) {
        return fail(
            error,
            "the archive holds %u .sigmf-meta and %u .sigmf-data files, not one of each; " UNPACK,
            contents.meta_count, contents.data_count);
    }
    if (contents.meta.size > SIGMF_MAX_BYTES) {
        return fail(error, "the SigMF metadata is over the limit of %d MiB", SIGMF_MAX_BYTES >> 20);
    }
    char *text = calloc((size_t)contents.meta.size + 1, 1);
    if (text == NULL) {
        return fail(error, "out of memory");
    }
    byte_source_seek(source, contents.meta.start);
    byte_source_read(source, text, (size_t)contents.meta.size);
    const bool parsed =
        sigmf_read(line_reader_create_in_memory(text, strlen(text), strlen(text)), header, error);
    free(text);
    header->data_end = contents.data.start + contents.data.size;
    return parsed && (byte_source_seek(source, contents.data.start) ||
                      fail(error, "cannot go back to the samples"));
}
