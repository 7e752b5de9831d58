/* The addresses and fields are those that librtlsdr.c and its tuner_*.c use. */
#include "tests/apps/sources/radio/mock_chips.h"

#include "tests/apps/sources/radio/mock_front_end.h"

#include <string.h>

#define CRYSTAL_HZ 28.8e6
#define TWO_TO_22 4194304.0
#define TWO_TO_24 16777216.0

/* A little wider than the octave that librtlsdr uses. */
#define LOWEST_VCO_HZ 1.75e9
#define HIGHEST_VCO_HZ 3.6e9

enum { BLOCK_DEMODULATOR = 0, BLOCK_USB = 1, BLOCK_SYSTEM = 2, BLOCK_I2C = 6 };
enum { USB_ENDPOINT_CONTROL = 0x2148, I2C_EEPROM = 0xa0 };
enum { SYSTEM_POWER = 0x00, SYSTEM_PINS = 0x01, SYSTEM_PIN_ENABLES = 0x03 };
enum { POWER_PLL = 0x80, PIN_BIAS_TEE = 0x01 };

/* On the demodulator's page 1. */
enum { REPEATER = 0x01, IF_FREQUENCY = 0x19, RATE_CORRECTION = 0x3e, RATE_RATIO = 0x9f };
enum { REPEATER_ON = 0x08 };

enum {
    R82XX_LNA = 0x05,
    R82XX_MIXER = 0x07,
    R82XX_DIVIDER = 0x10,
    R82XX_FRACTION_POWER = 0x12,
    R82XX_INTEGER = 0x14,
    R82XX_FRACTION = 0x15
};
enum { E4000_SYNTHESISER = 0x07, E4000_LNA = 0x14, FC0012_LNA = 0x13 };

enum family { R82XX, E4000, FC0012 };

struct mock_tuner {
    const char *state;
    enum family family;
    uint8_t address;
    uint8_t id_register;
    uint8_t id;
    uint8_t vco_fine_tune; /* librtlsdr changes the divider unless it is what it expects */
};

/* The last is for every other state. */
static const struct mock_tuner tuners[] = {
    {.state = "e4000", .family = E4000, .address = 0xc8, .id_register = 2, .id = 0x40},
    {.state = "fc0012", .family = FC0012, .address = 0xc6, .id = 0xa1},
    {.state = "v4", .family = R82XX, .address = 0x74, .id = 0x96, .vco_fine_tune = 1},
    {.state = "v4l", .family = R82XX, .address = 0x34, .id = 0x96, .vco_fine_tune = 1},
    {.family = R82XX, .address = 0x34, .id = 0x96, .vco_fine_tune = 2},
};

struct mock_chips mock_chips_start(const struct mock_dongle *dongle)
{
    const struct mock_tuner *tuner = tuners;
    while (tuner->state != NULL && strcmp(tuner->state, dongle->state) != 0) {
        tuner++;
    }
    return (struct mock_chips){.dongle = *dongle,
                               .tuner = strcmp(dongle->state, "no-tuner") != 0 ? tuner : NULL};
}

static double r82xx_vco_hz(const uint8_t *registers)
{
    const int integer =
        13 + 4 * (registers[R82XX_INTEGER] & 0x3f) + (registers[R82XX_INTEGER] >> 6);
    const bool has_fraction = (registers[R82XX_FRACTION_POWER] & 0x08) == 0;
    const int fraction = registers[R82XX_FRACTION + 1] << 8 | registers[R82XX_FRACTION];
    return 2 * CRYSTAL_HZ * (integer + (has_fraction ? fraction / 65536.0 : 0));
}

static uint8_t reversed(uint8_t byte)
{
    unsigned result = 0;
    for (unsigned bit = 0; bit < 8; bit++) {
        result = result << 1 | ((unsigned)byte >> bit & 1);
    }
    return (uint8_t)result;
}

static uint8_t tuner_register(const struct mock_chips *chips, uint8_t number)
{
    const struct mock_tuner *tuner = chips->tuner;
    if (number == tuner->id_register) {
        return tuner->id;
    }
    if (tuner->family == R82XX && number == 2) {
        const double vco_hz = r82xx_vco_hz(chips->tuner_registers);
        return vco_hz > LOWEST_VCO_HZ && vco_hz < HIGHEST_VCO_HZ ? 0x40 : 0; /* locked */
    }
    if (tuner->family == R82XX && number == 4) {
        return (uint8_t)(tuner->vco_fine_tune << 4 | 8); /* and a middling filter calibration */
    }
    const bool locked = tuner->family == E4000 && number == E4000_SYNTHESISER;
    return (uint8_t)(chips->tuner_registers[number] | locked);
}

