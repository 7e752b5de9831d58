/* Everything that the server answers from. Only the tracker and the board change while it runs. */
#pragma once

#include "apps/tracker/tracker.h"
#include "apps/web/address.h"
#include "apps/web/board.h"
#include "apps/web/credentials.h"
#include "apps/web/tiles.h"

struct page_subject {
    const char *station_name; /* may be NULL */
    struct place station;
    enum satellite satellite; /* as the user named it */
    struct tracker *tracker;
    const struct board *board;
};

struct site {
    struct web_address address;
    struct credentials credentials;
    struct tiles tiles;
    struct page_subject subject;
};
