#include "apps/store/memory.h"

#include "apps/store/state_sql.h"

#include <stdio.h>

enum {
    MAX_FRAMES = 20000,  /* of about 700 bytes: eleven days of one beacon */
    PRUNED_FRAMES = 500, /* at a time, so that it is seldom done */
    MAX_POINTS = 20000,  /* 300 km or more */
};

static void prune(struct state *state)
{
    /* The newest always stay, or a file full of old distresses would keep nothing else. A busy
     * beacon must not push out all of another's, which would be new again after a restart. */
    static const char *const least_needed_first[] = {
        "distress = 0",
        ("distress = 1 AND id < (SELECT max(id) FROM frames AS f WHERE f.beacon = frames.beacon"
         " AND kind = 0)"),
        "distress = 1",
    };
    const int64_t newest = sql_run(&state->file.sql, "SELECT max(id) FROM frames", "");
    int64_t excess = PRUNED_FRAMES;
    for (size_t i = 0; i < sizeof least_needed_first / sizeof *least_needed_first && excess > 0;
         i++) {
        char sql[256];
        snprintf(sql, sizeof sql,
                 "DELETE FROM frames WHERE id IN (SELECT id FROM frames WHERE id < ? AND %s ORDER "
                 "BY id LIMIT ?)",
                 least_needed_first[i]);
        sql_run(&state->file.sql, sql, "ii", newest - PRUNED_FRAMES, excess);
        excess -= sql_run(&state->file.sql, "SELECT changes()", "");
    }
    sql_run(&state->file.sql,
            "DELETE FROM silences WHERE beacon NOT IN (SELECT beacon FROM frames)", "");
    sql_run(&state->file.sql, "DELETE FROM told WHERE beacon NOT IN (SELECT beacon FROM frames)",
            "");
    sql_run(&state->file.sql, "DELETE FROM misses WHERE beacon NOT IN (SELECT beacon FROM frames)",
            "");
    sql_run(&state->file.sql,
            "DELETE FROM acknowledged WHERE beacon NOT IN (SELECT beacon FROM frames)", "");
    state->frame_count = sql_run(&state->file.sql, "SELECT count(*) FROM frames", "");
}

void memory_add_frame(struct state *state, const struct saved_frame *frame)
{
    const struct beacon_summary *beacon = &frame->beacon;
    if (frame->kind == SAVED_NEWS || frame->kind == SAVED_LOCATION) {
        sql_run(&state->file.sql, "DELETE FROM frames WHERE beacon = ? AND kind = ?", "ii",
                (int64_t)beacon->number, (int64_t)SAVED_LOCATION);
        state->frame_count -= sql_run(&state->file.sql, "SELECT changes()", "");
    }
    sql_run(&state->file.sql, "INSERT INTO frames VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
            "ittddiddiii", (int64_t)frame->is_distress, frame->record, state->boot_id,
            frame->boot_s, beacon->clock_s, (int64_t)beacon->number, beacon->first_utc_s,
            beacon->first_clock_s, (int64_t)beacon->frame_count, (int64_t)beacon->confirmed,
            (int64_t)frame->kind);
    if (++state->frame_count > MAX_FRAMES) {
        prune(state);
    }
}

static void save_track(struct state *state, const struct track *track)
{
    const int64_t beacon = (int64_t)track->beacon.number;
    sql_run(&state->file.sql, "DELETE FROM misses WHERE beacon = ?", "i", beacon);
    for (size_t i = 0; i < track->history.missed_count; i++) {
        const struct visit *miss = &track->history.missed[i];
        sql_run(&state->file.sql, "INSERT INTO misses VALUES (?, ?, ?, ?)", "iddd", beacon,
                miss->clock_s, miss->place.latitude_deg, miss->place.longitude_deg);
    }
    if (track->beacon.is_silent) {
        sql_run(&state->file.sql, "REPLACE INTO silences VALUES (?, ?)", "ii", beacon,
                (int64_t)track->beacon.frame_count);
    }
    sql_run(&state->file.sql, "DELETE FROM acknowledged WHERE beacon = ?", "i", beacon);
    if (track->acknowledged_count > 0) {
        sql_run(&state->file.sql, "INSERT INTO acknowledged VALUES (?, ?, ?)", "iti", beacon,
                track->beacon.message.hex_id, (int64_t)track->acknowledged_count);
    }
}

static void save_point(struct state *state, const struct route_point *point)
{
    const struct visit *visit = &point->visit;
    sql_run(&state->file.sql, "INSERT INTO route VALUES (NULL, ?, ?, ?, ?)", "dddi", visit->clock_s,
            visit->place.latitude_deg, visit->place.longitude_deg, (int64_t)point->starts_segment);
    sql_run(&state->file.sql, "DELETE FROM route WHERE id <= last_insert_rowid() - ?", "i",
            (int64_t)MAX_POINTS);
}

