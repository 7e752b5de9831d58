#include "synth/modulator.h"
#include "synth/phasor.h"

/* Of unit energy, `chips` from its peak. The table's phases miss the formula's three poles. */
static double root_raised_cosine(double chips)
{
    const double scaled = 4 * SGB_RRC_ROLL_OFF * chips;
    return (sin(M_PI * chips * (1 - SGB_RRC_ROLL_OFF)) +
            scaled * cos(M_PI * chips * (1 + SGB_RRC_ROLL_OFF))) /
           (M_PI * chips * (1 - scaled * scaled));
}

void synth_sgb_tables_fill(struct synth_sgb_tables *tables)
{
    for (enum mode mode = MODE_NORMAL; mode < MODE_COUNT; mode++) {
        sgb_prn(mode, SGB_RAIL_I, tables->prn[mode][SGB_RAIL_I]);
        sgb_prn(mode, SGB_RAIL_Q, tables->prn[mode][SGB_RAIL_Q]);
    }
    for (int phase = 0; phase < SYNTH_RRC_PHASES; phase++) {
        for (int tap = 0; tap < SYNTH_RRC_CHIPS; tap++) {
            const double chips = (phase + 0.5) / SYNTH_RRC_PHASES + tap - SYNTH_RRC_CHIPS / 2.0;
            tables->rrc[phase][tap] = (float)root_raised_cosine(chips);
        }
    }
}

/* T.018 2.2.7: odd bits on I and even bits on Q, after the preamble; a 1 inverts the PRN. */
static float chip_level(const struct synth_sgb_tables *tables, const struct synth_message *message,
                        enum sgb_rail rail, long chip)
{
    if (chip < 0 || chip >= SGB_CHIPS) {
        return 0;
    }
    const long symbol = chip / SGB_CHIPS_PER_SYMBOL - SGB_PREAMBLE_SYMBOLS;
    const int bit = symbol < 0 ? 0 : message->bits[2 * symbol + 1 + (long)rail];
    return (float)(tables->prn[message->mode][rail][chip] * (1 - 2 * bit));
}

/* One rail at unit power. Chip n lasts from `chips` = n to n + 1. */
static float rail_at(const struct synth_sgb_tables *tables, const struct synth_burst *burst,
                     enum sgb_rail rail, double chips)
{
    const bool is_rrc = burst->sgb.pulse == SYNTH_PULSE_RRC;
    const double position = is_rrc ? chips - 0.5 : chips;
    const double whole = floor(position);
    const double fraction = position - whole;
    const long chip = (long)whole;

    if (!is_rrc) {
        const float shape = burst->sgb.pulse == SYNTH_PULSE_SQUARE
                                ? 1
                                : (float)M_SQRT2 * cimagf(synth_phasor((float)(M_PI * fraction)));
        return shape * chip_level(tables, &burst->message, rail, chip);
    }
    /* Just under a whole chip, the fraction can round up to 1. */
    const int phase = fraction < 1 ? (int)(fraction * SYNTH_RRC_PHASES) : SYNTH_RRC_PHASES - 1;
    float sum = 0;
    for (int tap = 0; tap < SYNTH_RRC_CHIPS; tap++) {
        sum += tables->rrc[phase][tap] *
               chip_level(tables, &burst->message, rail, chip + SYNTH_RRC_CHIPS / 2 - tap);
    }
    return sum;
}

float complex synth_sgb_sample(const struct synth_sgb_tables *tables,
                               const struct synth_burst *burst, double time_s)
{
    const struct synth_sgb_waveform *waveform = &burst->sgb;
    const double to_end_s = synth_burst_duration_s(burst) - time_s;
    const double chips =
        time_s * (waveform->chip_rate_hz - waveform->chip_drift_hz_per_s * to_end_s / 2);
    const float q_gain = (float)waveform->q_gain;
    const float i = rail_at(tables, burst, SGB_RAIL_I, chips);
    const float q = q_gain * rail_at(tables, burst, SGB_RAIL_Q, chips - waveform->q_delay_chips);
    return (i + q * I) / sqrtf(1 + q_gain * q_gain);
}
