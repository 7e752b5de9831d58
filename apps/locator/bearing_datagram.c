/* The BEARING message of Project Horus, which chasemapper takes and its KrakenSDR client sends. */
#include "apps/locator/bearing_text.h"

#include "decoder/view/hex_text.h"
#include "util/json_members.h"

#include <stdio.h>
#include <string.h>

/* It counts its relative bearings anticlockwise, and chasemapper turns them round by this name. */
#define KRAKEN_SOURCE "krakensdr_doa"

static bool read_line(const cJSON *json, const struct fix *own, struct ground_bearing *line,
                      struct error *error)
{
    const char *type = json_member_text(json, "bearing_type");
    const double given_deg = json_member_within(json, "bearing", 720);
    const double sigma_deg = json_member_within(json, "sigma_deg", 180);
    *line = (struct ground_bearing){
        {json_member_within(json, "latitude", 90), json_member_within(json, "longitude", 180)},
        given_deg,
        sigma_deg > 0 ? sigma_deg : USUAL_BEARING_SIGMA_DEG};
    if (isnan(given_deg) || (strcmp(type, "absolute") != 0 && strcmp(type, "relative") != 0)) {
        return fail(error, "it needs a bearing, and a bearing_type of absolute or relative");
    }
    if (strcmp(type, "relative") == 0) {
        const bool is_mirrored = strcmp(json_member_text(json, "source"), KRAKEN_SOURCE) == 0;
        line->from = fix_usable_place(own);
        line->bearing_deg = own->course_deg + (is_mirrored ? -given_deg : given_deg);
        if (isnan(line->from.latitude_deg + line->bearing_deg)) {
            return fail(error, "a relative bearing needs --gpsd, and a station that is under way");
        }
    }
    line->bearing_deg = fmod(line->bearing_deg + 720, 360);
    /* A sender with no fix gives zeros. */
    return fabs(line->from.latitude_deg) + fabs(line->from.longitude_deg) > 0 ||
           fail(error, "an absolute bearing needs its latitude and longitude");
}

static bool read_message(const cJSON *json, const struct fix *own, struct taken_bearing *taken,
                         struct error *error)
{
    const char *source = json_member_text(json, "source");
    const char *hex_id = json_member_text(json, "hex_id");
    *taken = (struct taken_bearing){.utc_s = NAN,
                                    .is_continuous = cJSON_HasObjectItem(json, "raw_doa") ||
                                                     strcasestr(source, "kraken") != NULL ||
                                                     strcasestr(source, "kerberos") != NULL,
                                    .confidence = fmax(json_member_number(json, "confidence"), 0)};
    snprintf(taken->bearing.origin, sizeof taken->bearing.origin, "%s",
             source[0] != '\0' ? source : "UDP");
    struct message message = {.hex_id = ""};
    if (hex_id[0] != '\0' && !hex_text_decode_one(hex_id, &message)) {
        return fail(error, "its hex_id is not one of 15 or 23 digits");
    }
    memcpy(taken->bearing.hex_id, message.hex_id, sizeof message.hex_id);
    return read_line(json, own, &taken->bearing.line, error);
}

bool bearing_datagram_parse(const char *text, size_t length, const struct fix *own,
                            struct taken_bearing *taken, struct error *error)
{
    cJSON *json = cJSON_ParseWithLength(text, length);
    const bool is_read = json == NULL ? fail(error, "it is not JSON")
                                      : strcmp(json_member_text(json, "type"), "BEARING") == 0 &&
                                            read_message(json, own, taken, error);
    cJSON_Delete(json);
    return is_read;
}
