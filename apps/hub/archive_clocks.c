/* Finds the stations whose clocks were off, from the bursts that they share with others
 * (docs/hub.md, "Clocks"). A beacon sends the same bits again and again, so a station that heard
 * other bursts looks like one whose clock is off. Only what a true clock cannot explain counts. */
#include "apps/hub/archive_sql.h"

#include "apps/tracker/transmission.h"
#include "util/hash.h"
#include "util/utc.h"

#include <stdio.h>
#include <stdlib.h>

enum { MOST_OWN = 64, MOST_COUNTERPARTS = 1000 /* on each side of each */ };

/* A station that shares this much of its bursts with others is not looked into. A clock that is off
 * by a few whole periods still shares about half by chance. */
#define TRUSTED_SHARE 0.9

/* Two stations time the gap between two bursts alike within this, even over rtl_tcp. */
#define MATCH_S 0.1

/* That two random gaps match so: 2 MATCH_S over the 5 s in which an FGB's period scatters. */
#define CHANCE_OF_A_MATCH 0.04
#define TOLERATED_CHANCE 0.01

/* The fixed periods of T.001 and T.018 are whole steps of this, and the quick ones hardly scatter.
 */
#define PERIOD_STEP_S 5.0
#define LEAST_SCATTERED_GAP_S 20.0

struct own_burst {
    double utc_s;
    char hex[MESSAGE_HEX_SIZE];
    double least_period_s;
};

/* One of the station's bursts, and a reception of the same bits by another station. */
struct pair {
    uint64_t witness; /* tells that station and its day from any other */
    double witness_utc_s;
    double ahead_s;
    unsigned own;
    bool is_shared;
};

struct inquiry {
    struct sql *sql;
    const char *station;
    int64_t day;
    struct own_burst own[MOST_OWN];
    unsigned own_count;
    struct buffer pairs;
};

/* Pairs with one witness that agree on how far ahead the clock is. */
struct alignment {
    const struct pair *first;
    unsigned count;
    uint64_t own_bursts; /* a bit for each */
    size_t witness_pairs;
    bool is_shared; /* the witness agrees with yet another station */
};

static void mark_shared(struct sql *sql, double from_s, double until_s)
{
    sql_run(sql,
            "UPDATE bursts SET is_shared = EXISTS (SELECT 1 FROM bursts AS other"
            " WHERE other.hex = bursts.hex AND other.station != bursts.station"
            " AND other.utc BETWEEN bursts.utc - ?1 AND bursts.utc + ?1)"
            " WHERE utc BETWEEN ?2 - ?1 AND ?3 + ?1",
            "ddd", SAME_BY_CLOCKS_S, from_s, until_s);
}

static void gather_own(struct inquiry *inquiry)
{
    sqlite3_stmt *row = sql_prepare(inquiry->sql,
                                    "SELECT DISTINCT utc, hex, least_period FROM bursts"
                                    " WHERE station = ? AND day = ? ORDER BY utc LIMIT ?",
                                    "tii", inquiry->station, inquiry->day, (int64_t)MOST_OWN);
    while (sql_next_row(inquiry->sql, row)) {
        struct own_burst *own = &inquiry->own[inquiry->own_count++];
        *own = (struct own_burst){.utc_s = sql_number_at(row, 0),
                                  .least_period_s = sql_number_at(row, 2)};
        snprintf(own->hex, sizeof own->hex, "%s", sql_text_at(row, 1));
    }
}

