#include "synth/fields.h"
#include "synth/message.h"

#include <string.h>

#define LETTERS "ABCDEFGHIJKLMNOPQRSTUVWXYZ"
#define DIGITS "0123456789"

struct draft {
    struct synth_random *random;
    struct synth_message message;
};

static void put(struct draft *draft, unsigned first, unsigned last, uint64_t value)
{
    synth_message_put(&draft->message, first, last, value);
}

static uint32_t draw(struct draft *draft, unsigned first, unsigned last, uint32_t low,
                     uint32_t high)
{
    const uint32_t value = synth_random_integer(draft->random, low, high);
    put(draft, first, last, value);
    return value;
}

static uint32_t draw_among(struct draft *draft, unsigned first, unsigned last,
                           const uint16_t *values, size_t count)
{
    const uint32_t value = values[synth_random_integer(draft->random, 0, (uint32_t)count - 1)];
    put(draft, first, last, value);
    return value;
}

static void draw_text(struct draft *draft, unsigned first, unsigned width, unsigned length,
                      const char *alphabet)
{
    const uint32_t last = (uint32_t)strlen(alphabet) - 1;
    for (unsigned i = 0; i < length; i++) {
        const char text[] = {alphabet[synth_random_integer(draft->random, 0, last)], '\0'};
        synth_message_put_text(&draft->message, first + i * width, width, text);
    }
}

static uint32_t draw_country(struct draft *draft, unsigned first)
{
    static const uint16_t countries[] = {
        201, 205, 211, 219, 224, 227, 230, 232, 237, 244, 247, 251, 257, 261, 265, 273,
        303, 316, 338, 345, 351, 366, 403, 412, 419, 431, 440, 470, 503, 512, 525, 533,
        538, 548, 563, 574, 601, 605, 622, 634, 636, 657, 701, 710, 725, 730, 760, 770};
    return draw_among(draft, first, first + 9, countries, sizeof countries / sizeof countries[0]);
}

/* One beacon in eight has no fix. */
static bool draw_position(struct draft *draft)
{
    struct synth_position position;
    position.latitude_deg = synth_random_uniform(draft->random, -89, 89);
    position.longitude_deg = synth_random_uniform(draft->random, -179, 179);
    const bool has_fix = synth_random_integer(draft->random, 0, 7) != 0;
    synth_message_put_position(&draft->message, has_fix ? &position : NULL);
    return has_fix;
}

/* T.001 A2.2 to A2.5. */
static void draw_user_identity(struct draft *draft)
{
    static const uint16_t protocols[] = {0x1, 0x2, 0x3, 0x6};
    static const uint16_t serial_types[] = {0x0, 0x2, 0x4, 0x6};
    put(draft, 26, 26, 1);
    switch (draw_among(draft, 37, 39, protocols, 4)) {
    case 0x1:
        synth_message_put_text(&draft->message, 40, 6, "  ");
        draw_text(draft, 52, 6, 5, LETTERS);
        break;
    case 0x2:
        draw_text(draft, 40, 6, 7, DIGITS);
        break;
    case 0x3:
        draw_among(draft, 40, 42, serial_types, 4);
        put(draft, 43, 43, 1);
        draw(draft, 44, 63, 1, 0xFFFFF);
        draw(draft, 74, 83, 1, 699);
        break;
    default:
        draw_text(draft, 40, 6, 4, LETTERS);
        for (unsigned first = 64; first < 76; first += 4) {
            draw(draft, first, first + 3, 0, 9);
        }
        draw_text(draft, 76, 6, 1, DIGITS);
    }
    draw(draft, 84, 85, 0, 1);
}

