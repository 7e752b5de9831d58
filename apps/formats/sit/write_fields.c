/* The alerts between MCCs that have no independent position: A.002 Table C.1. */
#include "apps/formats/sit/write_parts.h"

#include "apps/formats/sit/writer.h"
#include "decoder/bch.h"

#include <math.h>
#include <string.h>

#define BIAS_ORIGIN_HZ 406.025e6
enum { LISTED_SATELLITES = 17, ANTENNAS_ON_FIRST_LINE = 9 };

static unsigned sit_number(const struct sit_alert *alert, bool meosar)
{
    const unsigned base = alert->message->generation == GENERATION_SGB ? 322 : 122;
    /* The "conflict" types are for any position that fails to match the one before. */
    const bool differs = alert->event == ALERT_CONFLICT || alert->event == ALERT_MOVED;
    return base + (meosar ? 20 : 0) + differs;
}

/* MF 13. Its deviation and drift are between bursts, which the receiver does not measure. */
static void write_bias(struct buffer *out, const struct frame *frame)
{
    const double bias_hz = frame != NULL ? frame->frequency_hz - BIAS_ORIGIN_HZ : NAN;
    buffer_printf(out, "/%+08.1f 999.9 +99.99",
                  bias_hz >= -30000 && bias_hz <= 75000 ? bias_hz : 99999.9);
}

static void write_time_field(struct buffer *out, double utc_s)
{
    buffer_putc(out, '/');
    write_day_time(out, utc_s, 2);
}

static unsigned long burst_count(const struct sit_alert *alert, unsigned long most)
{
    const unsigned long bursts = alert->bursts > 0 ? alert->bursts : 1;
    return bursts < most ? bursts : most;
}

/* These alerts have no room for a remark. An FGB goes as it was given, so that its reader meets the
 * same doubt, or else without its second field. An SGB goes as one that could not be corrected. */
static struct message without_doubtful_correction(const struct message *message)
{
    struct message sent = *message;
    if (message->doubtful && message->generation == GENERATION_SGB) {
        sent.bch_failed = true;
    } else if (message->doubtful) {
        for (unsigned i = 0; i < message->corrected_bits; i++) {
            sent.bits[message->changed_bits[i]] ^= 1U;
        }
        uint8_t trial[BITS_SIZE];
        memcpy(trial, sent.bits, sizeof trial);
        const bool is_hopeless = bch_correct(&bch_fgb2, trial) < 0; /* so it need not be withheld */
        sent.complete = message->corrected_bits > 0 && (message->complete || is_hopeless);
    }
    return sent;
}

/* MF 11 to 92. */
static void write_solution(struct buffer *out, const struct sit_alert *alert,
                           const struct sit_options *options, bool meosar)
{
    const struct message sent = without_doubtful_correction(alert->message);
    const struct message *message = &sent;
    const bool sgb = message->generation == GENERATION_SGB;
    const bool full_fgb = meosar && !sgb;
    char hex[MESSAGE_HEX_SIZE];
    format_message(hex, message, full_fgb);

    buffer_printf(out, "/%04u", options->facility);
    write_bias(out, alert->frame);
    if (meosar) {
        write_time_field(out, isnan(alert->first_time_s) ? alert->time_s : alert->first_time_s);
        buffer_puts(out, full_fgb ? "\r\n" : "");
    }
    write_time_field(out, alert->time_s);
    buffer_printf(out, "/%02lu%s/%s\r\n", burst_count(alert, 99), full_fgb ? "" : "\r\n", hex);
    if (sgb) {
        buffer_printf(out, "/%c/%s\r\n", bch_indicator(message), message->hex_id);
    }
}

/* MF 79 to 93. */
static void write_reception(struct buffer *out, const struct sit_alert *alert,
                            const struct sit_options *options)
{
    const double cn0_dbhz = alert->frame != NULL ? alert->frame->cn0_dbhz : NAN;
    buffer_printf(out, "/%05.2f/00/%02d/%03lu\r\n",
                  isnan(cn0_dbhz) ? 99.99 : fmin(fmax(cn0_dbhz, 0), 99.98), alert->frame != NULL,
                  burst_count(alert, 999));
    buffer_printf(out, "/%03u", options->spacecraft);
    for (unsigned i = 1; i < LISTED_SATELLITES; i++) {
        buffer_puts(out, " 000");
    }
    buffer_puts(out, "\r\n");
    if (alert->message->generation == GENERATION_SGB) {
        buffer_printf(out, "/%04u%02u", options->facility, options->antenna);
        for (unsigned i = 1; i < LISTED_SATELLITES; i++) {
            buffer_puts(out, i == ANTENNAS_ON_FIRST_LINE ? "\r\n000000" : " 000000");
        }
        buffer_puts(out, "\r\n");
    }
}

static void write_fields(struct buffer *out, const struct sit_alert *alert,
                         const struct sit_options *options, bool meosar)
{
    buffer_printf(out, "/%05lu 00000/%04u/", message_number(alert->number), options->facility);
    write_day_time(out, alert->sent_time_s, 0);
    buffer_printf(out, "\r\n/%u/%04u", sit_number(alert, meosar), options->destination);
    if (!meosar) {
        buffer_printf(out, "/%03u", options->spacecraft);
    }
    buffer_puts(out, "/01\r\n");
    write_solution(out, alert, options, meosar);
    if (meosar) {
        write_reception(out, alert, options);
    }
    buffer_puts(out, "/LASSIT\r\n/ENDMSG\r\n");
}

void sit_write_122(struct buffer *out, const struct sit_alert *alert,
                   const struct sit_options *options)
{
    /* MF 23 has no sync bits, so an FGB's self-test would read as a distress. It is left out. */
    const struct message *message = alert->message;
    if (message->generation != GENERATION_FGB || message->category != CATEGORY_SELF_TEST ||
        message->test_coded) {
        write_fields(out, alert, options, false);
    }
}

void sit_write_142(struct buffer *out, const struct sit_alert *alert,
                   const struct sit_options *options)
{
    write_fields(out, alert, options, true);
}
