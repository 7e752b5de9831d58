#include "apps/sources/capture/container.h"

#include "apps/sources/capture/byte_order.h"

#include <liquid/liquid.h>

enum { RATE_AT = 0, CENTER_AT = 4, START_AT = 12, BITS_AT = 20, CRC_AT = 28 };

/* Older versions count seconds, and newer ones milliseconds. This is 1973 in the latter. */
#define LEAST_MILLISECONDS 1e11

bool sdriq_parse(uint8_t bytes[SDRIQ_HEADER_BYTES], struct capture_header *header)
{
    const uint64_t bits = load_le(bytes + BITS_AT, 4);
    if ((bits != 16 && bits != 24) ||
        load_le(bytes + CRC_AT, 4) != crc_generate_key(LIQUID_CRC_32, bytes, CRC_AT)) {
        return false;
    }
    const double center_hz = (double)load_le(bytes + CENTER_AT, 8);
    const double start = (double)load_le(bytes + START_AT, 8);
    const double start_s = start < LEAST_MILLISECONDS ? start : start / 1e3;
    header->facts = (struct capture_facts){
        .encoding = {.kind = NUMBER_SIGNED, .bytes = bits == 16 ? 2 : 4},
        .content = CONTENT_IQ,
        .rate_hz = (double)load_le(bytes + RATE_AT, 4),
        .center_hz = center_hz > 0 ? center_hz : NAN,
        .start_utc_s = start_s > 0 ? start_s : NAN,
    };
    header->gain = bits == 16 ? 1 : 0x1p8F; /* 24 bits lie at the low end of 32 */
    return true;
}
