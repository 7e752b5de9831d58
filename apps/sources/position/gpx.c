#include "apps/sources/position/gpx.h"

#include "util/file.h"
#include "util/number.h"
#include "util/utc.h"
#include "util/utf8.h"

#include <errno.h>
#include <expat.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_MEGABYTES = 64, MAX_TEXT_BYTES = 64 };

/* From here on, a byte of Windows-1252 is the number of its character. */
enum { FIRST_LATIN_1 = 0xA0 };

/* Each costs a copy of the rest of the file. A logger has one for each power cut. */
enum { MAX_DAMAGED_PLACES = 100 };

struct track_name {
    char text[MAX_TEXT_BYTES + 1];
};

struct reader {
    XML_Parser parser;
    const struct buffer *document;
    ptrdiff_t origin; /* where in it the parser's first byte would be */
    unsigned wanted_track;
    struct error *error;
    bool failed;

    struct buffer points; /* each a struct logged_point */
    struct buffer names;  /* a struct track_name for each trk so far */

    unsigned depth;
    unsigned track_depth; /* 0 outside a trk */
    unsigned point_depth; /* 0 outside a trkpt */
    struct track_point point;
    bool has_fix;
    char text[MAX_TEXT_BYTES + 1]; /* of the latest element, with single blanks inside only */
    size_t text_length;
    bool blank_pending;
};

static struct logged_point *points_of(const struct reader *reader)
{
    return (void *)reader->points.data;
}

static size_t point_count(const struct reader *reader)
{
    return reader->points.length / sizeof(struct logged_point);
}

static unsigned track_count(const struct reader *reader)
{
    return (unsigned)(reader->names.length / sizeof(struct track_name));
}

/* NULL for points that are in no trk. */
static char *name_of(const struct reader *reader, unsigned track)
{
    return track > 0 ? reader->names.data + (track - 1) * sizeof(struct track_name) : NULL;
}

static size_t current_offset(const struct reader *reader)
{
    const ptrdiff_t offset = reader->origin + XML_GetCurrentByteIndex(reader->parser);
    return offset > 0 ? (size_t)offset : 0;
}

static size_t current_line(const struct reader *reader)
{
    const size_t offset = current_offset(reader);
    size_t line = 1;
    for (size_t i = 0; i < offset && i < reader->document->length; i++) {
        line += reader->document->data[i] == '\n';
    }
    return line;
}

static void refuse(struct reader *reader, const char *cause)
{
    if (!reader->failed) {
        reader->failed = true;
        fail(reader->error, "line %zu: %s", current_line(reader), cause);
        XML_StopParser(reader->parser, XML_FALSE);
    }
}

/* Whatever its namespace prefix. */
static bool is_named(const char *name, const char *wanted)
{
    const char *colon = strchr(name, ':');
    return strcmp(colon != NULL ? colon + 1 : name, wanted) == 0;
}

static double read_degrees(const char **attributes, const char *name, double limit_deg)
{
    for (; *attributes != NULL; attributes += 2) {
        double degrees = NAN;
        if (strcmp(attributes[0], name) == 0 && parse_number(attributes[1], &degrees) &&
            fabs(degrees) <= limit_deg) {
            return degrees;
        }
    }
    return NAN;
}

static void end_segment(const struct reader *reader)
{
    if (point_count(reader) > 0) {
        points_of(reader)[point_count(reader) - 1].point.ends_segment = true;
    }
}

static void on_start(void *context, const char *name, const char **attributes)
{
    struct reader *reader = context;
    reader->text_length = 0;
    if (++reader->depth > GPX_MAX_DEPTH) {
        refuse(reader, "the elements are nested too deeply");
    } else if (reader->depth == 1 && !is_named(name, "gpx")) {
        refuse(reader, "this is XML, but not GPX; export the track as GPX");
    } else if (reader->track_depth == 0 && is_named(name, "trk")) {
        reader->track_depth = reader->depth;
        buffer_append(&reader->names, (struct track_name){0}.text, sizeof(struct track_name));
    } else if (reader->point_depth == 0 && is_named(name, "trkpt")) {
        reader->point_depth = reader->depth;
        reader->has_fix = true;
        reader->point = track_point_unknown();
        struct place *place = &reader->point.place;
        place->latitude_deg = read_degrees(attributes, "lat", 90);
        place->longitude_deg = read_degrees(attributes, "lon", 180);
        if (isnan(place->latitude_deg + place->longitude_deg)) {
            refuse(reader, "a track point needs a lat within 90 degrees and a lon within 180");
        }
    }
}

