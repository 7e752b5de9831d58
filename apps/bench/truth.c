#include "apps/bench/truth.h"

#include "apps/bench/hex_scan.h"
#include "apps/sources/capture/container.h"
#include "apps/sources/capture/names.h"
#include "util/file.h"
#include "util/json_members.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define WHO_WRITES_IT "'rx406 synth' writes captures that have it"

struct reader {
    struct truth *truth;
    struct scorecard *card;
    size_t annotations;
};

static void read_signal(const cJSON *object, struct frame *frame)
{
    frame->offset_s = json_member_number(object, "rx406:offset_s");
    frame->frequency_hz = json_member_number(object, "rx406:frequency_hz");
    frame->cn0_dbhz = json_member_number(object, "rx406:cn0_dbhz");
    if (isnan(frame->frequency_hz)) {
        frame->frequency_hz = (json_member_number(object, "core:freq_lower_edge") +
                               json_member_number(object, "core:freq_upper_edge")) /
                              2;
    }
    const cJSON *copies = cJSON_GetObjectItemCaseSensitive(object, "rx406:copies");
    for (const cJSON *copy = cJSON_IsArray(copies) ? copies->child : NULL;
         copy != NULL && frame->copy_count < FRAME_MAX_COPIES; copy = copy->next) {
        frame->copies[frame->copy_count++] =
            (struct copy){.delay_s = json_member_number(copy, "offset_s") - frame->offset_s,
                          .frequency_hz = json_member_number(copy, "frequency_hz")};
    }
}

static bool take_burst(struct reader *reader, const cJSON *object, struct error *error)
{
    const cJSON *hex = cJSON_GetObjectItemCaseSensitive(object, "rx406:hex");
    if (hex == NULL || cJSON_IsNull(hex)) {
        return true;
    }
    struct stated stated;
    const char *cursor = json_member_text(object, "rx406:hex");
    if (!hex_scan_next(&cursor, &stated)) {
        return fail(error, "rx406:hex of annotation %zu is not a whole message in hex",
                    reader->annotations);
    }
    read_signal(object, &stated.frame);
    for (enum mode mode = 0; mode < MODE_COUNT; mode++) {
        if (strcmp(json_member_text(object, "rx406:mode"), mode_names[mode]) == 0) {
            stated.frame.mode = mode;
            stated.mode_known = true;
        }
    }
    for (enum satellite satellite = 0; satellite < SATELLITE_COUNT; satellite++) {
        if (strcmp(json_member_text(object, "rx406:satellite"), satellite_keys[satellite]) == 0) {
            reader->truth->satellite = satellite;
        }
    }
    if (cJSON_IsFalse(cJSON_GetObjectItemCaseSensitive(object, "rx406:complete"))) {
        stated_doubt_tail(&stated);
    }
    reader->truth->is_received |= strcmp(json_member_text(object, "rx406:origin"), "received") == 0;
    if (!scorecard_add_burst(reader->card, &stated, json_member_text(object, "rx406:beacon"),
                             error)) {
        return false;
    }
    reader->card->bursts[reader->card->count - 1].first_sample =
        json_member_number(object, "core:sample_start");
    return true;
}

static bool take_annotation(void *context, const char *json, struct error *error)
{
    struct reader *reader = context;
    reader->annotations++;
    cJSON *object = cJSON_Parse(json);
    const bool taken = object != NULL
                           ? take_burst(reader, object, error)
                           : fail(error, "annotation %zu is not valid JSON", reader->annotations);
    cJSON_Delete(object);
    return taken;
}

static bool read_archive(const char *path, struct capture_header *header, struct error *error)
{
    struct byte_source *source = calloc(1, sizeof *source);
    if (source == NULL) {
        return fail(error, "out of memory");
    }
    const bool is_read =
        byte_source_open(source, path, error) && sigmf_archive_read(source, header, error);
    byte_source_close(source);
    free(source);
    return is_read;
}

static bool read_file(const char *path, struct capture_header *header, struct error *error)
{
    struct error cause;
    return sigmf_read(line_reader_create(open_operand(path, 0), SIGMF_MAX_BYTES), header, &cause) ||
           fail(error, "its truth, %s: %s", path, cause.text);
}

static bool read_own(const char *path, struct truth *truth, struct capture_header *header,
                     struct error *error)
{
    struct sigmf_paths sigmf;
    char beside[PATH_MAX];
    if (strcmp(path, "-") == 0) {
        return fail(error, "a pipe carries no truth; name its file with --truth");
    }
    if (!sigmf_paths_of(path, &sigmf, error) || !truth_path_of(path, beside, error)) {
        return false;
    }
    const int missing = access(path, F_OK) == 0 ? 0 : errno;
    if (missing == 0 && path_has_extension(path, ".sigmf")) {
        return read_archive(path, header, error);
    }
    truth->is_apart = !sigmf_is_path(path) && access(beside, F_OK) == 0;
    if (truth->is_apart ||
        ((missing != 0 || sigmf_is_path(path)) && access(sigmf.meta, F_OK) == 0)) {
        return read_file(truth->is_apart ? beside : sigmf.meta, header, error);
    }
    if (missing != 0) {
        return fail(error, "cannot open it: %s", strerror(missing));
    }
    if (path_has_extension(path, TRUTH_SUFFIX)) {
        return fail(error, "this is the truth of a capture; name the capture");
    }
    return fail(error, "it has no truth to score against: there is no %s; " WHO_WRITES_IT,
                sigmf_is_path(path) ? sigmf.meta : beside);
}

bool truth_read(const char *capture_path, const char *truth_path, struct truth *truth,
                struct scorecard *card, struct error *error)
{
    *truth = (struct truth){.is_apart = truth_path != NULL};
    struct reader reader = {.truth = truth, .card = card};
    struct capture_header header = CAPTURE_HEADER(NAN);
    header.annotations = (struct annotation_listener){take_annotation, &reader};
    const bool is_read = truth_path != NULL ? read_file(truth_path, &header, error)
                                            : read_own(capture_path, truth, &header, error);
    free(header.segments);
    truth->facts = header.facts;
    for (size_t i = 0; i < card->count; i++) {
        struct scored_burst *burst = &card->bursts[i];
        struct frame *frame = &burst->truth.frame;
        frame->offset_s =
            isnan(frame->offset_s) ? burst->first_sample / header.facts.rate_hz : frame->offset_s;
    }
    return is_read &&
           (card->count > 0 || header.has_whole_truth ||
            fail(error,
                 "it has no truth to score against: no annotation has rx406:hex; " WHO_WRITES_IT));
}
