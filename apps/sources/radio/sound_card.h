/* The sound cards that ALSA knows. */
#pragma once

/* Calls back for each card that can record, with the name for --device. */
typedef void sound_card_visitor(void *context, const char *name, const char *description);
void sound_cards_list(sound_card_visitor *visit, void *context);