static void on_text(void *context, const char *text, int length)
{
    struct reader *reader = context;
    for (int i = 0; i < length && reader->text_length + 1 < MAX_TEXT_BYTES; i++) {
        const bool is_blank = (unsigned char)text[i] <= ' ';
        if (!is_blank) {
            if (reader->blank_pending && reader->text_length > 0) {
                reader->text[reader->text_length++] = ' ';
            }
            reader->text[reader->text_length++] = text[i];
        }
        reader->blank_pending = is_blank;
    }
}

static void end_point_member(struct reader *reader, const char *name)
{
    if (is_named(name, "fix")) {
        reader->has_fix = strcmp(reader->text, "none") != 0;
    } else if (is_named(name, "time") && reader->text_length > 0 &&
               !utc_parse(reader->text, &reader->point.time_s)) {
        refuse(reader, "expected a time such as 2026-01-01T12:00:00Z");
    }
}

static void on_end(void *context, const char *name)
{
    struct reader *reader = context;
    reader->text[reader->text_length] = '\0';
    if (reader->point_depth > 0 && reader->depth == reader->point_depth + 1) {
        end_point_member(reader, name);
    } else if (reader->depth == reader->point_depth) {
        reader->point_depth = 0;
        if (!reader->has_fix) {
            end_segment(reader);
        } else if (!isnan(reader->point.time_s) && !place_is_placeholder(reader->point.place)) {
            const struct logged_point logged = {.point = reader->point,
                                                .track = track_count(reader)};
            if (reader->wanted_track == GPX_ALL_TRACKS || reader->wanted_track == logged.track) {
                buffer_append(&reader->points, (const char *)&logged, sizeof logged);
            }
        }
    } else if (reader->depth == reader->track_depth) {
        reader->track_depth = 0;
        end_segment(reader);
    } else if (is_named(name, "trkseg")) {
        end_segment(reader);
    } else if (reader->depth == reader->track_depth + 1 && is_named(name, "name") &&
               track_count(reader) > 0) {
        memcpy(name_of(reader, track_count(reader)), reader->text, sizeof reader->text);
    }
    reader->depth--;
}

static void on_doctype(void *context, const char *name, const char *system_id,
                       const char *public_id, int has_declarations)
{
    (void)name;
    (void)system_id;
    (void)public_id;
    if (has_declarations != 0) {
        refuse(context, "GPX has no use for the declarations in this DOCTYPE");
    }
}

/* Where reading can begin: an element, and the tags that it must be within. */
struct foothold {
    size_t offset;
    const char *opening; /* NULL if there is no such place */
};

static struct foothold next_foothold(const struct buffer *document, size_t from)
{
    static const struct {
        const char *tag;
        const char *opening;
    } kinds[] = {{.tag = "<gpx", .opening = ""},
                 {.tag = "<trk", .opening = "<gpx>"},
                 {.tag = "<trkpt", .opening = "<gpx><trk><trkseg>"}};
    for (size_t at = from; at < document->length; at++) {
        const char *text = document->data + at;
        for (size_t i = 0; *text == '<' && i < sizeof kinds / sizeof kinds[0]; i++) {
            const size_t length = strlen(kinds[i].tag);
            if (strncmp(text, kinds[i].tag, length) == 0 && strspn(text + length, "> \t\n") > 0) {
                return (struct foothold){.offset = at, .opening = kinds[i].opening};
            }
        }
    }
    return (struct foothold){0};
}

/* True if all from there on is sound. */
static bool parse_from(struct reader *reader, struct foothold start)
{
    XML_Parser parser = reader->parser;
    const int opening_length = (int)strlen(start.opening);
    XML_ParserReset(parser, "UTF-8");
    XML_SetUserData(parser, reader);
    XML_SetElementHandler(parser, on_start, on_end);
    XML_SetCharacterDataHandler(parser, on_text);
    XML_SetStartDoctypeDeclHandler(parser, on_doctype);
    reader->origin = (ptrdiff_t)start.offset - opening_length;
    reader->depth = reader->track_depth = reader->point_depth = 0;
    const size_t names_length = reader->names.length;
    XML_Parse(parser, start.opening, opening_length, XML_FALSE);
    if (names_length > 0) {
        buffer_truncate(&reader->names, names_length); /* a trk that is opened again is not new */
    }
    return XML_Parse(parser, buffer_text(reader->document) + start.offset,
                     (int)(reader->document->length - start.offset), XML_TRUE) == XML_STATUS_OK;
}