/* T.001 A3.3.5 to A3.3.8. */
static void draw_location_protocol(struct draft *draft)
{
    static const uint16_t protocols[] = {0x2, 0x3, 0x4, 0x6, 0x7, 0x8, 0x9, 0xA, 0xB, 0xD};
    const uint32_t protocol = draw_among(draft, 37, 40, protocols, 10);
    put(draft, 107, 110, 0xD);
    draw(draft, 111, 112, 0, 3);
    const bool has_fix = draw_position(draft);

    switch (protocol) {
    case 0x2:
        draw(draft, 41, 60, 0, 999999);
        draw(draft, 61, 64, 0, 15);
        break;
    case 0x3:
        draw(draft, 41, 64, 0xA00001, 0xAFFFFF);
        break;
    case 0x4:
    case 0x6:
    case 0x7:
        draw(draft, 41, 50, 1, 699);
        draw(draft, 51, 64, 1, 0x3FFF);
        break;
    case 0x9:
        draw(draft, 43, 66, 0xA00001, 0xAFFFFF);
        draw(draft, 107, 108, 0, 2);
        draw(draft, 109, 112, has_fix ? 0 : 15, 15);
        draw(draft, 113, 114, 1, has_fix ? 3 : 1);
        break;
    case 0xD:
        draw(draft, 41, 42, 0, 2);
        draw(draft, 43, 52, 1, 699);
        draw(draft, 53, 66, 1, 0x3FFF);
        draw(draft, 107, 108, 0, 3);
        put(draft, 109, 114, 0x21);
        draw(draft, 111, 111, 0, 1);
        break;
    default:
        draw(draft, 41, 58, 1, 0x3FFFF);
    }
}

static void draw_fgb(struct draft *draft, bool is_long)
{
    put(draft, 25, 25, is_long);
    draw_country(draft, 27);
    if (!is_long) {
        draw_user_identity(draft);
        draw(draft, 108, 108, 0, 1);
    } else if (synth_random_integer(draft->random, 0, 4) == 0) {
        draw_user_identity(draft);
        draw(draft, 107, 107, 0, 1);
        draw_position(draft);
    } else {
        draw_location_protocol(draft);
    }
}

/* T.018 Table 3.1, with a beacon type that suits the identity. */
static void draw_vessel(struct draft *draft, uint32_t country)
{
    enum { ELT, EPIRB, PLB };
    switch (draw(draft, 91, 93, 0, 4)) {
    case 0:
        put(draft, 138, 140, PLB);
        break;
    case 1:
        draw(draft, 94, 123, country * 1000000, country * 1000000 + 999999);
        draw(draft, 124, 137, 0, 9999);
        put(draft, 138, 140, EPIRB);
        break;
    case 2:
        draw_text(draft, 94, 6, 4, LETTERS);
        draw_text(draft, 118, 6, 3, DIGITS);
        put(draft, 138, 140, EPIRB);
        break;
    case 3:
        synth_message_put_text(&draft->message, 94, 6, "  ");
        draw_text(draft, 106, 6, 5, LETTERS);
        put(draft, 138, 140, ELT);
        break;
    default:
        draw(draft, 94, 117, 0xA00001, 0xAFFFFF);
        draw_text(draft, 118, 5, 3, LETTERS);
        put(draft, 138, 140, ELT);
    }
}

static void draw_sgb(struct draft *draft)
{
    draw(draft, 1, 16, 10000, 59999);
    draw(draft, 17, 30, 0, 0x3FFF);
    draw_vessel(draft, draw_country(draft, 31));
    draw(draft, 41, 41, 0, 1);
    put(draft, 141, 154, 0x3FFF);

    /* Table 3.3: rotating field 0. */
    draw(draft, 159, 164, 0, 63);
    draw(draft, 194, 195, 0, 2);
    draw(draft, 196, 198, 0, 5);
    if (draw_position(draft)) {
        draw(draft, 165, 175, 0, 59);
        draw(draft, 176, 185, 25, 400);
        draw(draft, 186, 189, 0, 14);
        draw(draft, 190, 193, 0, 14);
        put(draft, 199, 200, 2);
    } else {
        put(draft, 165, 193, UINT64_MAX);
    }
}

struct synth_message synth_message_random(struct synth_random *random, enum synth_kind kind,
                                          enum mode mode)
{
    struct draft draft = {
        random, {.generation = kind == SYNTH_SGB ? GENERATION_SGB : GENERATION_FGB, .mode = mode}};
    if (kind == SYNTH_SGB) {
        draw_sgb(&draft);
    } else {
        draw_fgb(&draft, kind == SYNTH_FGB_LONG);
    }
    synth_message_seal(&draft.message);
    return draft.message;
}
