/* What the page shows besides the tracker's memory: the waterfall, and the checks of self-tests. */
#pragma once

#include "apps/station/tap.h"
#include "util/shelf.h"

enum {
    BOARD_LINES = 300, /* of the waterfall: 30 s */
    BOARD_MARKS = 128,
    BOARD_CHECKS = 32, /* beacons whose latest self-test is kept; checks.js has it too */
    LINES_PER_S = 10,
};

/* A decoded burst on the waterfall. */
struct mark {
    double first_line;
    double line_count;
    double frequency_hz; /* where the waterfall has it */
    bool relayed;
    enum generation generation;
    enum category category;
    char hex_id[MESSAGE_ID_SIZE];
};

struct board {
    struct shelf *lines; /* of struct spectrum; each has the number of its change */
    struct shelf *marks;
    struct shelf *checks; /* of struct inspection, by hex ID */
    double newest_line_s;
};

/* Start from zeros, and close it in any case. False when out of memory. */
bool board_open(struct board *board);
void board_close(struct board *board);

/* It fills the lines and the marks. */
struct tap board_tap(struct board *board);
