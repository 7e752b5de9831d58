#include "decoder/position.h"

#include <math.h>

#define METRES_PER_ARCSEC (1852.0 / 60)

enum { SECONDS_BITS = 4 }; /* of an offset */

static const struct {
    const char *name;
    unsigned degree_bits;
    double limit_deg;
    char hemispheres[2];
} axes[AXES] = {
    [LATITUDE] = {"latitude", 7, 90, {'N', 'S'}},
    [LONGITUDE] = {"longitude", 8, 180, {'E', 'W'}},
};

static enum axis next_axis(const struct angle *angles)
{
    return angles[LATITUDE].state == POSITION_NOT_SENT ? LATITUDE : LONGITUDE;
}

void decode_coordinate(struct decoding *d)
{
    const enum axis axis = next_axis(d->coordinates);
    const bool negative = d->message->bits[d->row->first_bit] != 0;
    const uint64_t magnitude = d->raw & ONES(d->width - 1);
    /* T.018 Table 3.1 gives the default a second meaning, with the other hemisphere. */
    if (magnitude == d->field->fixed && (!negative || d->message->generation == GENERATION_SGB)) {
        d->coordinates[axis] = (struct angle){
            .state = negative ? POSITION_NO_RECEIVER : POSITION_NO_FIX, .row = d->row};
        explain(d,
                negative ? "Default: the beacon cannot encode a position" : "Default: no position");
        return;
    }
    const unsigned fraction_bits = d->width - 1 - axes[axis].degree_bits;
    const int degrees = (int)(magnitude >> fraction_bits);
    const double fraction_deg = (double)(magnitude & ONES(fraction_bits)) / d->field->steps_per_deg;
    const double magnitude_deg = degrees + fraction_deg;
    const char hemisphere = axes[axis].hemispheres[negative];
    const bool valid = fraction_deg < 1 && magnitude_deg <= axes[axis].limit_deg;
    d->coordinates[axis] =
        (struct angle){valid ? POSITION_FINE : POSITION_INVALID, negative, magnitude_deg, d->row};
    if (valid) {
        explain(d, "%.5f %c", magnitude_deg, hemisphere);
        return;
    }
    explain(d, "%d degrees %.4g minutes %c, which is impossible", degrees, fraction_deg * 60,
            hemisphere);
    FLAG_ERROR(d, FINDING_IMPOSSIBLE_POSITION, "%d degrees %.4g minutes is not a %s", degrees,
               fraction_deg * 60, axes[axis].name);
}

void decode_offset(struct decoding *d)
{
    enum { MAX_MINUTES = 30 };
    struct angle *offset = &d->offsets[next_axis(d->offsets)];
    const bool negative = d->message->bits[d->row->first_bit] == 0;
    const unsigned minutes = (unsigned)((d->raw & ONES(d->width - 1)) >> SECONDS_BITS);
    const unsigned seconds = 4 * (unsigned)(d->raw & ONES(SECONDS_BITS));
    *offset = (struct angle){POSITION_FINE, negative, minutes / 60.0 + seconds / 3600.0, d->row};
    if (!negative && minutes == 0 && seconds == 60) {
        offset->state = POSITION_NO_FIX;
        explain(d, "Default: no offset");
        return;
    }
    explain(d, "%c%u minutes %u seconds", negative ? '-' : '+', minutes, seconds);
    if (minutes > MAX_MINUTES) {
        offset->state = POSITION_INVALID;
        FLAG_ERROR(d, FINDING_IMPOSSIBLE_POSITION,
                   "an offset of %u minutes %u seconds is out of range", minutes, seconds);
    } else if (seconds == 60) {
        /* Real beacons round up to it, and do not carry. */
        FLAG_WARNING(d, FINDING_OUT_OF_RANGE,
                     "an offset should have at most 56 seconds; 60 are taken as a minute");
    }
}

/* NAN where none is given, and after a fault. */
static double wanted_deg(struct decoding *d, enum axis axis)
{
    const struct named_value *value = description_find(d->encoding->wanted, axes[axis].name);
    if (value == NULL) {
        return NAN;
    }
    if (fabs(value->number) <= axes[axis].limit_deg) {
        return value->number;
    }
    add_fault(d->encoding, "%s must be a number from -%g to %g, not '%s'", value->key,
              axes[axis].limit_deg, axes[axis].limit_deg, value->text);
    return NAN;
}