/* The nearest on each side, within the reach. */
static void gather_pairs(struct inquiry *inquiry, double reach_s)
{
    buffer_clear(&inquiry->pairs);
    for (unsigned i = 0; i < inquiry->own_count; i++) {
        const struct own_burst *own = &inquiry->own[i];
        sqlite3_stmt *row = sql_prepare(
            inquiry->sql,
            "SELECT * FROM (SELECT station, day, utc, is_shared FROM bursts"
            " WHERE hex = ?1 AND utc >= ?2 AND utc <= ?2 + ?3 ORDER BY utc LIMIT ?4)"
            " UNION ALL SELECT * FROM (SELECT station, day, utc, is_shared FROM bursts"
            " WHERE hex = ?1 AND utc < ?2 AND utc >= ?2 - ?3 ORDER BY utc DESC LIMIT ?4)",
            "tddi", own->hex, own->utc_s, reach_s, (int64_t)MOST_COUNTERPARTS);
        while (sql_next_row(inquiry->sql, row)) {
            const char *station = sql_text_at(row, 0);
            const struct pair pair = {hash_text(station) + sql_count_at(row, 1),
                                      sql_number_at(row, 2), own->utc_s - sql_number_at(row, 2), i,
                                      sql_count_at(row, 3) != 0};
            if (strcmp(station, inquiry->station) != 0) {
                BUFFER_ADD(&inquiry->pairs, &pair);
            }
        }
    }
}

static int by_witness_and_lead(const void *a, const void *b)
{
    const struct pair *first = a;
    const struct pair *second = b;
    return first->witness != second->witness
               ? (first->witness > second->witness) - (first->witness < second->witness)
               : (first->ahead_s > second->ahead_s) - (first->ahead_s < second->ahead_s);
}

static bool is_better(const struct alignment *alignment, const struct alignment *best)
{
    return alignment->count != best->count ? alignment->count > best->count
           : alignment->is_shared != best->is_shared
               ? alignment->is_shared
               : fabs(alignment->first->ahead_s) < fabs(best->first->ahead_s);
}

/* The best within the reach. It points into the inquiry's pairs, or to NULL if there is none. */
static struct alignment align(struct inquiry *inquiry, double reach_s)
{
    struct alignment best = {.first = NULL};
    gather_pairs(inquiry, reach_s);
    struct pair *pairs = BUFFER_ITEMS(&inquiry->pairs, struct pair);
    const size_t count = BUFFER_COUNT(&inquiry->pairs, struct pair);
    if (count > 0) {
        qsort(pairs, count, sizeof *pairs, by_witness_and_lead);
    }
    for (size_t start = 0, end = 0; start < count; start = end) {
        while (end < count && pairs[end].witness == pairs[start].witness) {
            end++;
        }
        for (const struct pair *first = pairs + start; first < pairs + end; first++) {
            struct alignment alignment = {
                .first = first, .witness_pairs = end - start, .is_shared = true};
            for (const struct pair *pair = first;
                 pair < pairs + end && pair->ahead_s <= first->ahead_s + 2 * MATCH_S; pair++) {
                alignment.own_bursts |= UINT64_C(1) << pair->own;
                alignment.is_shared &= pair->is_shared;
            }
            alignment.count = (unsigned)__builtin_popcountll(alignment.own_bursts);
            best = best.first == NULL || is_better(&alignment, &best) ? alignment : best;
        }
    }
    return best;
}

/* How many such alignments chance would give. There are as many to try as there are pairs, less
 * those that are the same one, times the ways to choose its other bursts. Each further burst must
 * then match by chance, unless a steady period makes it match. */
static double chance_alignments(const struct inquiry *inquiry, const struct alignment *alignment)
{
    double expected = (double)alignment->witness_pairs / alignment->count;
    const struct own_burst *before = NULL;
    double gap_before_s = NAN;
    for (unsigned i = 0, chosen = 0; i < inquiry->own_count; i++) {
        const struct own_burst *burst = &inquiry->own[i];
        if ((alignment->own_bursts >> i & 1U) == 0) {
            continue;
        }
        if (before != NULL) {
            const double gap_s = burst->utc_s - before->utc_s;
            const bool is_steady = gap_s < LEAST_SCATTERED_GAP_S ||
                                   fabs(remainder(gap_s, PERIOD_STEP_S)) <= MATCH_S ||
                                   fabs(gap_s - gap_before_s) <= MATCH_S;
            const bool is_new_message = strcmp(burst->hex, before->hex) != 0;
            chosen++;
            expected *= (double)(inquiry->own_count - chosen) / chosen *
                        (is_steady && !is_new_message ? 1 : CHANCE_OF_A_MATCH);
            gap_before_s = gap_s;
        }
        before = burst;
    }
    return expected;
}

