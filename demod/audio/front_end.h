/* Brings one channel to the stream's rate, and keeps the band from 120 Hz to 2.6 kHz. */
#pragma once

#include <stdbool.h>

struct audio_front_end;

/* NULL when out of memory. */
struct audio_front_end *audio_front_end_create(double rate_hz);
void audio_front_end_destroy(struct audio_front_end *front_end);

/* Forgets all input. Output n then belongs n stream periods after the next input. */
void audio_front_end_reset(struct audio_front_end *front_end);

/* After each push, pull until that returns false. */
void audio_front_end_push(struct audio_front_end *front_end, float sample);
bool audio_front_end_pull(struct audio_front_end *front_end, float *sample);
