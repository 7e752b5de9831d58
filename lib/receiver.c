#include "demod/receiver.h"
#include "lib/objects.h"
#include "lib/rx406.h"

#include <math.h>
#include <stdlib.h>

_Static_assert((int)RX406_CU8 == SAMPLE_CU8 && (int)RX406_CS8 == SAMPLE_CS8 &&
                   (int)RX406_CS16 == SAMPLE_CS16 && (int)RX406_CF32 == SAMPLE_CF32,
               "the library passes its sample formats on as they are");

struct rx406_frame {
    const struct frame *received;
    struct rx406_message message;
};

struct rx406_receiver {
    struct receiver *inner;
    rx406_frame_callback *callback;
    void *context;
};

const struct rx406_message *rx406_frame_message(const struct rx406_frame *frame)
{
    return &frame->message;
}

double rx406_frame_offset_s(const struct rx406_frame *frame)
{
    return frame->received->offset_s;
}

double rx406_frame_frequency_hz(const struct rx406_frame *frame)
{
    return frame->received->relayed ? NAN : frame->received->frequency_hz;
}

double rx406_frame_cn0_dbhz(const struct rx406_frame *frame)
{
    return frame->received->cn0_dbhz;
}

double rx406_frame_level_dbfs(const struct rx406_frame *frame)
{
    return frame->received->level_dbfs;
}

bool rx406_frame_clipped(const struct rx406_frame *frame)
{
    return frame->received->clipped;
}

enum rx406_fit rx406_frame_fit(const struct rx406_frame *frame)
{
    static const enum rx406_fit fits[FIT_COUNT] = {[FIT_UNKNOWN] = RX406_FIT_UNKNOWN,
                                                   [FIT_GOOD] = RX406_FIT_GOOD,
                                                   [FIT_MENDED] = RX406_FIT_MENDED,
                                                   [FIT_POOR] = RX406_FIT_POOR};
    return fits[frame->received->fit];
}

double rx406_frame_error_probability(const struct rx406_frame *frame)
{
    return frame->received->error_probability;
}

size_t rx406_frame_copy_count(const struct rx406_frame *frame)
{
    return frame->received->copy_count;
}

static struct copy copy_at(const struct rx406_frame *frame, size_t index)
{
    return index < frame->received->copy_count ? frame->received->copies[index]
                                               : (struct copy){.delay_s = NAN,
                                                               .frequency_hz = NAN,
                                                               .cn0_dbhz = NAN,
                                                               .time_sigma_s = NAN,
                                                               .frequency_sigma_hz = NAN};
}

double rx406_frame_copy_offset_s(const struct rx406_frame *frame, size_t index)
{
    return frame->received->offset_s + copy_at(frame, index).delay_s;
}

double rx406_frame_copy_downlink_hz(const struct rx406_frame *frame, size_t index)
{
    return copy_at(frame, index).frequency_hz;
}

double rx406_frame_copy_cn0_dbhz(const struct rx406_frame *frame, size_t index)
{
    return copy_at(frame, index).cn0_dbhz;
}

double rx406_frame_copy_time_sigma_s(const struct rx406_frame *frame, size_t index)
{
    return copy_at(frame, index).time_sigma_s;
}

double rx406_frame_copy_frequency_sigma_hz(const struct rx406_frame *frame, size_t index)
{
    return copy_at(frame, index).frequency_sigma_hz;
}

static void pass_frame(void *context, const struct frame *received, const struct excerpt *excerpt)
{
    (void)excerpt;
    const struct rx406_receiver *receiver = context;
    struct rx406_frame frame = {.received = received};
    frame_message(received, &frame.message.decoded);
    receiver->callback(&frame, receiver->context);
}

static struct rx406_receiver *create(struct receiver_config config, rx406_frame_callback *callback,
                                     void *context, const char **error)
{
    if (callback == NULL) {
        return refuse(error, "the receiver needs a callback for its frames");
    }
    struct rx406_receiver *receiver = malloc(sizeof *receiver);
    if (receiver == NULL) {
        return refuse(error, "out of memory");
    }
    config.on_frame = pass_frame;
    config.context = receiver;
    const char *why = NULL;
    *receiver = (struct rx406_receiver){
        .inner = receiver_create(&config, &why), .callback = callback, .context = context};
    if (receiver->inner == NULL) {
        free(receiver);
        return refuse(error, why);
    }
    return receiver;
}

static struct rx406_receiver *create_iq(enum rx406_sample_format format,
                                        struct receiver_config config,
                                        rx406_frame_callback *callback, void *context,
                                        const char **error)
{
    if ((unsigned)format > RX406_CF32) {
        return refuse(error, "the sample format is unknown");
    }
    config.format = (enum sample_format)format;
    return create(config, callback, context, error);
}

struct rx406_receiver *rx406_receiver_create(enum rx406_sample_format format, double rate_hz,
                                             double center_hz, double frequency_hz,
                                             rx406_frame_callback *callback, void *context,
                                             const char **error)
{
    const struct receiver_config config = {
        .rate_hz = rate_hz, .center_hz = center_hz, .frequency_hz = frequency_hz};
    return create_iq(format, config, callback, context, error);
}

struct rx406_receiver *rx406_receiver_create_relayed(enum rx406_sample_format format,
                                                     double rate_hz, double center_hz,
                                                     double downlink_hz,
                                                     rx406_frame_callback *callback, void *context,
                                                     const char **error)
{
    const struct receiver_config config = {
        .rate_hz = rate_hz,
        .center_hz = center_hz,
        .frequency_hz = downlink_hz,
        .relayed = true,
        .geostationary = fabs(downlink_hz - GEOSTATIONARY_DOWNLINK_HZ) < BAND_WIDTH_HZ / 2,
    };
    return create_iq(format, config, callback, context, error);
}

struct rx406_receiver *rx406_receiver_create_audio(double rate_hz, unsigned channels,
                                                   rx406_frame_callback *callback, void *context,
                                                   const char **error)
{
    if (channels == 0) {
        return refuse(error, "audio must be mono or stereo");
    }
    return create((struct receiver_config){.rate_hz = rate_hz, .audio_channels = channels},
                  callback, context, error);
}

void rx406_receiver_destroy(struct rx406_receiver *receiver)
{
    if (receiver != NULL) {
        receiver_destroy(receiver->inner);
        free(receiver);
    }
}

bool rx406_receiver_hears_sgb(const struct rx406_receiver *receiver)
{
    return receiver_hears_sgb(receiver->inner);
}

void rx406_receiver_set_low_effort(struct rx406_receiver *receiver, bool low)
{
    receiver_set_effort(receiver->inner, low ? EFFORT_LOW : EFFORT_NORMAL);
}

void rx406_receiver_execute(struct rx406_receiver *receiver, const void *samples, size_t count)
{
    receiver_execute(receiver->inner, samples, count);
}

void rx406_receiver_skip(struct rx406_receiver *receiver, uint64_t count)
{
    receiver_skip(receiver->inner, count);
}

void rx406_receiver_flush(struct rx406_receiver *receiver)
{
    receiver_flush(receiver->inner);
}
