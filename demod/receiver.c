#include "demod/receiver.h"

#include "demod/receiver_kind.h"

static struct receiver *make(struct arena *arena, const struct receiver_config *config,
                             const char **why)
{
    if (setjmp(arena->out_of_memory) != 0) {
        *why = "out of memory";
        return NULL;
    }
    return config->audio_channels > 0 ? audio_receiver_create(arena, config, why)
           : config->may_be_audio     ? stereo_receiver_create(arena, config, why)
                                      : iq_receiver_create(arena, config, why);
}

struct receiver *receiver_create(const struct receiver_config *config, const char **why)
{
    if (config->format > SAMPLE_CF32 || config->on_frame == NULL) {
        *why = "the receiver needs a sample format and a callback for frames";
        return NULL;
    }

    struct arena arena = {0};
    struct receiver *receiver = make(&arena, config, why);
    if (receiver == NULL) {
        arena_release(&arena);
        return NULL;
    }
    receiver->arena = arena;
    receiver->frame_context = config->context;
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
