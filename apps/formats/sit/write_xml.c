/* The TOA/FOA records of A.002 Figure C.1. Every value is a number or hex, so none is escaped. */
#include "apps/formats/sit/write_parts.h"

#include "apps/formats/sit/writer.h"

#include <math.h>

/* The schema wants positive numbers, and the highest codes are nobody's. */
static unsigned code_or_highest(unsigned code, unsigned highest)
{
    return code != 0 ? code : highest;
}

static double within(double value, double limit)
{
    return value >= 0 && value <= limit ? value : 0;
}

/* The schema requires the elements of both generations, so the other one's hold zeros. */
static void write_message(struct buffer *out, const struct message *message)
{
    static const char zeros[] = "000000000000000000000000000000000000000000000000000";
    const bool sgb = message->generation == GENERATION_SGB;
    char hex[MESSAGE_HEX_SIZE];
    format_message(hex, message, true);
    buffer_printf(out, "<MF22>%s</MF22>\r\n", message->hex_id_15);
    buffer_printf(out, "<MF77>%.36s</MF77>\r\n", sgb ? zeros : hex);
    buffer_printf(out, "<MF90>%s</MF90>\r\n", sgb ? hex : zeros);
    buffer_printf(out, "<MF91>%c</MF91>\r\n", bch_indicator(message));
    buffer_printf(out, "<MF92>%.23s</MF92>\r\n", sgb ? message->hex_id : zeros);
}

/* The schema has no element for them. */
static void write_doubts(struct buffer *out, const struct sit_alert *alert)
{
    if (alert->frame != NULL ? frame_is_doubtful(alert->frame)
                             : alert->message->reception_doubtful == ANSWER_YES) {
        buffer_puts(out, "<!-- " REMARK_RECEPTION_DOUBTFUL " -->\r\n");
    }
    if (alert->message->doubtful) {
        buffer_puts(out, "<!-- " REMARK_CORRECTION_DOUBTFUL " -->\r\n");
    }
}

static void write_measurements(struct buffer *out, const struct sit_alert *alert)
{
    static const struct frame unmeasured = {.frequency_hz = NAN,
                                            .cn0_dbhz = NAN,
                                            .level_dbfs = NAN,
                                            .bit_rate_hz = NAN,
                                            .chip_rate_hz = NAN};
    const struct frame *frame = alert->frame != NULL ? alert->frame : &unmeasured;
    const bool sgb = alert->message->generation == GENERATION_SGB;
    const double bit_rate_hz = within(
        sgb ? frame->chip_rate_hz * SGB_RAILS / SGB_CHIPS_PER_SYMBOL : frame->bit_rate_hz, 999.999);

    /* MF 67 and 68 are taken at an SGB's first chip, and at the end of an FGB's bit 24. */
    const double anchor_s =
        sgb ? 0 : FGB_CARRIER_S + FGB_SYNC_BITS / (bit_rate_hz > 0 ? bit_rate_hz : FGB_BIT_RATE_HZ);
    const double shift_hz = frame->drift_hz_per_s * (anchor_s - frame->duration_s / 2);
    const double frequency_hz = frame->frequency_hz + (isfinite(shift_hz) ? shift_hz : 0);

    buffer_puts(out, "<MF67>");
    write_day_time(out, alert->time_s + anchor_s, 9);
    buffer_printf(out, "</MF67>\r\n<MF68>%013.3f</MF68>\r\n", within(frequency_hz, 1e10));
    buffer_puts(out, "<MF69>0.000000000</MF69>\r\n<MF70>+99999.999</MF70>\r\n");
    buffer_printf(out, "<MF72>%04.1f</MF72>\r\n",
                  frame->cn0_dbhz > 0 ? fmin(frame->cn0_dbhz, 99.9) : 0);
    buffer_printf(out, "<MF73>%07.3f</MF73>\r\n", bit_rate_hz);
}

static void write_record(struct buffer *out, const struct sit_alert *alert,
                         const struct sit_options *options)
{
    buffer_printf(out,
                  "<TOA_FOA_DATA>\r\n<MF6>%03u</MF6>\r\n<MF11>%04u</MF11>\r\n<MF71>%02u</MF71>\r\n",
                  code_or_highest(options->spacecraft, SIT_MAX_SPACECRAFT),
                  code_or_highest(options->facility, SIT_MAX_FACILITY),
                  code_or_highest(options->antenna, SIT_MAX_ANTENNA));
    write_doubts(out, alert);
    write_message(out, alert->message);
    write_measurements(out, alert);
    buffer_puts(out, "<MF74>0000</MF74>\r\n"
                     "<MF87>ECEF</MF87>\r\n"
                     "<MF75>+00000.0000 +00000.0000 +00000.0000</MF75>\r\n"
                     "<MF76>+000.000000 +000.000000 +000.000000</MF76>\r\n"
                     "</TOA_FOA_DATA>\r\n");
}

/* MF 68 must lie in the beacon band, so the repeater's shift is taken off. The default in MF 70
 * tells the reader that the Doppler shift is still in it. */
void sit_write_toa_foa(struct buffer *out, const struct sit_alert *alert,
                       const struct sit_options *options)
{
    if (alert->frame == NULL || alert->frame->copy_count == 0) {
        write_record(out, alert, options);
        return;
    }
    for (unsigned i = 0; i < alert->frame->copy_count; i++) {
        const struct copy *copy = &alert->frame->copies[i];
        struct frame frame = *alert->frame;
        frame.frequency_hz = copy->frequency_hz - alert->downlink_shift_hz;
        frame.cn0_dbhz = copy->cn0_dbhz;
        struct sit_alert arrival = *alert;
        arrival.frame = &frame;
        arrival.time_s += copy->delay_s;
        write_record(out, &arrival, options);
    }
}
