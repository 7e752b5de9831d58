/* Everything that the server answers from. Only the tracker and the board change while it runs. */
#pragma once

#include "apps/station/tap.h"
#include "apps/tracker/tracker.h"
#include "apps/web/address.h"
#include "apps/web/tiles.h"
#include "util/error.h"
#include "util/shelf.h"

enum {
    BOARD_LINES = 300, /* of the waterfall: 30 s */
    BOARD_MARKS = 128,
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
    struct shelf *reports; /* of struct inspection, by hex ID, for the tracker's checks */
    double newest_line_s;
};

/* Start from zeros, and close it in any case. False when out of memory. */
bool board_open(struct board *board);
void board_close(struct board *board);

/* It fills the lines and the marks. */
struct tap board_tap(struct board *board);

enum { MAX_PEM_BYTES = 65536 }; /* a chain of certificates has a few thousand */

/* PEM text. Start from zeros, which stand for a page without TLS. */
struct credentials {
    char certificate[MAX_PEM_BYTES + 1];
    char key[MAX_PEM_BYTES + 1];
};

/* Reads both and checks that they go together. Without `key_path`, the certificate's file must hold
 * the key too. */
bool credentials_read(struct credentials *credentials, const char *certificate_path,
                      const char *key_path, struct error *error);

struct page_subject {
    const char *station_name; /* may be NULL */
    struct place station;
    enum satellite satellite; /* as the user named it */
    double forget_after_s;
    bool has_receiver;
    bool is_hub;
    bool takes_bearings; /* there is a locator to collect them */
    struct tracker *tracker;
    const struct board *board;
};

struct site {
    struct web_address address;
    struct credentials credentials;
    struct tiles tiles;
    struct page_subject subject;
    char run[sizeof "0123456789ABCDEF"]; /* tells this start of the program from any other */
};
