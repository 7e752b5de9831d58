#include "locate/sky/search.h"

#include <string.h>

enum {
    PLACES = 12000,
    ANCHORS = 3, /* so two of the surest copies may be false */
};

/* A step of the beacon lengthens one path by at most as much as it shortens another. */
#define DELAY_GATE_S (2 * SEARCH_REACH_M / LIGHT_M_PER_S)
/* It turns each line of sight, which shifts a copy by up to 0.2 Hz for each kilometre. */
#define REST_GATE_HZ (2 * SEARCH_REACH_M * 0.2e-3)
/* An airliner's own speed shifts each by up to 350 Hz. */
#define FLIGHT_GATE_HZ (REST_GATE_HZ + 700)
/* Two places this near, with the same satellites, lead to one solution. */
#define SAME_LEAD_M (3 * SEARCH_REACH_M)

/* The copies that a beacon at one place would give. */
struct forecast {
    struct lead lead; /* with no matching yet */
    size_t count;
    short satellites[SIGHT_MAX_SATELLITES];
    struct arrival_of_copy arrivals[SIGHT_MAX_SATELLITES];
};

static void offer(struct leads *leads, const struct lead *lead)
{
    struct lead *items = leads->items;
    if (leads->count == MAX_LEADS && lead->merit <= items[MAX_LEADS - 1].merit) {
        return;
    }
    size_t place = 0;
    while (place < leads->count &&
           !(memcmp(&items[place].matching, &lead->matching, sizeof lead->matching) == 0 &&
             distance_between(items[place].point, lead->point) < SAME_LEAD_M)) {
        place++;
    }
    if (place < leads->count && items[place].merit >= lead->merit) {
        return;
    }
    place -= place == MAX_LEADS;
    leads->count += place == leads->count;
    for (; place > 0 && items[place - 1].merit < lead->merit; place--) {
        items[place] = items[place - 1];
    }
    items[place] = *lead;
}

/* Takes the copy `anchor` to be the forecast's `first`, and matches the later ones. A copy that
 * only a beacon in flight could give is worth less. */
static struct lead match_from(const struct sky_reception *reception,
                              const struct forecast *forecast, size_t anchor, size_t first,
                              double gate_hz)
{
    const double epoch_s = reception->copies[anchor].delay_s - forecast->arrivals[first].delay_s;
    const double carrier_hz =
        reception->copies[anchor].frequency_hz - forecast->arrivals[first].frequency_hz;
    struct lead lead = forecast->lead;
    uint64_t taken = UINT64_C(1) << first;
    lead.matching.satellites[anchor] = forecast->satellites[first];
    lead.count = 1;
    for (size_t copy = anchor + 1; copy < reception->copy_count; copy++) {
        double best = 0;
        size_t chosen = 0;
        for (size_t i = 0; i < forecast->count; i++) {
            const double late_s =
                reception->copies[copy].delay_s - epoch_s - forecast->arrivals[i].delay_s;
            if (fabs(late_s) > DELAY_GATE_S) {
                continue;
            }
            const double off_hz = fabs(reception->copies[copy].frequency_hz - carrier_hz -
                                       forecast->arrivals[i].frequency_hz);
            const double merit =
                1 - 0.2 * fabs(late_s) / DELAY_GATE_S - 0.2 * fmin(off_hz / REST_GATE_HZ, 1.5);
            if (off_hz <= gate_hz && merit > best && (taken >> i & 1U) == 0) {
                best = merit;
                chosen = i;
            }
        }
        if (best > 0) {
            taken |= UINT64_C(1) << chosen;
            lead.matching.satellites[copy] = forecast->satellites[chosen];
            lead.merit += best;
            lead.count++;
        }
    }
    return lead;
}

/* Two copies of a beacon in flight fit all along a line, so that takes three. */
static void try_place(const struct sky_reception *reception, const struct forecast *forecast,
                      struct leads *leads)
{
    for (size_t anchor = 0; anchor < ANCHORS && anchor + 1 < reception->copy_count; anchor++) {
        for (size_t first = 0; first < forecast->count; first++) {
            const struct lead flying =
                match_from(reception, forecast, anchor, first, FLIGHT_GATE_HZ);
            if (flying.count < 2) {
                continue;
            }
            const struct lead resting =
                match_from(reception, forecast, anchor, first, REST_GATE_HZ);
            if (resting.count >= 2) {
                offer(leads, &resting);
            }
            if (flying.count >= 3 && flying.count > resting.count) {
                offer(leads, &flying);
            }
        }
    }
}

/* The places lie on a Fibonacci spiral, which spaces them evenly. */
void search_globe(const struct sight *sight, struct leads *leads)
{
    const struct sky_reception *reception = sight->reception;
    const double golden_angle_deg = 180 * (3 - sqrt(5));
    struct forecast forecast = {.lead.matching = matching_none()};
    leads->count = 0;
    for (int i = 0; i < PLACES; i++) {
        forecast.lead.place = (struct place){asin((2.0 * i + 1) / PLACES - 1) / RAD_PER_DEG,
                                             fmod(i * golden_angle_deg, 360) - 180};
        const struct horizon horizon = horizon_at(forecast.lead.place);
        forecast.lead.point = horizon.origin;
        forecast.count = 0;
        for (size_t k = 0; k < sight->count; k++) {
            const struct seen_satellite *seen = &sight->satellites[k];
            const struct leg up = leg_between(horizon.origin, horizon.up, &seen->motion);
            if (up.sin_elevation >= LOWEST_BEACON_SINE) {
                forecast.satellites[forecast.count] = (short)k;
                forecast.arrivals[forecast.count++] =
                    path_arrival(&up, &seen->down, reception->sent_hz, reception->translation_hz);
            }
        }
        if (forecast.count >= 2) {
            try_place(reception, &forecast, leads);
        }
    }
}
