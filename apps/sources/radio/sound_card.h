/* A receiver's audio from a sound card, through ALSA. */
#pragma once

#include "apps/sources/radio/radio.h"

bool sound_card_radio(struct radio *radio, const struct tuning *tuning, struct error *error);

/* Calls back for each card that can record, with the name for --device. */
typedef void sound_card_visitor(void *context, const char *name, const char *description);
void sound_cards_list(sound_card_visitor *visit, void *context);
