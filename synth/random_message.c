/* Draws the values of a message, and leaves its bits to the encoder. Seeded tests and published
 * figures depend on the order of the draws. */
#include "synth/message.h"

#include <stdio.h>
#include <string.h>

#define LETTERS "ABCDEFGHIJKLMNOPQRSTUVWXYZ"
#define DIGITS "0123456789"
#define COUNT(array) (sizeof(array) / sizeof(array)[0])

static const char *const activations[] = {"manual", "by_beacon", "external"};
static const char *const sources[] = {"external", "internal"};

struct draft {
    struct synth_random *random;
    struct description values;
    uint32_t country;
};

static void set(struct draft *draft, const char *key, const char *text)
{
    description_set(&draft->values, key, text);
}

static void set_number(struct draft *draft, const char *key, double number)
{
    description_set_number(&draft->values, key, number);
}

static void set_kind(struct draft *draft, const char *protocol, const char *beacon_type)
{
    set(draft, "protocol", protocol);
    set(draft, "beacon_type", beacon_type);
}

static uint32_t draw(struct draft *draft, uint32_t low, uint32_t high)
{
    return synth_random_integer(draft->random, low, high);
}

#define AMONG(draft, array) (array)[draw(draft, 0, COUNT(array) - 1)]

static void draw_text(struct draft *draft, const char *key, const char *start, unsigned letters,
                      unsigned digits)
{
    char text[16] = "";
    size_t length = (size_t)snprintf(text, sizeof text, "%s", start);
    for (unsigned i = 0; i < letters + digits; i++) {
        const char *alphabet = i < letters ? LETTERS : DIGITS;
        text[length++] = alphabet[draw(draft, 0, (uint32_t)strlen(alphabet) - 1)];
    }
    set(draft, key, text);
}

static void draw_mmsi(struct draft *draft)
{
    set_number(draft, "mmsi", draft->country * 1000000 + draw(draft, 0, 999999));
}

static void draw_address(struct draft *draft)
{
    char text[9];
    snprintf(text, sizeof text, "%06X", (unsigned)draw(draft, 0xA00001, 0xAFFFFF));
    set(draft, "aircraft_address", text);
}

static void draw_country(struct draft *draft)
{
    static const uint16_t countries[] = {
        201, 205, 211, 219, 224, 227, 230, 232, 237, 244, 247, 251, 257, 261, 265, 273,
        303, 316, 338, 345, 351, 366, 403, 412, 419, 431, 440, 470, 503, 512, 525, 533,
        538, 548, 563, 574, 601, 605, 622, 634, 636, 657, 701, 710, 725, 730, 760, 770};
    draft->country = AMONG(draft, countries);
    set_number(draft, "country_code", draft->country);
}

/* One beacon in eight has no fix. */
static bool draw_position(struct draft *draft)
{
    const double latitude_deg = synth_random_uniform(draft->random, -89, 89);
    const double longitude_deg = synth_random_uniform(draft->random, -179, 179);
    const bool has_fix = draw(draft, 0, 7) != 0;
    if (has_fix) {
        set_number(draft, "latitude", latitude_deg);
        set_number(draft, "longitude", longitude_deg);
    }
    return has_fix;
}

static void draw_serial_user(struct draft *draft)
{
    static const char *const types[] = {"ELT", "EPIRB", "EPIRB", "PLB"};
    const uint32_t type = draw(draft, 0, 3);
    set_kind(draft, "serial_user", types[type]);
    if (type == 1 || type == 2) {
        set(draft, "float_free", type == 1 ? "true" : "false");
    }
    set_number(draft, "serial_number", draw(draft, 1, 0xFFFFF));
    set_number(draft, "tac", draw(draft, 1, 699));
}

static void draw_user_identity(struct draft *draft)
{
    char country[12];
    switch (draw(draft, 0, 3)) {
    case 0:
        set(draft, "protocol", "aviation_user");
        draw_text(draft, "aircraft_registration", "", 5, 0);
        break;
    case 1:
        set(draft, "protocol", "maritime_user");
        snprintf(country, sizeof country, "%u", (unsigned)draft->country);
        draw_text(draft, "mmsi", country, 0, 6);
        draw_text(draft, "beacon_number", "", 0, 1);
        break;
    case 2:
        draw_serial_user(draft);
        break;
    default:
        set(draft, "protocol", "radio_call_sign_user");
        draw_text(draft, "call_sign", "", 4, 3);
        draw_text(draft, "beacon_number", "", 0, 1);
    }
    set(draft, "homing", draw(draft, 0, 1) != 0 ? "121_5_mhz" : "none");
}

static void set_source_and_homing(struct draft *draft, uint32_t both)
{
    set(draft, "position_source", sources[both / 2]);
    set(draft, "homing", both % 2 != 0 ? "121_5_mhz" : "not_121_5_mhz");
}

static void draw_elt_dt(struct draft *draft, bool has_fix)
{
    static const char *const ages[] = {"over_60_s", "2_to_60_s", "current"};
    static const double altitudes_m[] = {400,  800,  1200, 1600, 2200, 2800,  3400, 4000,
                                         4800, 5600, 6600, 7600, 8800, 10000, 12000};
    const uint32_t unknown = COUNT(altitudes_m);
    draw_address(draft);
    set(draft, "activation", AMONG(draft, activations));
    const uint32_t band = draw(draft, has_fix ? 0 : unknown, unknown);
    if (band != unknown) {
        set_number(draft, "altitude_m", altitudes_m[band]);
    }
    set(draft, "position_freshness", ages[draw(draft, 0, has_fix ? 2 : 0)]);
}

