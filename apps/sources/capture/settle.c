#include "apps/sources/capture/settle.h"

#include "demod/receiver.h"
#include "util/utc.h"

/* Sound cards seldom go faster, and SDR programs seldom slower. */
#define USUAL_AUDIO_RATE_HZ 96e3

/* Indexed by origin; FACT_ORIGINS stands for none. */
static const char *const origin_names[] = {"given", "header", "by the samples", "name", "assumed"};

struct origins {
    enum fact_origin encoding, content, rate, center, start;
};

static void take(double told, enum fact_origin origin, double *fact, enum fact_origin *taken_from)
{
    if (isnan(*fact) && !isnan(told)) {
        *fact = told;
        *taken_from = origin;
    }
}

static struct time_quality quality_of_start(const struct capture_facts *told, enum fact_origin from)
{
    const double furthest_zone_s = 14 * 3600;
    if (from == FROM_OPTIONS) {
        return (struct time_quality){TIME_SOURCE_GIVEN, 0};
    }
    return told->start_quality.source != TIME_SOURCE_UNKNOWN
               ? told->start_quality
               : (struct time_quality){from == FROM_HEADER ? TIME_SOURCE_HEADER : TIME_SOURCE_NAME,
                                       told->zone_unknown ? furthest_zone_s : 1};
}

static struct origins merge(const struct capture_facts *told, struct capture_facts *facts)
{
    struct origins from = {FACT_ORIGINS, FACT_ORIGINS, FACT_ORIGINS, FACT_ORIGINS, FACT_ORIGINS};
    *facts = CAPTURE_NO_FACTS;
    for (enum fact_origin origin = FROM_OPTIONS; origin < FACT_ORIGINS; origin++) {
        if (facts->encoding.bytes == 0 && told[origin].encoding.bytes != 0) {
            facts->encoding = told[origin].encoding;
            from.encoding = origin;
        }
        if (facts->content == CONTENT_UNKNOWN && told[origin].content != CONTENT_UNKNOWN) {
            facts->content = told[origin].content;
            from.content = origin;
        }
        facts->channels = facts->channels != 0 ? facts->channels : told[origin].channels;
        take(told[origin].rate_hz, origin, &facts->rate_hz, &from.rate);
        take(told[origin].center_hz, origin, &facts->center_hz, &from.center);
        take(told[origin].start_utc_s, origin, &facts->start_utc_s, &from.start);
    }
    if (from.start < FACT_ORIGINS) {
        facts->zone_unknown = told[from.start].zone_unknown;
        facts->start_quality = quality_of_start(&told[from.start], from.start);
    }
    return from;
}

static void assume_the_rest(struct capture_facts *facts, struct origins *from)
{
    /* One channel cannot be IQ, whatever the file is called. */
    if (facts->channels == 1 && from->content > FROM_HEADER) {
        facts->content = CONTENT_AUDIO;
        from->content = FROM_HEADER;
    }
    if (facts->content == CONTENT_UNKNOWN) {
        const bool is_iq = facts->channels == 2
                               ? !(facts->rate_hz < RECEIVER_MIN_RATE_HZ)
                               : !isnan(facts->center_hz) || facts->rate_hz > USUAL_AUDIO_RATE_HZ ||
                                     facts->encoding.bytes == 0;
        facts->content = is_iq ? CONTENT_IQ : CONTENT_AUDIO;
        facts->may_be_audio = is_iq && facts->channels == 2 && facts->rate_hz <= AUDIO_MAX_RATE_HZ;
    }
    if (facts->content == CONTENT_IQ) {
        facts->channels = 2;
        return;
    }
    facts->channels = facts->channels != 0 ? facts->channels : 1;
    if (facts->encoding.bytes == 0) {
        facts->encoding = encoding_of_format(SAMPLE_CS16); /* as rtl_fm writes it */
    }
}

