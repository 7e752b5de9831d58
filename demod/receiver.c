#include "demod/receiver_kind.h"

struct receiver *receiver_create(const struct receiver_config *config, const char **why)
{
    if (config->format > SAMPLE_CF32 || config->on_frame == NULL) {
        *why = "the receiver needs a sample format and a callback for frames";
        return NULL;
    }
    const struct receiver_kind *kind = config->audio_channels > 0 ? &audio_receiver_kind
                                       : config->may_be_audio     ? &stereo_receiver_kind
                                                                  : &iq_receiver_kind;
    struct receiver *receiver = kind->create(config, why);
    if (receiver != NULL) {
        receiver->kind = kind;
        receiver->config = *config;
        *why = NULL;
    }
    return receiver;
}

void receiver_destroy(struct receiver *receiver)
{
    if (receiver != NULL) {
        receiver->kind->destroy(receiver);
    }
}

bool receiver_hears_sgb(const struct receiver *receiver)
{
    return receiver->hears_sgb;
}

void receiver_execute(struct receiver *receiver, const void *samples, size_t count)
{
    receiver->kind->execute(receiver, samples, count);
}

void receiver_skip(struct receiver *receiver, uint64_t count)
{
    receiver->kind->skip(receiver, count);
}

void receiver_flush(struct receiver *receiver)
{
    receiver->kind->flush(receiver);
}

void receiver_set_effort(struct receiver *receiver, enum effort effort)
{
    receiver->config.effort = effort;
}

struct receiver_stats receiver_stats(const struct receiver *receiver)
{
    return receiver->kind->stats(receiver);
}
