/* Takes the place of sound_card.c in a build without ALSA. */
#include "apps/sources/radio/driver.h"

const struct radio_driver sound_card_driver = {
    .absence =
        "this rx406 was built without sound cards; install libasound2-dev, and build it with "
        "-DRX406_ALSA=ON"};

void sound_cards_list(sound_card_visitor *visit, void *context)
{
    (void)visit, (void)context;
}
