#include "demod/receiver.h"

#include "demod/receiver_kind.h"

struct receiver *receiver_create(const struct receiver_config *config, const char **why)
{
    if (config->format > SAMPLE_CF32 || config->on_frame == NULL) {
        *why = "the receiver needs a sample format and a callback for frames";
        return NULL;
    }
    receiver_maker *create = config->audio_channels > 0 ? audio_receiver_create
                             : config->may_be_audio     ? stereo_receiver_create
                                                        : iq_receiver_create;
    struct arena arena = {0};
    *why = "out of memory";
    struct receiver *receiver = create(&arena, config, why);
    if (receiver == NULL) {
        arena_release(&arena);
        return NULL;
    }
    receiver->arena = arena;
    *why = NULL;
    return receiver;
}

void receiver_destroy(struct receiver *receiver)
{
    if (receiver != NULL) {
        struct arena arena = receiver->arena;
        arena_release(&arena);
    }
}

bool receiver_hears_sgb(const struct receiver *receiver)
{
    return receiver->hears_sgb;
}

void receiver_execute(struct receiver *receiver, const void *samples, size_t count)
{
    receiver->execute(receiver, samples, count);
}

void receiver_skip(struct receiver *receiver, uint64_t count)
{
    receiver->skip(receiver, count);
}

void receiver_flush(struct receiver *receiver)
{
    receiver->flush(receiver);
}

void receiver_set_effort(struct receiver *receiver, enum effort effort)
{
    receiver->config.effort = effort;
}

struct receiver_stats receiver_stats(const struct receiver *receiver)
{
    return receiver->stats(receiver);
}
