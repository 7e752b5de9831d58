#include "apps/synth/sender.h"

#include "decoder/view/description_text.h"
#include "decoder/view/hex_text.h"
#include "synth/channel_kinds.h"

#include <math.h>
#include <string.h>

static bool read_message(const char *text, struct message *message, struct error *error)
{
    if (strchr(text, '=') != NULL) {
        return message_from_fields(message, text, error);
    }
    return hex_text_decode_one(text, message) ||
           fail(error,
                "'%.70s' is neither an example (see --list) nor one message of 22, 28, 30, 36, 51 "
                "or 63 hex digits%s",
                text, strchr(text, '.') != NULL ? "; a scene's file goes after --scene" : "");
}

bool sender_take_message(struct sender *sender, const char *text, struct error *error)
{
    if (synth_message_example(text, &sender->burst.message)) {
        return true;
    }
    struct message message;
    if (!read_message(text, &message, error)) {
        return false;
    }
    if (message.origin == ORIGIN_ID) {
        return fail(error, "%s is a hex ID, which is only part of a message", message.hex_id);
    }
    sender->burst.message = synth_message_as_given(&message);
    sender->is_distress = message.category == CATEGORY_DISTRESS;
    return true;
}

static double power_ratio(double level_db)
{
    return pow(10, level_db / 10);
}

bool sender_complete_channel(struct sender *sender, struct error *error)
{
    struct synth_channel *channel = &sender->channel;
    /* On a course it has the open sky, and echoes only if they are asked for. */
    const bool has_course = !isnan(sender->voyage.course_deg);
    sender->voyage.speed_m_per_s = sender->speed_km_h / SYNTH_KM_H_PER_M_S;
    channel->doppler_hz =
        has_course && isnan(sender->direct_db) ? 0 : synth_doppler_hz(sender->speed_km_h);
    channel->rice_factor = isnan(sender->direct_db) ? 0 : power_ratio(sender->direct_db);
    channel->is_aimed = (sender->closest_m > 0 || has_course) && channel->rice_factor > 0;
    channel->echo_delay_s = sender->echo_delay_us * 1e-6;
    if (channel->echo_delay_s > 0) {
        channel->echo_ratio = isnan(sender->echo_db) ? 1 : power_ratio(sender->echo_db);
    }
    if (sender->speed_km_h == 0 && (!isnan(sender->direct_db) || sender->closest_m > 0)) {
        return fail(error, "--%s needs --speed", sender->closest_m > 0 ? "closest" : "direct");
    }
    if (sender->closest_at_s > 0 && sender->closest_m == 0) {
        return fail(error, "--closest-at needs --closest");
    }
    return isnan(sender->echo_db) || sender->echo_delay_us > 0 ||
           fail(error, "--echo-level needs --echo");
}

void sender_complete_burst(struct sender *sender, double default_hz)
{
    struct synth_burst *burst = &sender->burst;
    synth_message_set_mode(&burst->message,
                           sender->self_test ? MODE_SELF_TEST : burst->message.mode);
    *burst = synth_burst_nominal(&burst->message, sender->cn0_dbhz);
    const double frequency_hz = isnan(sender->frequency_hz) ? default_hz : sender->frequency_hz;
    burst->frequency_hz = isnan(frequency_hz) ? burst->frequency_hz : frequency_hz;
    burst->drift_hz_per_s = sender->drift_hz_per_s;
    burst->fgb.bit_rate_hz = sender->bit_rate_hz;
    burst->fgb.carrier_s = sender->carrier_s;
    burst->fgb.deviation_rad = sender->deviation_rad;
    burst->sgb.pulse = sender->pulse;
    burst->start_s = sender->at_s + fmax(synth_burst_lead_s(burst), 0);
}

double sender_peak_ratio(const struct sender *sender)
{
    /* Rayleigh fading is above this for 1 part in 8,000 of the time. */
    const double fading_peak = 3;
    const struct synth_channel *channel = &sender->channel;
    const double paths = channel->doppler_hz > 0 || sender->channel_kind != 0 ? fading_peak
                         : channel->echo_ratio > 0                            ? M_SQRT2
                                                                              : 1;
    return sender->copies * paths * sqrt(power_ratio(fmax(channel->step_db, 0)));
}

/* At x = v t from the closest point, the range is r = hypot(x, d), and the power falls with its
 * square. The direct ray is shifted by -f x / r, whose slope is -f v d^2 / r^3. */
static void pass_by(const struct sender *sender, struct synth_burst *burst)
{
    const double speed_m_per_s = sender->speed_km_h / SYNTH_KM_H_PER_M_S;
    const double middle_s = burst->start_s + synth_burst_duration_s(burst) / 2;
    const double past_m = speed_m_per_s * (middle_s - sender->closest_at_s);
    const double range_m = hypot(past_m, sender->closest_m);
    const double nearness = sender->closest_m / range_m;
    burst->cn0_dbhz += 20 * log10(nearness);
    if (burst->channel.is_aimed) {
        const double doppler_hz = sender->channel.doppler_hz;
        burst->channel.aimed_hz = -doppler_hz * past_m / range_m;
        burst->frequency_hz += burst->channel.aimed_hz;
        burst->drift_hz_per_s -= doppler_hz * speed_m_per_s * nearness * nearness / range_m;
    }
}

bool sender_next(struct sender_run *run, struct synth_burst *burst)
{
    const struct sender *sender = run->sender;
    if (run->count == sender->repeats) {
        return false;
    }
    *burst = sender->burst;
    burst->start_s += (double)run->count++ * sender->period_s + run->late_s;
    run->late_s += synth_random_uniform(&run->random, -sender->jitter_s, sender->jitter_s);
    burst->frequency_hz +=
        synth_random_uniform(&run->random, -sender->unsteady_hz, sender->unsteady_hz);
    burst->channel = sender->channel;
    synth_channel_draw(sender->channel_kind, &run->random, burst);
    if (sender->closest_m > 0) {
        pass_by(sender, burst);
    }
    return true;
}
