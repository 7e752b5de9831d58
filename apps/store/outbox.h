/* The part of a state that has the parcels which destinations have not yet taken, and what each was
 * told of each distress. */
#pragma once

#include "apps/store/state.h"
#include "apps/tracker/beacon.h"
#include "apps/tracker/parcel.h"

/* For a parcel that is to be kept. Any thread may call it, and it does not wait for the disk. */
int64_t outbox_next_ticket(struct state *state);

/* These go between state_begin and state_commit. The first keeps the parcel if it has a ticket, and
 * does the second, which notes its edition if it has one. */
void outbox_add(struct state *state, const char *destination, const struct parcel *parcel);
void outbox_note_told(struct state *state, const char *destination, const struct parcel *parcel);

enum parcel_fate {
    FATE_DELIVERED,
    FATE_GIVEN_UP,
    FATE_MISLAID, /* it was damaged, or went to another destination: its own is still owed it */
};

/* Forgets a parcel. The second leaves that to the writer, and any thread may call it. */
void outbox_settle(struct state *state, int64_t ticket, enum parcel_fate fate);
void outbox_settle_soon(struct state *state, int64_t ticket, enum parcel_fate fate);

struct saved_parcel {
    const char *destination;
    struct parcel parcel;
    bool is_damaged; /* then only its ticket is sure */
};

/* Reads what is there at the call, oldest first. The callback may add and settle. */
void outbox_read(struct state *state,
                 void (*callback)(void *context, const struct saved_parcel *saved), void *context);

/* What a destination is owed of a distress. */
struct debt {
    bool is_owed;
    bool is_stranger; /* it was told nothing of this activation */
    bool was_mislaid; /* so it is owed even if the distress is over */
};

struct debt outbox_debt(struct state *state, const char *destination, const struct beacon *beacon);

/* Whether it was ever told of a distress. */
bool outbox_knows(struct state *state, const char *destination);
