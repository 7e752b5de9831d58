#include "synth/fields.h"
#include "synth/message.h"

#include <strings.h>

/* Each example has its own country and a position on the open sea. */

static void start_fgb(struct synth_message *message, unsigned flags, unsigned country)
{
    synth_message_put(message, 25, 26, flags);
    synth_message_put(message, 27, 36, country);
}

static void fill_standard(struct synth_message *message)
{
    start_fgb(message, 0x2, 227);
    synth_message_put(message, 37, 40, 0xE);
    synth_message_put(message, 41, 64, 0x406001);
    synth_message_put(message, 107, 112, 0x37); /* 1101, internal fix, 121.5 MHz */
    synth_message_put_position(message, &(struct synth_position){47.21, -6.54});
}

static void fill_standard_no_fix(struct synth_message *message)
{
    fill_standard(message);
    synth_message_put_position(message, NULL);
}

static void fill_short(struct synth_message *message)
{
    start_fgb(message, 0x1, 232);
    synth_message_put(message, 37, 39, 0x7);
    synth_message_put(message, 40, 85, 0x4060024060);
}

static void fill_national(struct synth_message *message)
{
    start_fgb(message, 0x2, 257);
    synth_message_put(message, 37, 40, 0xF);
    synth_message_put(message, 41, 58, 40603);
    synth_message_put(message, 107, 112, 0x37);
    synth_message_put_position(message, &(struct synth_position){65.43, 3.21});
}

static void fill_rls(struct synth_message *message)
{
    start_fgb(message, 0x2, 503);
    synth_message_put(message, 37, 42, 0x37); /* 1101, location test */
    synth_message_put(message, 43, 52, 406);
    synth_message_put(message, 53, 66, 4);
    synth_message_put(message, 107, 114, 0xE1); /* internal, 121.5 MHz, asks Galileo for Type 1 */
    synth_message_put_position(message, &(struct synth_position){-36.12, 153.34});
}

static void fill_elt_dt(struct synth_message *message)
{
    start_fgb(message, 0x2, 316);
    synth_message_put(message, 37, 40, 0x9);    /* an address of all zeros marks a test */
    synth_message_put(message, 107, 114, 0x77); /* automatic, up to 10 km, current fix */
    synth_message_put_position(message, &(struct synth_position){51.87, -44.65});
}

static void start_sgb(struct synth_message *message, unsigned serial, unsigned country)
{
    synth_message_put(message, 1, 16, 10406);
    synth_message_put(message, 17, 30, serial);
    synth_message_put(message, 31, 40, country);
    synth_message_put(message, 41, 43, 0x5); /* homing, no RLS, test protocol */
    synth_message_put(message, 141, 154, 0x3FFF);
}

static void fill_sgb_epirb(struct synth_message *message)
{
    start_sgb(message, 1, 366);
    synth_message_put_position(message, &(struct synth_position){38.76, -70.12});
    synth_message_put(message, 91, 93, 1);
    synth_message_put(message, 94, 123, 366000406);
    synth_message_put(message, 124, 137, 10922); /* no AIS transmitter */
    synth_message_put(message, 138, 140, 1);
    synth_message_put(message, 159, 164, 1);    /* hours since activation */
    synth_message_put(message, 165, 175, 2);    /* minutes since the fix */
    synth_message_put(message, 176, 185, 25);   /* sea level */
    synth_message_put(message, 186, 193, 0x12); /* HDOP and VDOP */
    synth_message_put(message, 194, 200, 0x36); /* automatic, full battery, 3D fix */
}

static void fill_sgb_elt_dt(struct synth_message *message)
{
    start_sgb(message, 2, 710);
    synth_message_put_position(message, &(struct synth_position){-12.34, -30.56});
    synth_message_put(message, 91, 93, 4);
    synth_message_put(message, 94, 117, 0xE40406);
    synth_message_put_text(message, 118, 5, "ZGA"); /* no operator */
    synth_message_put(message, 138, 140, 3);
    synth_message_put(message, 155, 158, 1);
    synth_message_put(message, 159, 175, 43200); /* fix at noon */
    synth_message_put(message, 176, 185, 650);   /* 10 km */
    synth_message_put(message, 186, 193, 0x8A);  /* avionics trigger, 3D fix, full battery */
}

const struct synth_example synth_examples[] = {
    {"fgb", "standard location, with a position", GENERATION_FGB, fill_standard},
    {"fgb-no-fix", "the same beacon before it has a position", GENERATION_FGB,
     fill_standard_no_fix},
    {"fgb-short", "short message, test user protocol", GENERATION_FGB, fill_short},
    {"fgb-national", "national location", GENERATION_FGB, fill_national},
    {"fgb-rls", "Return Link Service location", GENERATION_FGB, fill_rls},
    {"fgb-elt-dt", "distress tracking ELT in flight", GENERATION_FGB, fill_elt_dt},
    {"sgb", "EPIRB with an MMSI and a position", GENERATION_SGB, fill_sgb_epirb},
    {"sgb-elt-dt", "distress tracking ELT in flight", GENERATION_SGB, fill_sgb_elt_dt},
};
const size_t synth_example_count = sizeof synth_examples / sizeof synth_examples[0];

bool synth_message_example(const char *name, struct synth_message *message)
{
    for (size_t i = 0; i < synth_example_count; i++) {
        if (strcasecmp(name, synth_examples[i].name) == 0) {
            *message = (struct synth_message){.generation = synth_examples[i].generation};
            synth_examples[i].fill(message);
            synth_message_seal(message);
            return true;
        }
    }
    return false;
}
