#include "apps/sources/radio/radio_kinds.h"

#include "apps/sources/radio/local.h"
#include "apps/sources/radio/rtl_tcp.h"
#include "apps/sources/radio/soapy.h"

bool radio_create(struct radio *radio, const struct tuning *tuning, struct error *error)
{
    switch (radio_kind_of(tuning->device)) {
    case RADIO_RTL_TCP:
        return rtl_tcp_radio(radio, tuning, error);
    case RADIO_SOAPY:
        return soapy_radio(radio, tuning, error);
    default:
        return local_radio(radio, tuning, error);
    }
}