static void draw_rls(struct draft *draft)
{
    static const struct {
        const char *name;
        unsigned first_tac;
    } types[] = {{"ELT", 2001}, {"EPIRB", 1001}, {"PLB", 3001}};
    const uint32_t type = draw(draft, 0, 2);
    set(draft, "beacon_type", types[type].name);
    set_number(draft, "tac", types[type].first_tac + draw(draft, 0, 698));
    set_number(draft, "serial_number", draw(draft, 1, 0x3FFF));
    set_source_and_homing(draft, draw(draft, 0, 3));
    set(draft, "rls.type1_received", draw(draft, 0, 1) != 0 ? "true" : "false");
}

static void draw_location_protocol(struct draft *draft)
{
    enum scheme { MMSI, ADDRESS, SERIAL, NATIONAL, ELT_DT, RLS };
    static const struct kind {
        const char *protocol;
        const char *beacon_type;
        enum scheme scheme;
    } kinds[] = {
        {"standard_location", "EPIRB", MMSI},   {"standard_location", "ELT", ADDRESS},
        {"standard_location", "ELT", SERIAL},   {"standard_location", "EPIRB", SERIAL},
        {"standard_location", "PLB", SERIAL},   {"national_location", "ELT", NATIONAL},
        {"elt_dt_location", "ELT(DT)", ELT_DT}, {"national_location", "EPIRB", NATIONAL},
        {"national_location", "PLB", NATIONAL}, {"rls_location", "", RLS},
    };
    const struct kind kind = AMONG(draft, kinds);
    set_kind(draft, kind.protocol, kind.beacon_type);
    const uint32_t source_and_homing = draw(draft, 0, 3);
    if (kind.scheme != ELT_DT) {
        set_source_and_homing(draft, source_and_homing);
    }
    const bool has_fix = draw_position(draft);

    switch (kind.scheme) {
    case MMSI:
        draw_mmsi(draft);
        set_number(draft, "beacon_number", draw(draft, 0, 15));
        break;
    case ADDRESS:
        draw_address(draft);
        break;
    case SERIAL:
        set_number(draft, "tac", draw(draft, 1, 699));
        set_number(draft, "serial_number", draw(draft, 1, 0x3FFF));
        break;
    case NATIONAL:
        set_number(draft, "serial_number", draw(draft, 1, 0x3FFFF));
        break;
    case ELT_DT:
        draw_elt_dt(draft, has_fix);
        break;
    case RLS:
        draw_rls(draft);
        break;
    }
}

static void draw_fgb(struct draft *draft, bool is_long)
{
    set(draft, "format", is_long ? "long" : "short");
    draw_country(draft);
    if (!is_long) {
        draw_user_identity(draft);
        set(draft, "activation", draw(draft, 0, 1) != 0 ? "manual_or_automatic" : "manual_only");
    } else if (draw(draft, 0, 4) == 0) {
        draw_user_identity(draft);
        set(draft, "position_source", AMONG(draft, sources));
        draw_position(draft);
    } else {
        draw_location_protocol(draft);
    }
}

/* With a beacon type that suits the identity. */
static void draw_vessel(struct draft *draft)
{
    static const char *const types[] = {"PLB", "EPIRB", "EPIRB", "ELT", "ELT"};
    const uint32_t identity = draw(draft, 0, 4);
    set_kind(draft, "sgb", types[identity]);
    if (identity == 1) {
        draw_mmsi(draft);
        set_number(draft, "ais_mmsi", 974000000 + draw(draft, 0, 9999));
    } else if (identity == 2) {
        draw_text(draft, "call_sign", "", 4, 3);
    } else if (identity == 3) {
        draw_text(draft, "aircraft_registration", "", 5, 0);
    } else if (identity == 4) {
        draw_address(draft);
        draw_text(draft, "aircraft_operator", "", 3, 0);
    }
}

static void draw_sgb(struct draft *draft)
{
    static const double batteries_percent[] = {5, 10, 25, 50, 75, 100};
    static const double dops[] = {1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 15, 20, 30, 50, 60};
    set_number(draft, "tac", draw(draft, 10000, 59999));
    set_number(draft, "serial_number", draw(draft, 0, 0x3FFF));
    draw_country(draft);
    draw_vessel(draft);
    set(draft, "homing", draw(draft, 0, 1) != 0 ? "active" : "none");
    set_number(draft, "elapsed_h", draw(draft, 0, 63));
    set(draft, "activation", AMONG(draft, activations));
    set_number(draft, "battery_max_percent", AMONG(draft, batteries_percent));
    if (draw_position(draft)) {
        set_number(draft, "position_age_min", draw(draft, 0, 59));
        set_number(draft, "altitude_m", 16 * draw(draft, 0, 375));
        set_number(draft, "hdop", AMONG(draft, dops));
        set_number(draft, "vdop", AMONG(draft, dops));
    }
}

struct synth_message synth_message_random(struct synth_random *random, enum synth_kind kind,
                                          enum mode mode)
{
    struct draft draft = {.random = random};
    set(&draft, "mode", mode_names[mode]);
    if (kind == SYNTH_SGB) {
        draw_sgb(&draft);
    } else {
        draw_fgb(&draft, kind == SYNTH_FGB_LONG);
    }
    return synth_message_described(&draft.values);
}
