/* The beacons that a check expects, paired with those that it has heard. Start from all zeros. */
#pragma once

#include "apps/tester/inspection.h"
#include "apps/tester/series.h"
#include "util/error.h"

/* As far as the text itself shows. From the surest way to tell a beacon to the least sure. */
enum identity_form {
    FORM_HEX_ID,
    FORM_CHECKSUM,
    FORM_MMSI,
    FORM_ADDRESS,
    FORM_NAME,  /* a registration or a call sign, as a checksum or an address could be */
    FORM_FLAWED /* too long for anything but a hex ID, yet it is none */
};

struct stated_identity {
    char text[MESSAGE_ID_SIZE]; /* letters and digits, in upper case */
    enum identity_form form;
};

/* Refuses text that can be no identity. */
bool identity_parse(const char *text, size_t length, struct stated_identity *identity,
                    struct error *error);

/* Whether both are the same, or the 15 and the 23 Hex ID of one beacon. */
bool identities_agree(const struct stated_identity *a, const struct stated_identity *b);

struct comparison {
    enum verdict verdict; /* inconclusive if the message has nothing of that kind */
    const char *name;     /* of what the message has: "MMSI" */
    const char *text;     /* which points into it */
};

struct comparison identity_compare(const struct stated_identity *identity,
                                   const struct message *message);

enum { LABEL_MAX_IDENTITIES = 6 };

struct label {
    size_t count;
    struct stated_identity identities[LABEL_MAX_IDENTITIES]; /* the first picks the beacon */
    size_t line;                                             /* in its list; 0 for an --expect */
};

struct batch {
    size_t count;
    struct label labels[BENCH_MAX_BEACONS];

    /* From batch_pair: for each label, its beacon on the bench, or NULL. */
    const struct series *beacons[BENCH_MAX_BEACONS];
};

bool batch_add(struct batch *batch, const struct label *label, struct error *error);

/* Adds the lines of a workshop's list. docs/check.md has the rules. */
bool label_list_read(const char *path, struct batch *batch, struct error *error);

/* Whether the labels are --expect options that could all be of one beacon. */
bool batch_is_one_beacon(const struct batch *batch);

void batch_pair(struct batch *batch, const struct bench *bench);

/* Adds the checks of the beacon's labels to what `judge` has found of it. */
void batch_judge(const struct batch *batch, const struct series *beacon,
                 struct inspection *inspection);
