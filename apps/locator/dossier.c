#include "apps/locator/dossier.h"

#include "decoder/schedule.h"

#include <string.h>

/* A beacon that drifts has left older evidence behind, and an orbit's error has changed. */
#define EVIDENCE_LASTS_S 7200.0
/* A station's own speed shifts each copy by 5 Hz for each metre a second. A receiver of GNSS that
 * stands still shows up to this. */
#define STANDSTILL_M_PER_S 0.5
/* Further from where it was heard, a station would not hear it anyway. */
#define EARSHOT_M 150e3

enum { MAX_SITES = 256, MAX_BURSTS = 256, MAX_BEARINGS = 128, LATEST_KEPT = 8 };

void dossier_free(struct dossier *dossier)
{
    buffer_free(&dossier->relayed);
    buffer_free(&dossier->sites);
    buffer_free(&dossier->bursts);
    buffer_free(&dossier->bearings);
    *dossier = (struct dossier){.beacon = 0};
}

static void remove_item(struct buffer *items, size_t index, size_t size)
{
    memmove(items->data + index * size, items->data + (index + 1) * size,
            items->length - (index + 1) * size);
    buffer_truncate(items, items->length - size);
}

const char *dossier_lack_of(const struct record *record)
{
    if (isnan(record->station.latitude_deg)) {
        return CANNOT_LOCATE "the station's place is not known; give --station LAT,LON";
    }
    if (isnan(record->time.utc_s)) {
        return CANNOT_LOCATE "the bursts have no UTC; set the clock, or give a capture's --start";
    }
    if (record->fix.speed_m_per_s > STANDSTILL_M_PER_S) {
        return CANNOT_LOCATE "the station is moving, which shifts every copy's frequency";
    }
    return satellite_constellation(record->downlink.satellite) == CONSTELLATION_OTHER
               ? CANNOT_LOCATE "that needs --satellite galileo, beidou or glonass"
               : NULL;
}

static struct sky_reception sky_reception_of(const struct record *record)
{
    const struct frame *frame = record->frame;
    const enum satellite satellite = record->downlink.satellite;
    const double shift_hz = satellite_band_hz(satellite) - satellite_band_hz(SATELLITE_NONE);
    /* A converter may have moved the whole downlink. */
    const double heard_shift_hz = downlink_shift_hz(record->downlink);
    struct sky_reception reception = {.station = record->time.station,
                                      .place = record->station,
                                      .utc_s = record->time.utc_s + fmax(frame->duration_s, 0) / 2,
                                      .utc_uncertainty_s = record->time.quality.uncertainty_s,
                                      .constellation = satellite_constellation(satellite),
                                      .translation_hz = shift_hz,
                                      .sent_hz =
                                          frame->copies[0].frequency_hz -
                                          (isnan(heard_shift_hz) ? shift_hz : heard_shift_hz)};
    for (const struct copy *heard = frame->copies; heard < frame->copies + frame->copy_count;
         heard++) {
        struct sky_copy copy = {heard->delay_s, heard->frequency_hz, heard->time_sigma_s,
                                heard->frequency_sigma_hz};
        sky_copy_assume_sigmas(&copy, frame->generation == GENERATION_SGB, heard->cn0_dbhz);
        if (!isnan(copy.frequency_hz)) {
            reception.copies[reception.copy_count++] = copy;
        }
    }
    return reception;
}

/* The one that is missed least: its neighbours in time are close, and it has few copies. */
static size_t most_dispensable(const struct sky_reception *list, size_t count)
{
    size_t least = 0;
    double least_worth = list[count - 1].utc_s - list[0].utc_s > EVIDENCE_LASTS_S ? -1 : INFINITY;
    for (size_t i = 1; i + LATEST_KEPT < count; i++) {
        const double worth =
            (list[i + 1].utc_s - list[i - 1].utc_s) * (double)(list[i].copy_count - 1);
        if (worth < least_worth) {
            least_worth = worth;
            least = i;
        }
    }
    return least;
}

static enum worth add_copies(struct dossier *dossier, const struct record *record,
                             const char **lack)
{
    const struct sky_reception reception = sky_reception_of(record);
    if (reception.copy_count < 2 || (*lack = dossier_lack_of(record)) != NULL) {
        return WORTH_NOTHING;
    }
    struct buffer *relayed = &dossier->relayed;
    size_t place = BUFFER_COUNT(relayed, struct sky_reception);
    struct sky_reception *list = BUFFER_ITEMS(relayed, struct sky_reception);
    for (size_t i = 0; i < place; i++) {
        if (list[i].station == reception.station &&
            fabs(list[i].utc_s - reception.utc_s) < SAME_BY_CLOCKS_S) {
            return WORTH_NOTHING;
        }
    }
    while (place > 0 && list[place - 1].utc_s > reception.utc_s) {
        place--;
    }
    if (!BUFFER_INSERT(relayed, place, &reception)) {
        return WORTH_NOTHING;
    }
    list = BUFFER_ITEMS(relayed, struct sky_reception);
    for (size_t count = BUFFER_COUNT(relayed, struct sky_reception);
         count > SKY_MAX_RECEPTIONS || list[count - 1].utc_s - list[0].utc_s > EVIDENCE_LASTS_S;
         count--) {
        remove_item(relayed, most_dispensable(list, count), sizeof *list);
    }
    return WORTH_A_FIX;
}

