#include "apps/sources/capture/container.h"

#include "util/number.h"
#include "util/utc.h"

#include <cJSON.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Up to here a JSON number holds every integer. */
#define MAX_COUNT 0x1p53

/* A recorder stamps its segments by the computer's clock, as late as a buffer of samples lasts. */
#define STAMP_JITTER_S 0.05

static const cJSON *member(const cJSON *object, const char *key)
{
    const cJSON *item = cJSON_GetObjectItemCaseSensitive(object, key);
    return cJSON_IsNull(item) ? NULL : item;
}

/* Leaves `value` alone if the key is missing. Some writers put numbers in quotes. */
static bool read_number(const cJSON *object, const char *key, double limit, double *value,
                        struct error *error)
{
    const cJSON *item = member(object, key);
    if (item == NULL) {
        return true;
    }
    *value = cJSON_IsNumber(item) ? item->valuedouble : NAN;
    if (cJSON_IsString(item) && !parse_number(item->valuestring, value)) {
        *value = NAN;
    }
    return (*value >= 0 && *value <= limit) ||
           fail(error, "%s in the SigMF metadata must be a number from 0 to %.0f", key, limit);
}

static bool parse_global(const cJSON *global, struct capture_header *meta, struct error *error)
{
    struct capture_facts *facts = &meta->facts;
    const char *datatype = cJSON_GetStringValue(member(global, "core:datatype"));
    if (datatype != NULL && !encoding_parse(datatype, &facts->encoding, &facts->content)) {
        return fail(error,
                    "the SigMF datatype '%.32s' is unknown; expected one such as cu8, "
                    "ci16_le or cf32_le",
                    datatype);
    }
    double channels = 1;
    double trailing_bytes = 0;
    if (!read_number(global, "core:sample_rate", MAX_COUNT, &facts->rate_hz, error) ||
        !read_number(global, "core:num_channels", MAX_COUNT, &channels, error) ||
        !read_number(global, "core:trailing_bytes", MAX_COUNT, &trailing_bytes, error)) {
        return false;
    }
    if (channels != 1 && (channels != 2 || facts->content != CONTENT_AUDIO)) {
        return fail(error,
                    "the SigMF metadata states %g channels, and the limit is 1 of IQ or 2 "
                    "of audio",
                    channels);
    }
    facts->channels = facts->content == CONTENT_IQ ? 2 : (unsigned)channels;
    meta->trailing_bytes = (uint64_t)trailing_bytes;
    meta->has_whole_truth = cJSON_IsTrue(member(global, SIGMF_WHOLE_TRUTH_KEY));

    const char *dataset = cJSON_GetStringValue(member(global, "core:dataset"));
    if (dataset != NULL && (strchr(dataset, '/') != NULL || strlen(dataset) > NAME_MAX)) {
        return fail(error, "core:dataset must name a file beside the SigMF metadata");
    }
    snprintf(meta->dataset, sizeof meta->dataset, "%s", dataset != NULL ? dataset : "");
    return true;
}

/* The indices of the segment before the one that is being read. */
struct cursor {
    double rate_hz;
    double origin; /* the index of the file's first sample */
    double sample;
    double global_index;
    bool has_fine_stamps; /* some datetime has had a fraction of a second */
};

/* Filling a gap that was not there would break a burst, so a stamp must show it beyond doubt. */
static double lost_by_stamps(const struct cursor *cursor, double sample, double elapsed_s)
{
    const double lost = elapsed_s * cursor->rate_hz - (sample - cursor->sample);
    const double doubt_s = STAMP_JITTER_S + (cursor->has_fine_stamps ? 0 : 1);
    return lost > doubt_s * cursor->rate_hz ? lost : 0;
}

static bool parse_segment(const cJSON *object, struct cursor *cursor, struct capture_header *meta,
                          struct error *error)
{
    const bool is_first = meta->segment_count == 0;
    struct sigmf_segment *segment = &meta->segments[meta->segment_count++];
    *segment =
        is_first ? (struct sigmf_segment){.center_hz = NAN, .start_utc_s = NAN} : segment[-1];

