/* Gives the real libasound's recordings the faults that its file plugin never has. A test makes a
 * file named "overrun" or "unplug" in the working folder, and the next read fails so, once. */
#include <alsa/asoundlib.h>

snd_pcm_sframes_t __real_snd_pcm_readi(snd_pcm_t *pcm, void *buffer, snd_pcm_uframes_t size);
snd_pcm_sframes_t __wrap_snd_pcm_readi(snd_pcm_t *pcm, void *buffer, snd_pcm_uframes_t size);

snd_pcm_sframes_t __wrap_snd_pcm_readi(snd_pcm_t *pcm, void *buffer, snd_pcm_uframes_t size)
{
    if (unlink("overrun") == 0) {
        snd_pcm_drop(pcm); /* so that, as after a real one, nothing comes until it is restarted */
        return -EPIPE;
    }
    return unlink("unplug") == 0 ? -ENODEV : __real_snd_pcm_readi(pcm, buffer, size);
}