/* No beacon sends two bursts so close together. */
static bool breaks_schedule(const struct inquiry *inquiry, const struct alignment *alignment)
{
    const double least_period_s = inquiry->own[alignment->first->own].least_period_s;
    return fabs(alignment->first->ahead_s) < least_period_s - SAME_BY_CLOCKS_S &&
           (alignment->count > 1 || alignment->is_shared);
}

static void correct(const struct inquiry *inquiry, const struct pair *pair)
{
    struct sql *sql = inquiry->sql;
    sql_run(sql,
            "INSERT INTO clocks SELECT ?1, ?2, ?3, station FROM bursts WHERE hex = ?4 AND utc = ?5 "
            "AND station != ?1 ORDER BY station LIMIT 1",
            "tidtd", inquiry->station, inquiry->day, pair->ahead_s, inquiry->own[pair->own].hex,
            pair->witness_utc_s);
    sql_run(sql, "UPDATE bursts SET utc = utc - ? WHERE station = ? AND day = ?", "dti",
            pair->ahead_s, inquiry->station, inquiry->day);
    const double from_s = (double)inquiry->day * SECONDS_PER_DAY - pair->ahead_s;
    mark_shared(sql, from_s, from_s + SECONDS_PER_DAY);
}

static void judge(const struct inquiry *inquiry, const struct alignment *alignment)
{
    const double ahead_s = alignment->first->ahead_s;
    if (fabs(ahead_s) <= SAME_BY_CLOCKS_S) {
        return;
    }
    if (breaks_schedule(inquiry, alignment) ||
        chance_alignments(inquiry, alignment) < TOLERATED_CHANCE) {
        correct(inquiry, alignment->first);
    } else if (alignment->is_shared && alignment->count == inquiry->own_count &&
               alignment->witness_pairs <= (size_t)alignment->count * alignment->count) {
        struct buffer lead = {0};
        duration_format(&lead, fabs(ahead_s));
        notice("station %s: its clock may be %s %s the others', or it heard other bursts than "
               "they; its times are left as they are",
               inquiry->station, buffer_text(&lead), ahead_s > 0 ? "ahead of" : "behind");
        buffer_free(&lead);
    }
}

static void inquire(struct sql *sql, const char *station, int64_t day)
{
    if (sql_run(sql, "SELECT avg(is_shared) >= ? FROM bursts WHERE station = ? AND day = ?", "dti",
                TRUSTED_SHARE, station, day) != 0) {
        return;
    }
    struct inquiry inquiry = {.sql = sql, .station = station, .day = day};
    gather_own(&inquiry);
    /* Most suspects only hear more or less than the others, which their nearest pairs show at once.
     */
    struct alignment alignment = align(&inquiry, SAME_BY_CLOCKS_S);
    if (alignment.first == NULL || chance_alignments(&inquiry, &alignment) >= TOLERATED_CHANCE) {
        alignment = align(&inquiry, INFINITY);
    }
    if (alignment.first != NULL) {
        judge(&inquiry, &alignment);
    }
    buffer_free(&inquiry.pairs);
}

void archive_find_clocks(struct sql *sql)
{
    sql_run(sql,
            "DELETE FROM bursts WHERE hex IN (SELECT hex FROM bursts GROUP BY hex HAVING "
            "min(station) = max(station))",
            "");
    sql_run(sql, "CREATE INDEX bursts_by_hex ON bursts (hex, utc)", "");
    sql_run(sql, "CREATE INDEX bursts_by_station ON bursts (station, day)", "");
    sql_run(sql, "CREATE INDEX bursts_by_time ON bursts (utc)", "");
    mark_shared(sql, -INFINITY, INFINITY);
    sql_run(sql,
            "CREATE TABLE suspects AS SELECT station, day FROM bursts GROUP BY station, day HAVING "
            "avg(is_shared) < ?",
            "d", TRUSTED_SHARE);
    sqlite3_stmt *row =
        sql_prepare(sql, "SELECT station, day FROM suspects ORDER BY station DESC, day", "");
    while (sql_next_row(sql, row)) {
        inquire(sql, sql_text_at(row, 0), sqlite3_column_int64(row, 1));
    }
}