    double sample = cursor->sample;
    double header_bytes = 0;
    if (!read_number(object, "core:sample_start", MAX_COUNT, &sample, error)) {
        return false;
    }
    double global_index = cursor->global_index + (sample - cursor->sample);
    if (!read_number(object, "core:global_index", MAX_COUNT, &global_index, error) ||
        !read_number(object, "core:header_bytes", MAX_COUNT, &header_bytes, error) ||
        !read_number(object, "core:frequency", CAPTURE_MAX_CENTER_HZ, &segment->center_hz, error)) {
        return false;
    }
    if (sample < cursor->sample) {
        return fail(error, "the SigMF captures are not in order of core:sample_start");
    }
    /* Writers differ on whether indices include core:offset. */
    if (sample < cursor->origin) {
        cursor->origin = 0;
    }
    segment->first_sample = (uint64_t)(sample - cursor->origin);
    segment->header_bytes = (uint64_t)header_bytes;
    segment->center_hz = segment->center_hz > 0 ? segment->center_hz : NAN;

    double elapsed_s = (global_index - cursor->global_index) / cursor->rate_hz;
    double start_utc_s = segment->start_utc_s + elapsed_s;
    const char *datetime = cJSON_GetStringValue(member(object, "core:datetime"));
    if (datetime != NULL && *datetime != '\0' && !utc_parse(datetime, &start_utc_s)) {
        return fail(error, "core:datetime '%.40s' is not a time such as 2026-01-01T12:00:00Z",
                    datetime);
    }
    if (!isnan(segment->start_utc_s)) {
        elapsed_s = start_utc_s - segment->start_utc_s;
    }
    cursor->has_fine_stamps |= datetime != NULL && strchr(datetime, '.') != NULL;
    const double lost = member(object, "core:global_index") != NULL
                            ? (global_index - cursor->global_index) - (sample - cursor->sample)
                            : lost_by_stamps(cursor, sample, elapsed_s);
    segment->lost_before = is_first ? 0 : (uint64_t)round(fmin(fmax(lost, 0), MAX_COUNT));
    segment->start_utc_s = start_utc_s;
    segment->since_first_s += is_first ? 0 : elapsed_s;
    cursor->sample = sample;
    cursor->global_index = global_index;
    return true;
}

static bool parse_segments(const cJSON *root, struct capture_header *meta, struct error *error)
{
    const cJSON *captures = member(root, "captures");
    if (!cJSON_IsArray(captures) || captures->child == NULL) {
        return true;
    }
    struct cursor cursor = {.rate_hz = isnan(meta->given_rate_hz) ? meta->facts.rate_hz
                                                                  : meta->given_rate_hz};
    if (!read_number(member(root, "global"), "core:offset", MAX_COUNT, &cursor.origin, error)) {
        return false;
    }
    meta->segments = calloc((size_t)cJSON_GetArraySize(captures), sizeof *meta->segments);
    if (meta->segments == NULL) {
        return fail(error, "out of memory");
    }
    for (const cJSON *object = captures->child; object != NULL; object = object->next) {
        if (!parse_segment(object, &cursor, meta, error)) {
            return false;
        }
    }
    const struct sigmf_segment *first = meta->segments;
    meta->facts.center_hz = first->center_hz;
    meta->facts.start_utc_s =
        first->start_utc_s -
        (first->first_sample > 0 ? (double)first->first_sample / cursor.rate_hz : 0);
    meta->facts.start_quality = (struct time_quality){TIME_SOURCE_HEADER, 0};
    return read_number(captures->child, SIGMF_UNCERTAINTY_KEY, MAX_COUNT,
                       &meta->facts.start_quality.uncertainty_s, error);
}

bool sigmf_parse(const char *text, struct capture_header *meta, struct error *error)
{
    const char *stop = text;
    cJSON *root = cJSON_ParseWithOpts(text, &stop, false);
    if (root == NULL) {
        unsigned line = 1;
        for (const char *c = text; c < stop && *c != '\0'; c++) {
            line += *c == '\n';
        }
        return fail(error, "the SigMF metadata is not valid JSON at line %u", line);
    }
    const cJSON *global = member(root, "global");
    const bool parsed =
        (cJSON_IsObject(global) || fail(error, "the SigMF metadata has no \"global\" object")) &&
        parse_global(global, meta, error) && parse_segments(root, meta, error);
    cJSON_Delete(root);
    return parsed;
}
