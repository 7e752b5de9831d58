#include "apps/store/outbox.h"

#include "apps/store/state_sql.h"
#include "util/buffer.h"
#include "util/error.h"
#include "util/hash.h"
#include "util/utc.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { KEY_SIZE = PATH_MAX + 64 };

/* SQLite checks how its pages hang together, and not what they hold. */
static int64_t checksum_of(const char *destination, const struct parcel *parcel)
{
    char header[KEY_SIZE + 128];
    snprintf(header, sizeof header, "%s %d %s %" PRIu64 " %" PRIu64 " %s", parcel->label,
             (int)parcel->standing, parcel->hex_id, parcel->edition.beacon,
             parcel->edition.frame_count, destination);
    return (int64_t)(hash_more(hash_text(header), parcel->data, parcel->length) >> 1U);
}

int64_t outbox_next_ticket(struct state *state)
{
    return ++state->last_ticket;
}

void outbox_add(struct state *state, const char *destination, const struct parcel *parcel)
{
    if (parcel->ticket != 0) {
        sql_run(&state->file.sql, "INSERT INTO outbox VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
                "ittbitdiiiti", parcel->ticket, destination, parcel->label, parcel->data,
                parcel->length, (int64_t)parcel->standing, parcel->hex_id, utc_now(),
                (int64_t)parcel->edition.beacon, (int64_t)parcel->edition.frame_count,
                checksum_of(destination, parcel), parcel->alert_id, (int64_t)parcel->event);
    }
    outbox_note_told(state, destination, parcel);
}

void outbox_note_told(struct state *state, const char *destination, const struct parcel *parcel)
{
    if (parcel->edition.beacon != 0) {
        sql_run(&state->file.sql, "REPLACE INTO told VALUES (?, ?, ?, ?, ?)", "ttiii", destination,
                parcel->hex_id, (int64_t)parcel->edition.beacon,
                (int64_t)parcel->edition.frame_count, parcel->ticket);
    }
}

/* If a power cut undoes this, the parcel is only delivered twice. */
void outbox_settle(struct state *state, int64_t ticket, enum parcel_fate fate)
{
    state_begin(state, false);
    sql_run(&state->file.sql, "DELETE FROM outbox WHERE id = ?", "i", ticket);
    if (fate != FATE_MISLAID) {
        const char *sql = fate == FATE_DELIVERED ? "UPDATE told SET ticket = 0 WHERE ticket = ?"
                                                 : "DELETE FROM told WHERE ticket = ?";
        sql_run(&state->file.sql, sql, "i", ticket);
    }
    state_commit(state);
}

struct settlement {
    struct job job;
    struct state *state;
    int64_t ticket;
    enum parcel_fate fate;
};

static void settle(struct job *job)
{
    const struct settlement *settlement = (struct settlement *)job;
    outbox_settle(settlement->state, settlement->ticket, settlement->fate);
    free(job);
}

void outbox_settle_soon(struct state *state, int64_t ticket, enum parcel_fate fate)
{
    struct settlement *settlement = malloc(sizeof *settlement);
    if (settlement != NULL) {
        *settlement = (struct settlement){{.run = settle}, state, ticket, fate};
        if (!worker_submit(state->writer, &settlement->job)) {
            free(settlement);
        }
    }
}

/* Version 1 kept no checksum. But a sector that a card has lost reads as all zeros or all ones, and
 * UTF-8 text has neither byte. */
static bool is_damaged(sqlite3_stmt *row, int checksum_column, const struct saved_parcel *saved)
{
    const struct parcel *parcel = &saved->parcel;
    if (sqlite3_column_type(row, checksum_column) != SQLITE_NULL) {
        return sqlite3_column_int64(row, checksum_column) !=
               checksum_of(saved->destination, parcel);
    }
    return saved->destination[0] == '\0' || memchr(parcel->data, 0, parcel->length) != NULL ||
           memchr(parcel->data, UINT8_MAX, parcel->length) != NULL;
}

/* The first parcel after the one in `saved`, which then points into the other two. */
static bool read_next(struct state *state, int64_t last_ticket, struct saved_parcel *saved,
                      char destination[KEY_SIZE], struct buffer *data)
{
    struct parcel *parcel = &saved->parcel;
    sqlite3_stmt *row = sql_prepare(
        &state->file.sql,
        "SELECT id, destination, label, data, standing, hex_id, beacon, count, checksum,"
        " alert_id, event FROM outbox WHERE id > ? AND id <= ? ORDER BY id LIMIT 1",
        "ii", parcel->ticket, last_ticket);
    if (!sql_next_row(&state->file.sql, row)) {
        return false;
    }
    const char *text = sql_text_at(row, 3);
    buffer_clear(data);
    buffer_append(data, text, (size_t)sqlite3_column_bytes(row, 3));
    *parcel =
        (struct parcel){.ticket = sqlite3_column_int64(row, 0),
                        .data = buffer_text(data),
                        .length = data->length,
                        .urgent = true,
                        .standing = (enum standing)sqlite3_column_int(row, 4),
                        .edition.beacon = sql_count_at(row, 6),
                        .edition.frame_count = sql_count_at(row, 7),
                        .event = (enum alert_event)(sql_count_at(row, 10) % ALERT_EVENT_COUNT)};
    snprintf(destination, KEY_SIZE, "%s", sql_text_at(row, 1));
    snprintf(parcel->label, sizeof parcel->label, "%s", sql_text_at(row, 2));
    snprintf(parcel->hex_id, sizeof parcel->hex_id, "%s", sql_text_at(row, 5));
    snprintf(parcel->alert_id, sizeof parcel->alert_id, "%s", sql_text_at(row, 9));
    make_printable(parcel->alert_id);
    saved->destination = destination;
    saved->is_damaged = is_damaged(row, 8, saved);
    sqlite3_finalize(row);
    return !data->failed;
}

/* One row at a time, with the lock let go meanwhile: a destination may settle a parcel at once. */
void outbox_read(struct state *state,
                 void (*callback)(void *context, const struct saved_parcel *saved), void *context)
{
    char destination[KEY_SIZE];
    struct buffer data = {0};
    struct saved_parcel saved = {0};
    state_begin(state, false);
    const int64_t last = sql_run(&state->file.sql, "SELECT max(id) FROM outbox", "");
    while (read_next(state, last, &saved, destination, &data)) {
        state_commit(state);
        callback(context, &saved);
        state_begin(state, false);
    }
    state_commit(state);
    buffer_free(&data);
}

struct debt outbox_debt(struct state *state, const char *destination, const struct beacon *beacon)
{
    struct debt debt = {.is_owed = true, .is_stranger = true};
    state_begin(state, false);
    sqlite3_stmt *row = sql_prepare(
        &state->file.sql,
        "SELECT beacon, count, ticket != 0 AND ticket NOT IN (SELECT id FROM outbox) FROM told"
        " WHERE destination = ? AND hex_id = ?",
        "tt", destination, beacon->message.hex_id);
    while (sql_next_row(&state->file.sql, row)) {
        debt.was_mislaid = sqlite3_column_int(row, 2) != 0;
        debt.is_stranger = debt.was_mislaid || sql_count_at(row, 0) != beacon->number;
        debt.is_owed = debt.is_stranger || sql_count_at(row, 1) < beacon->news.frame_count;
    }
    state_commit(state);
    return debt;
}

bool outbox_knows(struct state *state, const char *destination)
{
    state_begin(state, false);
    const bool knows = sql_run(&state->file.sql, "SELECT 1 FROM told WHERE destination = ? LIMIT 1",
                               "t", destination) != 0;
    state_commit(state);
    return knows;
}
