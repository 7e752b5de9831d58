/* An RTL2832U and its tuner, as far as librtlsdr's register reads and writes can tell. */
#pragma once

#include "tests/apps/sources/radio/mock_bus.h"

#include <stdint.h>

enum { CHIP_REGISTERS = 256, DEMODULATOR_PAGES = 16 };

struct mock_tuner;

struct mock_chips {
    struct mock_dongle dongle;
    const struct mock_tuner *tuner; /* NULL if it does not answer */
    bool powered;
    bool fifo_runs;
    uint8_t system[CHIP_REGISTERS];
    uint8_t demodulator[DEMODULATOR_PAGES][CHIP_REGISTERS];
    uint8_t tuner_registers[CHIP_REGISTERS];
    uint8_t tuner_pointer;
};

/* What the registers amount to. */
struct mock_setting {
    double rate_hz;
    double center_hz; /* 0 but for an R82xx */
    int gain_code;    /* an R82xx's step, or -1 for automatic; the LNA's field on other tuners */
    double gain_db;   /* of an R82xx that is set by hand; otherwise MOCK_UNITY_GAIN_DB */
};

/* Of an R82xx's LNA and mixer, at these of their 16 steps. */
double mock_r82xx_gain_db(unsigned lna, unsigned mixer);

struct mock_chips mock_chips_start(const struct mock_dongle *dongle);

/* A vendor request. False if it stalls, as when nothing acknowledges an I2C address. */
bool mock_chips_request(struct mock_chips *chips, bool reads, uint16_t value, uint16_t index,
                        uint8_t *data, size_t count);

struct mock_setting mock_chips_setting(const struct mock_chips *chips);
