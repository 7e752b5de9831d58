/* A receiver's audio from a sound card, through ALSA. */

#include "apps/sources/radio/driver.h"
#include "demod/receiver.h"

#include <alsa/asoundlib.h>

enum {
    BUFFER_US = 500000, /* ALSA wakes its reader each quarter of this */
    READ_INSTANTS = 1024,
    CANCEL_CHECK_MS = 100,
};

/* ALSA has one such name for each card. It converts the rate and the channels, and shares the card.
 */
#define CARD_PREFIX "sysdefault:"

struct sound_card {
    struct radio_state state;
    snd_pcm_t *pcm;
};

/* The library would print several lines about its own configuration at each failed opening. */
static void ignore_message(const char *file, int line, const char *function, int code,
                           const char *format, ...)
{
    (void)file, (void)line, (void)function, (void)code, (void)format;
}

static void close_card(void *context)
{
    const struct sound_card *card = context;
    snd_pcm_close(card->pcm);
}

static bool open_card(void *context, struct radio_info *info, struct error *error)
{
    struct sound_card *card = context;
    const struct stream *sampling = &info->sampling;
    const char *device = card->state.tuning.device != NULL ? card->state.tuning.device : "default";
    snd_lib_error_set_handler(ignore_message);
    int result = snd_pcm_open(&card->pcm, device, SND_PCM_STREAM_CAPTURE, SND_PCM_NONBLOCK);
    if (result < 0) {
        return fail(error, "sound card %s: cannot open it: %s; %s", device, snd_strerror(result),
                    result == -EBUSY ? "stop the program that holds it"
                                     : "'rx406 devices' lists those that this user may record "
                                       "from, which takes the group audio");
    }
    /* Every card has 16 bits, and few have floats. */
    result =
        snd_pcm_set_params(card->pcm, SND_PCM_FORMAT_S16_LE, SND_PCM_ACCESS_RW_INTERLEAVED,
                           sampling->audio_channels, (unsigned)sampling->rate_hz, true, BUFFER_US);
    if (result < 0) {
        close_card(card);
        return fail(error,
                    "sound card %s: it cannot record 16-bit %s at %.0f Hz; change --rate or "
                    "--channels, or use the name that 'rx406 devices' gives",
                    device, sampling->audio_channels == 1 ? "mono" : "stereo", sampling->rate_hz);
    }
    snprintf(info->name, sizeof info->name, "alsa:%s", device);
    snprintf(info->description, sizeof info->description, "sound card %s", device);
    return true;
}

static void stream(void *context, radio_callback *callback, void *callback_context,
                   struct error *error)
{
    struct sound_card *card = context;
    const unsigned channels = tuning_sampling(&card->state.tuning).audio_channels;
    struct radio_gap gap = RADIO_NO_GAP;
    int result = snd_pcm_start(card->pcm);
    while (result >= 0 && !atomic_load(&card->state.cancelled)) {
        uint8_t bytes[sizeof(int16_t) * AUDIO_MAX_CHANNELS * READ_INSTANTS];
        float values[AUDIO_MAX_CHANNELS * READ_INSTANTS];
        const snd_pcm_sframes_t instants = snd_pcm_readi(card->pcm, bytes, READ_INSTANTS);
        if (instants > 0) {
            const size_t count = (size_t)instants * channels;
            encoding_to_floats(encoding_of_format(SAMPLE_CS16), bytes, count, values);
            callback(callback_context, gap, (const uint8_t *)values, count * sizeof *values);
            gap = RADIO_NO_GAP;
        } else if (instants == 0 || instants == -EAGAIN) {
            snd_pcm_wait(card->pcm, CANCEL_CHECK_MS); /* the next read tells of any failure */
        } else if (instants == -EPIPE || instants == -ESTRPIPE) {
            /* An overrun, or the machine slept. ALSA does not count what was lost. */
            gap.is_unmeasured = true;
            result = snd_pcm_prepare(card->pcm);
            result = result < 0 ? result : snd_pcm_start(card->pcm);
        } else {
            result = (int)instants;
        }
    }
    fail(error, "the recording failed (%s)", snd_strerror(result));
}

const struct radio_driver sound_card_driver = {
    .state_bytes = sizeof(struct sound_card),
    .calls = {.open = open_card, .stream = stream, .close = close_card},
};

void sound_cards_list(sound_card_visitor *visit, void *context)
{
    void **hints = NULL;
    snd_lib_error_set_handler(ignore_message);
    if (snd_device_name_hint(-1, "pcm", &hints) < 0) {
        return;
    }
    for (void **hint = hints; *hint != NULL; hint++) {
        char *name = snd_device_name_get_hint(*hint, "NAME");
        char *description = snd_device_name_get_hint(*hint, "DESC");
        char *direction = snd_device_name_get_hint(*hint, "IOID"); /* NULL for both */
        if (name != NULL && description != NULL &&
            strncmp(name, CARD_PREFIX, strlen(CARD_PREFIX)) == 0 &&
            (direction == NULL || strcmp(direction, "Input") == 0)) {
            /* The first line names the card. Anyone can write a USB device's strings. */
            description[strcspn(description, "\n")] = '\0';
            make_printable(description);
            visit(context, name, description);
        }
        free(name);
        free(description);
        free(direction);
    }
    snd_device_name_free_hint(hints);
}