static void save_check(struct state *state, const struct kept_check *check)
{
    sql_run(&state->file.sql, "REPLACE INTO checks VALUES (NULL, ?, ?)", "tt", check->hex_id,
            check->record);
    sql_run(
        &state->file.sql,
        "DELETE FROM checks WHERE id IN (SELECT id FROM checks ORDER BY id DESC LIMIT -1 OFFSET ?)",
        "i", (int64_t)TRACKER_CAPACITY);
}

/* What a failure has left out is tried again the next time. */
static void save_changes(struct state *state)
{
    struct shelf *tracks = tracker_tracks(state->tracker);
    struct shelf *checks = tracker_checks(state->tracker);
    uint64_t track_cursor = state->track_cursor;
    uint64_t check_cursor = state->check_cursor;
    uint64_t point_cursor = state->point_cursor;
    struct route_point point;
    bool has_point = tracker_next_point(state->tracker, &point_cursor, &point);
    const uint64_t changes = shelf_changes(tracks);
    if (!has_point && changes == track_cursor && shelf_changes(checks) == check_cursor) {
        return;
    }
    state_begin(state, false);
    for (struct track track;
         track_cursor < changes && shelf_next_change(tracks, &track_cursor, &track);) {
        save_track(state, &track);
    }
    for (; has_point; has_point = tracker_next_point(state->tracker, &point_cursor, &point)) {
        save_point(state, &point);
    }
    for (struct kept_check check; shelf_next_change(checks, &check_cursor, &check);) {
        save_check(state, &check);
    }
    if (state_commit(state)) {
        state->check_cursor = check_cursor;
        state->track_cursor = track_cursor;
        state->point_cursor = point_cursor;
    }
}

static struct visit visit_in(sqlite3_stmt *row)
{
    return (struct visit){.clock_s = sqlite3_column_double(row, 0),
                          .place = {sql_number_at(row, 1), sql_number_at(row, 2)}};
}

static struct saved_frame frame_in(sqlite3_stmt *row)
{
    return (struct saved_frame){
        .record = sql_text_at(row, 0),
        .boot_s = sql_number_at(row, 1),
        .beacon.clock_s = sqlite3_column_double(row, 2),
        .beacon.number = sql_count_at(row, 3),
        .beacon.first_utc_s = sql_number_at(row, 4),
        .beacon.first_clock_s = sqlite3_column_double(row, 5),
        .beacon.frame_count = sql_count_at(row, 6),
        .beacon.confirmed = sql_count_at(row, 7) != 0,
    };
}

void memory_restore(struct state *state, struct tracker *tracker,
                    void (*on_frame)(void *context, const struct saved_frame *frame), void *context)
{
    state_begin(state, false);
    sqlite3_stmt *row = sql_prepare(
        &state->file.sql,
        "SELECT record, iif(boot_id = ?1 AND ?1 != '', boot_clock, NULL), clock, beacon, first_utc,"
        " first_clock, count, coalesce(confirmed, count > 1) FROM frames ORDER BY id",
        "t", state->boot_id);
    while (sql_next_row(&state->file.sql, row)) {
        const struct saved_frame frame = frame_in(row);
        on_frame(context, &frame);
    }
    row = sql_prepare(&state->file.sql,
                      "SELECT clock, latitude, longitude, beacon FROM misses ORDER BY clock", "");
    while (sql_next_row(&state->file.sql, row)) {
        tracker_restore_miss(tracker, sql_count_at(row, 3), visit_in(row));
    }
    row = sql_prepare(&state->file.sql, "SELECT beacon, count FROM silences", "");
    while (sql_next_row(&state->file.sql, row)) {
        tracker_restore_silence(tracker, sql_count_at(row, 0), sql_count_at(row, 1));
    }
    row = sql_prepare(&state->file.sql, "SELECT hex_id, beacon, count FROM acknowledged", "");
    while (sql_next_row(&state->file.sql, row)) {
        tracker_acknowledge(tracker, sql_text_at(row, 0), sql_count_at(row, 1),
                            sql_count_at(row, 2));
    }
    row = sql_prepare(&state->file.sql,
                      "SELECT clock, latitude, longitude, starts FROM route ORDER BY id", "");
    while (sql_next_row(&state->file.sql, row)) {
        const struct route_point point = {.number = ++state->point_cursor,
                                          .visit = visit_in(row),
                                          .starts_segment = sql_count_at(row, 3) != 0};
        tracker_restore_point(tracker, point);
    }
    row = sql_prepare(&state->file.sql,
                      "SELECT hex_id, json(record) FROM checks"
                      " WHERE iif(json_valid(record), record LIKE '{%:%}', 0) ORDER BY id",
                      "");
    while (sql_next_row(&state->file.sql, row)) {
        tracker_keep_check(tracker, sql_text_at(row, 0), sql_text_at(row, 1), true);
    }
    state->check_cursor = shelf_changes(tracker_checks(tracker));
    state->track_cursor = shelf_changes(tracker_tracks(tracker));
    state->tracker = tracker;
    state->save_changes = save_changes;
    state_commit(state);
}