/* An R82xx is always read from its first register, and sends the low bit first. */
static bool i2c_request(struct mock_chips *chips, bool reads, uint16_t address, uint8_t *data,
                        size_t count)
{
    if (address == I2C_EEPROM) {
        memset(data, 0xff, reads ? count : 0);
        return true;
    }
    if (chips->tuner == NULL || address != chips->tuner->address ||
        (chips->demodulator[1][REPEATER] & REPEATER_ON) == 0) {
        return false;
    }
    for (size_t i = 0; i < count; i++) {
        if (reads) {
            data[i] = chips->tuner->family == R82XX ? reversed(tuner_register(chips, (uint8_t)i))
                                                    : tuner_register(chips, chips->tuner_pointer++);
        } else if (i == 0) {
            chips->tuner_pointer = data[i];
        } else {
            chips->tuner_registers[chips->tuner_pointer++] = data[i];
        }
    }
    return true;
}

static void access_registers(uint8_t registers[CHIP_REGISTERS], bool reads, uint8_t first,
                             uint8_t *data, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        uint8_t *cell = &registers[(first + i) % CHIP_REGISTERS];
        *(reads ? &data[i] : cell) = reads ? *cell : data[i];
    }
}

static void after_system_write(struct mock_chips *chips, uint8_t number)
{
    if (number == SYSTEM_POWER && !chips->powered && (chips->system[number] & POWER_PLL) != 0) {
        chips->powered = true;
        mock_log("open %s %s", chips->dongle.port, chips->dongle.serial);
    }
    if (number == SYSTEM_PINS && (chips->system[SYSTEM_PIN_ENABLES] & PIN_BIAS_TEE) != 0) {
        mock_log("bias_tee %d", chips->system[number] & PIN_BIAS_TEE);
    }
}

bool mock_chips_request(struct mock_chips *chips, bool reads, uint16_t value, uint16_t index,
                        uint8_t *data, size_t count)
{
    switch (index >> 8) {
    case BLOCK_DEMODULATOR:
        access_registers(chips->demodulator[index % DEMODULATOR_PAGES], reads,
                         (uint8_t)(value >> 8), data, count);
        return true;
    case BLOCK_USB:
        if (!reads && value == USB_ENDPOINT_CONTROL) {
            chips->fifo_runs = data[0] == 0;
        }
        return !reads;
    case BLOCK_SYSTEM:
        access_registers(chips->system, reads, (uint8_t)value, data, count);
        if (!reads) {
            after_system_write(chips, (uint8_t)value);
        }
        return true;
    case BLOCK_I2C:
        return i2c_request(chips, reads, value, data, count);
    default:
        return false;
    }
}

/* Big-endian, in two's complement. */
static double signed_field(const uint8_t *bytes, unsigned bits)
{
    int64_t value = 0;
    for (unsigned i = 0; i < (bits + 7) / 8; i++) {
        value = value << 8 | bytes[i];
    }
    const int64_t range = INT64_C(1) << bits;
    value %= range;
    return (double)(value < range / 2 ? value : value - range);
}

double mock_r82xx_gain_db(unsigned lna, unsigned mixer)
{
    static const double lna_db[] = {0,    0.9,  2.2,  6.2,  10,   11.3, 14.4, 16.6,
                                    19.2, 22.3, 24.9, 26.3, 28.2, 28.7, 32.2, 33.5};
    static const double mixer_db[] = {0,    0.5,  1.5,  2.5,  4.4,  5.3,  6.3,  8.8,
                                      10.5, 11.5, 12.3, 13.9, 15.2, 15.8, 16.1, 15.3};
    return lna_db[lna & 0x0f] + mixer_db[mixer & 0x0f];
}

struct mock_setting mock_chips_setting(const struct mock_chips *chips)
{
    const uint8_t *page = chips->demodulator[1];
    const uint8_t *tuner = chips->tuner_registers;
    /* The ratio's top bit counts twice over, which is why the rates have a gap. */
    const double field = signed_field(page + RATE_RATIO, 28);
    const double ratio = field < 0 ? field + 32 * TWO_TO_24 : field;
    const double correction = 1 + signed_field(page + RATE_CORRECTION, 14) / TWO_TO_24;
    struct mock_setting setting = {.rate_hz =
                                       ratio > 0 ? CRYSTAL_HZ * TWO_TO_22 / ratio * correction : 0,
                                   .gain_db = MOCK_UNITY_GAIN_DB};
    if (chips->tuner != NULL && chips->tuner->family == R82XX) {
        setting.center_hz = r82xx_vco_hz(tuner) / (2 << (tuner[R82XX_DIVIDER] >> 5)) +
                            signed_field(page + IF_FREQUENCY, 22) * CRYSTAL_HZ / TWO_TO_22;
        const bool manual = (tuner[R82XX_LNA] & 0x10) != 0;
        setting.gain_code = manual ? (tuner[R82XX_LNA] & 0x0f) + (tuner[R82XX_MIXER] & 0x0f) : -1;
        setting.gain_db =
            manual ? mock_r82xx_gain_db(tuner[R82XX_LNA], tuner[R82XX_MIXER]) : MOCK_UNITY_GAIN_DB;
    } else if (chips->tuner != NULL) {
        setting.gain_code =
            chips->tuner->family == E4000 ? tuner[E4000_LNA] & 0x0f : tuner[FC0012_LNA] & 0x1f;
    }
    return setting;
}