static void add_burst(struct dossier *dossier, double clock_s)
{
    size_t place = BUFFER_COUNT(&dossier->bursts, double);
    const double *known = BUFFER_ITEMS(&dossier->bursts, const double);
    while (place > 0 && known[place - 1] > clock_s + SAME_BY_CLOCKS_S) {
        place--;
    }
    if (place > 0 && known[place - 1] >= clock_s - SAME_BY_CLOCKS_S) {
        return;
    }
    if (BUFFER_INSERT(&dossier->bursts, place, &clock_s) &&
        BUFFER_COUNT(&dossier->bursts, double) > MAX_BURSTS) {
        remove_item(&dossier->bursts, 0, sizeof clock_s);
    }
}

static bool share_site(const struct ground_level *a, const struct ground_level *b)
{
    return a->station == b->station &&
           course_between(a->place, b->place).distance_m < GROUND_SITE_M;
}

/* A bound says little beside a measurement. */
static void merge_level(struct ground_level *kept, const struct ground_level *heard)
{
    if (heard->kind == kept->kind) {
        kept->cn0_dbhz += (heard->cn0_dbhz - kept->cn0_dbhz) / ++kept->bursts;
    } else if (heard->kind == LEVEL_MEASURED) {
        *kept = *heard;
    }
}

static enum worth add_level(struct dossier *dossier, const struct record *record,
                            const struct listener *listener)
{
    const double clock_s = record->time.clock_s;
    add_burst(dossier, clock_s);
    if (listener == NULL || isnan(record->station.latitude_deg)) {
        return WORTH_NOTHING;
    }
    const struct history_entry entry = history_entry_of(record);
    const struct antenna_level antenna = history_level(&listener->reference, &entry);
    const struct ground_level level = {
        .station = record->time.station,
        .is_mobile = listener->is_mobile,
        .place = record->station,
        .kind = antenna.is_lower_bound || isnan(antenna.dbhz) ? LEVEL_AT_LEAST : LEVEL_MEASURED,
        .cn0_dbhz = antenna.dbhz,
        .bursts = 1};
    struct site *sites = BUFFER_ITEMS(&dossier->sites, struct site);
    const size_t count = BUFFER_COUNT(&dossier->sites, struct site);
    size_t oldest = 0;
    for (size_t i = 0; i < count; i++) {
        if (share_site(&sites[i].level, &level)) {
            merge_level(&sites[i].level, &level);
            sites[i].from_s = fmin(sites[i].from_s, clock_s);
            sites[i].until_s = fmax(sites[i].until_s, clock_s);
            return WORTH_A_REPEAT;
        }
        oldest = sites[i].until_s < sites[oldest].until_s ? i : oldest;
    }
    if (count == MAX_SITES) {
        remove_item(&dossier->sites, oldest, sizeof *sites);
    }
    BUFFER_ADD(&dossier->sites, (&(struct site){level, clock_s, clock_s}));
    return WORTH_A_PLACE;
}

enum worth dossier_add_frame(struct dossier *dossier, const struct record *record,
                             const struct listener *listener, const char **lack)
{
    const struct beacon *beacon = record->beacon;
    dossier->last_s =
        dossier->beacon != 0 ? fmax(dossier->last_s, record->time.clock_s) : record->time.clock_s;
    dossier->beacon = beacon->number;
    dossier->message = beacon->message;
    dossier->message.reception_doubtful =
        frame_is_doubtful(&beacon->latest.frame) ? ANSWER_YES : ANSWER_NO;
    dossier->period_s = schedule_next(&beacon->message,
                                      moment_age_s(&beacon->first_heard, &beacon->latest.time), NAN)
                            .period_s;
    const enum worth worth = record->frame->relayed ? add_copies(dossier, record, lack)
                                                    : add_level(dossier, record, listener);
    if (worth != WORTH_NOTHING) {
        dossier->latest = beacon->latest;
    }
    return worth;
}

