/* What the names of capture files tell, and which files belong together. */
#pragma once

#include "apps/sources/capture/facts.h"
#include "util/directory.h"
#include "util/error.h"

#include <limits.h>
#include <stddef.h>

/* In the ways of gqrx, rtl_433, SDR#, HDSDR, SDR++ and SatDump. Ignores the folders in `path`, and
 * letter case. */
struct capture_facts capture_facts_of_name(const char *path);

/* A SigMF recording has two files. */
struct sigmf_paths {
    char meta[PATH_MAX];
    char data[PATH_MAX];
};

/* True for the name of either file. */
bool sigmf_is_path(const char *path);

/* `path` names either file, or their stem. */
bool sigmf_paths_of(const char *path, struct sigmf_paths *paths, struct error *error);

/* Beside a capture that is not SigMF, `rx406 synth` writes a file with this added to its name. */
#define TRUTH_SUFFIX ".truth.json"
bool truth_path_of(const char *capture, char truth[PATH_MAX], struct error *error);

/* A PortaPack writes a .TXT beside each .C8 or .C16. */
enum { PORTAPACK_MAX_BYTES = 4096 };

/* Changes `text`. Leaves alone what it does not tell. */
bool portapack_parse(char *text, struct capture_facts *facts, struct error *error);

/* False unless `path` is such a capture and has its .TXT. */
bool portapack_find_notes(const char *path, char notes[PATH_MAX]);

/* Does nothing where there is none. */
bool portapack_read(const char *path, struct capture_facts *facts, struct error *error);

/* True if `notes` names the .TXT of `capture`. */
bool portapack_is_pair(const char *capture, const char *notes);

enum { FOLDER_MAX_ENTRIES = 100000 };

struct capture_folder {
    char **paths; /* in the order of their names, with numbers by value */
    size_t count;
    size_t passed_over; /* folders, and files whose names are not those of captures */
};

/* A folder that is also the stem of a SigMF recording does not count. */
bool capture_is_folder(const char *path);

/* Fails if there is none. Free the result even after a failure. */
bool capture_folder_list(const char *path, struct capture_folder *folder, struct error *error);
void capture_folder_free(struct capture_folder *folder);

/* True if `path` is the other file of the capture that `before` names, as a wildcard gives them. */
bool capture_is_companion(const char *before, const char *path);