static bool check(const struct capture_facts *facts, const struct origins *from,
                  struct error *error)
{
    const bool is_audio = facts->content == CONTENT_AUDIO;
    if (facts->encoding.bytes == 0) {
        return fail(error,
                    "cannot tell the sample format%s; give --format cu8, cs8, cs16 or cf32%s",
                    isnan(facts->rate_hz) ? " or rate" : "",
                    isnan(facts->rate_hz) ? " (--audio for a receiver's audio), and --rate"
                                          : ", or --audio for a receiver's audio");
    }
    if (isnan(facts->rate_hz)) {
        return fail(error, "cannot tell the sample rate; give --rate, such as --rate %s",
                    is_audio ? "48k" : "1.024M");
    }
    const double lowest_hz = is_audio ? AUDIO_MIN_RATE_HZ : RECEIVER_MIN_RATE_HZ;
    const double highest_hz = is_audio ? AUDIO_MAX_RATE_HZ : RECEIVER_MAX_RATE_HZ;
    if (facts->rate_hz < lowest_hz || facts->rate_hz > highest_hz) {
        const bool suits_audio =
            facts->rate_hz >= AUDIO_MIN_RATE_HZ && facts->rate_hz <= AUDIO_MAX_RATE_HZ;
        return fail(error,
                    "a sample rate of %.12g S/s (%s) is outside the limits for %s, %.0f to "
                    "%.0f; %s",
                    facts->rate_hz, origin_names[from->rate], is_audio ? "audio" : "IQ", lowest_hz,
                    highest_hz,
                    suits_audio ? "give --audio if this is a receiver's audio"
                                : "give --rate if that is wrong, or resample the capture");
    }
    return !(facts->center_hz > CAPTURE_MAX_CENTER_HZ) ||
           fail(error, "a centre of %g Hz (%s) is over the limit of 100 GHz; give --center",
                facts->center_hz, origin_names[from->center]);
}

static void give_account(const struct capture_facts *facts, const struct origins *from,
                         struct buffer *account)
{
    const bool is_iq = facts->content == CONTENT_IQ;
    char format[ENCODING_NAME_SIZE];
    encoding_name(facts->encoding, facts->content, format);
    buffer_printf(account, "%s %s (%s), %.12g S/s (%s)",
                  is_iq                  ? "IQ"
                  : facts->channels == 2 ? "stereo audio"
                                         : "audio",
                  format, origin_names[from->encoding], facts->rate_hz, origin_names[from->rate]);
    if (is_iq && !isnan(facts->center_hz)) {
        buffer_printf(account, ", centre %.12g MHz (%s)", facts->center_hz / 1e6,
                      origin_names[from->center]);
    }
    char time[UTC_TEXT_SIZE];
    if (utc_format(facts->start_utc_s, time)) {
        buffer_printf(account, ", start %s (%s%s)", time, origin_names[from->start],
                      facts->zone_unknown ? ", taken as UTC" : "");
    }
    if (is_iq && isnan(facts->center_hz)) {
        buffer_puts(account, "; centre unknown, so taken as the middle of the band: give --center "
                             "if it is not");
    }
    if (from->content == FROM_SAMPLES) {
        buffer_printf(account,
                      "; its two channels are not like I and Q: give --format c%s if they are",
                      format);
    } else if (from->content == FACT_ORIGINS && !is_iq) {
        buffer_printf(account, "; give --format c%s if this is IQ", format);
    } else if (facts->may_be_audio) {
        buffer_puts(account,
                    "; it is searched as stereo audio too, since nothing says that it is IQ");
    } else if (from->content == FACT_ORIGINS && facts->rate_hz <= USUAL_AUDIO_RATE_HZ) {
        buffer_puts(account, "; give --audio if this is a receiver's audio");
    }
}

bool capture_settle(const struct capture_facts told[FACT_ORIGINS], struct capture_facts *facts,
                    struct buffer *account, struct error *error)
{
    struct origins from = merge(told, facts);
    assume_the_rest(facts, &from);
    if (!check(facts, &from, error)) {
        return false;
    }
    give_account(facts, &from, account);
    return true;
}
