/* What a locator is given besides receptions. */
#pragma once

#include "util/text_list.h"

#include <stdbool.h>

struct locator_settings {
    bool is_on;                /* a command that only shows what others found has no locator */
    struct text_list orbits;   /* paths */
    struct text_list bearings; /* paths, and udp://HOST:PORT */
};
