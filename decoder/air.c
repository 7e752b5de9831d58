#include "decoder/air.h"

uint8_t fgb_sync_bit(enum mode mode, unsigned number)
{
    static const uint32_t sync[MODE_COUNT] = {
        [MODE_NORMAL] = 0xFFFE2F, [MODE_SELF_TEST] = 0xFFFED0};
    return (uint8_t)((sync[mode] >> (FGB_SYNC_BITS - number)) & 1U);
}

void sgb_prn(enum mode mode, enum sgb_rail rail, int8_t chips[SGB_CHIPS])
{
    /* T.018 Table 2.2, with register 0 as the lowest bit. */
    static const uint32_t seeds[MODE_COUNT][SGB_RAILS] = {
        [MODE_NORMAL] = {0x000001, 0x1AC1FC}, [MODE_SELF_TEST] = {0x52C9F0, 0x3CE928}};

    uint32_t state = seeds[mode][rail];
    for (unsigned i = 0; i < SGB_CHIPS; i++) {
        chips[i] = (state & 1U) != 0 ? -1 : 1;
        const uint32_t feedback = (state ^ (state >> 18U)) & 1U;
        state = (state >> 1U) | (feedback << 22U);
    }
}
