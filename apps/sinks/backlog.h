/* The parcels that a destination has not yet taken, and whose turn it is. It reads no clock and
 * takes no lock. */
#pragma once

#include "apps/tracker/parcel.h"

#include <sys/queue.h>

enum { BACKLOG_MAX_LANES = 16 };

struct entry {
    TAILQ_ENTRY(entry) link;
    struct parcel parcel;
    double queued_s;
    double due_s;
    double back_off_s; /* 0 until it is refused */
    double started_s;  /* NAN unless it is being delivered */
    bool may_overtake; /* an older one of its beacon was refused just now */
    char data[];
};

struct backlog {
    TAILQ_HEAD(, entry) entries; /* oldest first, with those that are being delivered */
    size_t count;
    size_t urgent_count;
    size_t refused_count;
    size_t lanes; /* how many may be delivered at once */
    size_t busy_count;
    struct entry *busy[BACKLOG_MAX_LANES]; /* in the order of their starts */
};

void backlog_init(struct backlog *backlog, size_t lanes);
void backlog_free(struct backlog *backlog);

/* Copies the parcel. False when out of memory. */
bool backlog_add(struct backlog *backlog, const struct parcel *parcel, double now_s);

/* Frees an entry that is not being delivered. */
void backlog_remove(struct backlog *backlog, struct entry *entry);

/* The oldest that waits, of the urgent ones or of the others. May be NULL. */
struct entry *backlog_oldest(const struct backlog *backlog, bool urgent);

/* The one that waits and that a fleeting parcel replaces. May be NULL. */
struct entry *backlog_find_outdated(const struct backlog *backlog, const struct parcel *parcel);

/* The entry whose turn is next, and when that is. NULL and INFINITY if there is none. */
struct entry *backlog_next(const struct backlog *backlog, double *due_s);

void backlog_begin(struct backlog *backlog, struct entry *entry, double now_s);
void backlog_end(struct backlog *backlog, struct entry *entry);

/* Puts an entry off for longer at each refusal, but not past `expiry_s`. */
void backlog_refuse(struct backlog *backlog, struct entry *entry, double now_s, double expiry_s);

/* Makes every entry due, since whatever stopped them may be over. */
void backlog_hasten(struct backlog *backlog);
