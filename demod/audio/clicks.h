/* Near its threshold an FM receiver slips whole turns of phase. Each slip is a click that sounds
 * like a bit's edge at almost three times the size, and would pass for a sure bit of the wrong
 * value. The burst's own edges show what a click looks like through this radio. */
#pragma once

#include "demod/audio/model.h"

/* Every half sample, from just before a block to just after it. */
enum { AUDIO_CLICK_PLACES = 2 * (AUDIO_BLOCK_SAMPLES + 2) };

struct audio_clicks {
    float shape[AUDIO_BLOCK_SAMPLES][AUDIO_CLICK_PLACES];
    float energy[AUDIO_CLICK_PLACES];
    float stiffness; /* the noise's variance over that of a click's size */
};

void audio_clicks_init(struct audio_clicks *clicks, const struct audio_model *model);

/* Takes the likeliest click out of a block's residual, and returns how much squared error that
 * explains, less the cost of an unusual size. 0 if no click helps. */
double audio_clicks_remove(const struct audio_clicks *clicks, float residual[AUDIO_BLOCK_SAMPLES]);