/* A logger that lost its power may have gone on in the same file, so reading does too. */
static bool parse(struct reader *reader, size_t *damaged_line)
{
    struct foothold start = {.offset = strspn(buffer_text(reader->document), " \t\n"),
                             .opening = ""};
    unsigned damaged_places = 0;
    while (start.opening != NULL && damaged_places <= MAX_DAMAGED_PLACES &&
           !parse_from(reader, start)) {
        if (reader->failed) {
            return false;
        }
        if (damaged_places++ == 0) {
            *damaged_line = current_line(reader);
            fail(reader->error, "line %zu: this is not sound GPX: %s", *damaged_line,
                 XML_ErrorString(XML_GetErrorCode(reader->parser)));
        }
        end_segment(reader);
        const size_t stop = current_offset(reader);
        start = next_foothold(reader->document, stop > start.offset ? stop : start.offset + 1);
    }
    end_segment(reader);
    if (reader->points.failed || reader->names.failed) {
        return fail(reader->error, "out of memory");
    }
    if (reader->wanted_track > track_count(reader)) {
        return fail(reader->error, "it has no track %u, only %u in all", reader->wanted_track,
                    track_count(reader));
    }
    return damaged_places == 0 || (damaged_places <= MAX_DAMAGED_PLACES && point_count(reader) > 0);
}

static bool refuse_clash(const struct reader *reader, const struct track_clash *clash)
{
    char time[UTC_TEXT_SIZE];
    utc_format(clash->time_s, time);
    const bool is_in_order = clash->tracks[0] < clash->tracks[1];
    const unsigned first = clash->tracks[!is_in_order];
    const unsigned second = clash->tracks[is_in_order];
    if (first == second || first == 0) {
        return fail(reader->error,
                    "it is in two places at %s, %.1f km apart; save each team's tracks in a file "
                    "of their own",
                    time, clash->distance_m / 1e3);
    }
    return fail(reader->error,
                "tracks %u \"%s\" and %u \"%s\" are %.1f km apart at %s; choose the station's own "
                "by adding #%u or #%u to the file's name",
                first, name_of(reader, first), second, name_of(reader, second),
                clash->distance_m / 1e3, time, first, second);
}

static bool merge(const struct reader *reader, struct gpx_track *track)
{
    const size_t count = point_count(reader);
    if (count == 0) {
        return fail(reader->error, "it has no track point with a time and a fix; a route or "
                                   "waypoints will not do");
    }
    track->points = malloc(count * sizeof *track->points);
    if (track->points == NULL) {
        return fail(reader->error, "out of memory");
    }
    struct track_clash clash;
    if (!track_merge(points_of(reader), count, track->points, &track->count, &clash)) {
        return refuse_clash(reader, &clash);
    }
    return track->count > 0 ||
           fail(reader->error, "its points are too far apart for anything to have gone that way");
}

/* The encoding that a file declares is often not the one that it has, so the bytes decide: one that
 * is not UTF-8 is taken as Windows-1252. Blanks and NULs at the end are left off. */
static bool read_document(const char *path, struct buffer *document, struct error *error)
{
    struct buffer text = {0};
    const int cause = text_read(path, MAX_MEGABYTES * 1000000, &text);
    while (text.length > 0 && (unsigned char)text.data[text.length - 1] <= ' ') {
        buffer_truncate(&text, text.length - 1);
    }
    for (size_t at = 0; at < text.length;) {
        uint32_t code = 0;
        const unsigned char byte = (unsigned char)text.data[at];
        const size_t size = utf8_decode(text.data + at, text.length - at, &code);
        if (size == 1 && code == UTF8_REPLACEMENT) {
            code = byte >= FIRST_LATIN_1 ? byte : '?';
        }
        buffer_put_utf8(document, code);
        at += size;
    }
    buffer_free(&text);
    if (cause == EFBIG) {
        return fail(error, "it is over %d MB; cut the track down to the drive", MAX_MEGABYTES);
    }
    return (cause == 0 || fail(error, "%s", strerror(cause))) &&
           (!document->failed || fail(error, "out of memory"));
}

bool gpx_read(const char *path, unsigned number, struct gpx_track *track, struct error *error)
{
    *track = (struct gpx_track){0};
    struct buffer document = {0};
    struct reader reader = {.parser = XML_ParserCreate(NULL),
                            .document = &document,
                            .wanted_track = number,
                            .error = error};
    const bool parsed = (reader.parser != NULL || fail(error, "out of memory")) &&
                        read_document(path, &document, error) &&
                        parse(&reader, &track->damaged_line);
    XML_ParserFree(reader.parser);
    buffer_free(&document);
    const bool read = parsed && merge(&reader, track);
    buffer_free(&reader.points);
    buffer_free(&reader.names);
    return read;
}