uint64_t encode_coordinate(struct decoding *d)
{
    const enum axis axis = next_axis(d->coordinates);
    const double angle_deg = wanted_deg(d, axis);
    const bool no_receiver =
        d->message->generation == GENERATION_SGB &&
        description_says(d->encoding->wanted, "position_status", "no_receiver");
    const uint64_t sign = (uint64_t)(angle_deg < 0 || no_receiver) << (d->width - 1);
    if (isnan(angle_deg)) {
        return sign | d->field->fixed;
    }
    const unsigned fraction_bits = d->width - 1 - axes[axis].degree_bits;
    const uint64_t per_deg = d->field->steps_per_deg;
    const uint64_t steps = (uint64_t)llround(fabs(angle_deg) * (double)per_deg);
    return sign | steps / per_deg << fraction_bits | steps % per_deg;
}

uint64_t encode_offset(struct decoding *d)
{
    enum { STEP_ARCSEC = 4, STEPS_PER_MINUTE = 15 };
    const enum axis axis = next_axis(d->offsets);
    const uint64_t plus = UINT64_C(1) << (d->width - 1);
    const double offset_deg = fabs(wanted_deg(d, axis)) - d->coordinates[axis].magnitude_deg;
    if (isnan(offset_deg) || description_says(d->encoding->wanted, "position_status", "coarse")) {
        return plus | ONES(SECONDS_BITS);
    }
    const uint64_t steps = (uint64_t)llround(fabs(offset_deg) * 3600 / STEP_ARCSEC);
    return (offset_deg > 0 || steps == 0 ? plus : 0) |
           steps / STEPS_PER_MINUTE << (unsigned)SECONDS_BITS | steps % STEPS_PER_MINUTE;
}

static void flag_pair(struct decoding *d, const struct angle *pair, enum severity severity,
                      const char *text)
{
    flag_bits(d->message, severity, pair[LATITUDE].row->first_bit, pair[LONGITUDE].row->last_bit,
              FINDING_IMPOSSIBLE_POSITION, "%s", text);
}

static enum position_status joint_state(struct decoding *d, const struct angle *pair)
{
    if (pair[LATITUDE].state == pair[LONGITUDE].state) {
        return pair[LATITUDE].state;
    }
    if (pair[LATITUDE].state != POSITION_INVALID && pair[LONGITUDE].state != POSITION_INVALID) {
        flag_pair(d, pair, SEVERITY_ERROR,
                  "latitude and longitude should have the same default, or neither have one");
    }
    return POSITION_INVALID;
}

static double signed_deg(const struct angle *angle, double offset_deg)
{
    /* T.001 A3.3.1: an offset adds to the magnitude, whatever the hemisphere. */
    const double magnitude_deg = angle->magnitude_deg + offset_deg;
    return angle->negative && magnitude_deg != 0 ? -magnitude_deg : magnitude_deg;
}

static void set_precision(struct position *position, enum position_status status,
                          double uncertainty_arcsec)
{
    position->status = status;
    position->uncertainty_arcsec = uncertainty_arcsec;
    position->uncertainty_m = uncertainty_arcsec * METRES_PER_ARCSEC;
}

void finish_position(struct decoding *d, double uncertainty_arcsec)
{
    struct position *position = &d->message->position;
    position->status = joint_state(d, d->coordinates);
    if (position->status == POSITION_FINE) {
        position->latitude_deg = signed_deg(&d->coordinates[LATITUDE], 0);
        position->longitude_deg = signed_deg(&d->coordinates[LONGITUDE], 0);
        set_precision(position, POSITION_FINE, uncertainty_arcsec);
    }
}

void finish_offset_position(struct decoding *d, double coarse_uncertainty_arcsec)
{
    struct position *position = &d->message->position;
    finish_position(d, coarse_uncertainty_arcsec);
    const bool has_offsets = joint_state(d, d->offsets) == POSITION_FINE;
    if (position->status != POSITION_FINE) {
        if (has_offsets && position->status == POSITION_NO_FIX) {
            flag_pair(d, d->offsets, SEVERITY_WARNING,
                      "there are offsets, but no position to add them to");
        }
        return;
    }
    position->status = POSITION_COARSE;
    if (!has_offsets) {
        return;
    }
    const double latitude_deg =
        signed_deg(&d->coordinates[LATITUDE], signed_deg(&d->offsets[LATITUDE], 0));
    const double longitude_deg =
        signed_deg(&d->coordinates[LONGITUDE], signed_deg(&d->offsets[LONGITUDE], 0));
    if (fabs(latitude_deg) > axes[LATITUDE].limit_deg) {
        flag_pair(d, d->offsets, SEVERITY_ERROR, "the offset leads past the pole");
        return;
    }
    position->latitude_deg = latitude_deg;
    position->longitude_deg = remainder(longitude_deg, 360); /* an offset can cross 180 degrees */
    set_precision(position, POSITION_FINE, UNCERTAINTY_OFFSET_ARCSEC);
}
