/* What goes on the air: T.001 section 2 (FGB) and T.018 section 2 (SGB).
 *
 * Throughout the project a message is an array with one bit in each byte, indexed by the bit
 * numbers of its standard. Element 0 is unused. */
#pragma once

#include <stdint.h>

enum generation { GENERATION_FGB, GENERATION_SGB };
enum mode { MODE_NORMAL, MODE_SELF_TEST, MODE_COUNT };

#define BAND_CENTER_HZ 406.05e6
#define BAND_WIDTH_HZ 100e3

#define FGB_CARRIER_S 0.160
#define FGB_BIT_RATE_HZ 400.0
#define FGB_DEVIATION_RAD 1.1
enum {
    FGB_SYNC_BITS = 24,
    FGB_FORMAT_BIT = 25, /* 1 in a long message */
    FGB_FIELD1_FIRST = 25,
    FGB_FIELD1_LAST = 106,
    FGB_FIELD2_FIRST = 107,
    FGB_SHORT_BITS = 112,
    FGB_LONG_BITS = 144,
};

#define SGB_CHIP_RATE_HZ 38400.0
#define SGB_RRC_ROLL_OFF 0.8
enum {
    SGB_BITS = 250,
    SGB_CHIPS = 38400, /* on each rail */
    SGB_CHIPS_PER_SYMBOL = 256,
    SGB_SYMBOLS = 150,
    SGB_PREAMBLE_SYMBOLS = 25,
};
enum sgb_rail { SGB_RAIL_I, SGB_RAIL_Q, SGB_RAILS };

enum { BITS_SIZE = SGB_BITS + 1 };

/* Bit `number` (1 to 24) of an FGB's bit and frame synchronisation. */
uint8_t fgb_sync_bit(enum mode mode, unsigned number);

/* One rail's spreading code as signal levels: +1 for logic 0, -1 for logic 1. */
void sgb_prn(enum mode mode, enum sgb_rail rail, int8_t chips[SGB_CHIPS]);
