#include "apps/sources/radio/radio_kinds.h"

#include "apps/sources/radio/local.h"
#include "apps/sources/radio/raw_socket.h"
#include "apps/sources/radio/rtl_tcp.h"
#include "apps/sources/radio/soapy.h"
#include "apps/sources/radio/sound_card.h"

bool radio_create(struct radio *radio, const struct tuning *tuning, struct error *error)
{
    switch (radio_kind_of(tuning->device, tuning->audio)) {
    case RADIO_RTL_TCP:
        return rtl_tcp_radio(radio, tuning, error);
    case RADIO_SOAPY:
        return soapy_radio(radio, tuning, error);
    case RADIO_RAW_SOCKET:
        return raw_socket_radio(radio, tuning, error);
    case RADIO_SOUND_CARD:
        return sound_card_radio(radio, tuning, error);
    default:
        return local_radio(radio, tuning, error);
    }
}