void dossier_add_bearing(struct dossier *dossier, const struct record *record)
{
    const struct dated_bearing added = {record->bearing->line, record->time.clock_s};
    struct buffer *bearings = &dossier->bearings;
    dossier->last_s = dossier->beacon != 0 ? fmax(dossier->last_s, added.clock_s) : added.clock_s;
    for (size_t i = 0; i < BUFFER_COUNT(bearings, struct dated_bearing); i++) {
        const struct dated_bearing *known = BUFFER_ITEMS(bearings, struct dated_bearing) + i;
        /* It may come both in a log and in the file that the log had it from. */
        if (fabs(known->clock_s - added.clock_s) < 1 &&
            fabs(remainder(known->line.bearing_deg - added.line.bearing_deg, 360)) < 0.1 &&
            course_between(known->line.from, added.line.from).distance_m < 1) {
            return;
        }
    }
    if (dossier->latest.time.stream == 0 || added.clock_s > dossier->latest.time.clock_s) {
        dossier->latest.time = record->time;
    }
    BUFFER_ADD(bearings, &added);
    while (bearings->length > 0 && (BUFFER_COUNT(bearings, struct dated_bearing) > MAX_BEARINGS ||
                                    BUFFER_ITEMS(bearings, struct dated_bearing)->clock_s <
                                        added.clock_s - EVIDENCE_LASTS_S)) {
        remove_item(bearings, 0, sizeof added);
    }
}

/* A site stands for all the time between its bursts, and for any silence on that spot. */
static bool is_accounted_for(const struct dossier *dossier, const struct ground_level *silence,
                             double clock_s)
{
    const struct site *sites = BUFFER_ITEMS(&dossier->sites, const struct site);
    for (size_t i = 0; i < BUFFER_COUNT(&dossier->sites, struct site); i++) {
        if (sites[i].level.station == silence->station &&
            ((clock_s >= sites[i].from_s - SAME_BY_CLOCKS_S &&
              clock_s <= sites[i].until_s + SAME_BY_CLOCKS_S) ||
             share_site(&sites[i].level, silence))) {
            return true;
        }
    }
    return false;
}

static void add_silence(const struct dossier *dossier, const struct listener *listener,
                        double clock_s, struct buffer *levels)
{
    const struct ground_level silence = {.station = listener->station,
                                         .is_mobile = listener->is_mobile,
                                         .place = listener_place_at(listener, clock_s),
                                         .kind = LEVEL_UNHEARD,
                                         .cn0_dbhz = NAN,
                                         .bursts = 1};
    struct ground_level *first = BUFFER_ITEMS(levels, struct ground_level);
    struct ground_level *last = first + BUFFER_COUNT(levels, struct ground_level) - 1;
    if (isnan(silence.place.latitude_deg) || is_accounted_for(dossier, &silence, clock_s)) {
        return;
    }
    if (last->kind == LEVEL_UNHEARD && share_site(last, &silence)) {
        last->bursts++;
    } else if (course_between(first->place, silence.place).distance_m < EARSHOT_M) {
        BUFFER_ADD(levels, &silence);
    }
}

/* Between two bursts that were heard, the beacon went on sending. Before the first and after the
 * last it may have been off. */
static void list_silences(const struct dossier *dossier, const struct listener *listener,
                          struct buffer *levels)
{
    enum { MOST_UNHEARD = 24 };
    const double *bursts = BUFFER_ITEMS(&dossier->bursts, const double);
    const size_t count = BUFFER_COUNT(&dossier->bursts, double);
    for (size_t i = 0; i < count; i++) {
        const double gap_s = i + 1 < count ? bursts[i + 1] - bursts[i] : 0;
        const double periods = round(gap_s / dossier->period_s);
        const int steps = periods >= 2 && periods <= MOST_UNHEARD ? (int)periods : 1;
        for (int step = 0; step < steps && bursts[i] >= dossier->last_s - EVIDENCE_LASTS_S;
             step++) {
            add_silence(dossier, listener, bursts[i] + gap_s * step / steps, levels);
        }
    }
}

void dossier_list_levels(const struct dossier *dossier, const struct listeners *listeners,
                         struct buffer *levels)
{
    for (size_t i = BUFFER_COUNT(&dossier->sites, struct site); i-- > 0;) {
        const struct site *site = BUFFER_ITEMS(&dossier->sites, const struct site) + i;
        if (site->until_s >= dossier->last_s - EVIDENCE_LASTS_S) {
            BUFFER_ADD(levels, &site->level);
        }
    }
    for (size_t i = 0; levels->length > 0 && i < BUFFER_COUNT(&listeners->list, struct listener);
         i++) {
        const struct listener *listener = BUFFER_ITEMS(&listeners->list, const struct listener) + i;
        const struct stay *stay = BUFFER_ITEMS(&listener->stays, const struct stay);
        /* Most of a large network is masts that are far away. */
        if (listener->stays.length > 0 &&
            (listener->is_mobile ||
             fabs(stay->place.latitude_deg -
                  BUFFER_ITEMS(levels, struct ground_level)->place.latitude_deg) *
                     RAD_PER_DEG * EQUATOR_RADIUS_M <
                 EARSHOT_M)) {
            list_silences(dossier, listener, levels);
        }
    }
}
