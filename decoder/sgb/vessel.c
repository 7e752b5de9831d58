/* The vessel ID: T.018 Table 3.1, bits 91 to 137. */
#include "decoder/identity.h"
#include "decoder/sgb/sgb.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum vessel_id_type {
    VESSEL_NONE,
    VESSEL_MMSI,
    VESSEL_CALL_SIGN,
    VESSEL_REGISTRATION,
    VESSEL_ADDRESS,
    VESSEL_OPERATOR,
    VESSEL_SPARE,
    VESSEL_SYSTEM_TESTING,
    VESSEL_TYPES,
};

enum { NO_MMSI = 111111, MAX_MMSI = 999999999, NO_AIS = 10922, MAX_AIS = 9999 };

static const struct {
    const char *key;
    const char *meaning;
} types[VESSEL_TYPES] = {
    [VESSEL_NONE] = {"none", "No aircraft or maritime identity"},
    [VESSEL_MMSI] = {"mmsi", "MMSI"},
    [VESSEL_CALL_SIGN] = {"call_sign", "Radio call sign"},
    [VESSEL_REGISTRATION] = {"aircraft_registration", "Aircraft registration"},
    [VESSEL_ADDRESS] = {"aircraft_address", "Aircraft address"},
    [VESSEL_OPERATOR] = {"aircraft_operator", "Aircraft operator and serial number"},
    [VESSEL_SPARE] = {"spare", NULL},
    [VESSEL_SYSTEM_TESTING] = {"system_testing", "Reserved for system testing"},
};

void decode_vessel_id_type(struct decoding *d)
{
    explain_code(d, types[d->raw].meaning);
    set_text(d, types[d->raw].key);
    if (d->raw == VESSEL_SYSTEM_TESTING && !d->message->test_coded) {
        FLAG_ERROR(d, FINDING_FORBIDDEN_COMBINATION,
                   "vessel ID type 111 needs the test protocol flag");
    }
}

static void decode_mmsi(struct decoding *d)
{
    struct identity *identity = &d->message->identity;
    const unsigned mmsi = (unsigned)d->raw;
    if (mmsi == NO_MMSI) {
        explain(d, "Default: none");
    } else if (mmsi > MAX_MMSI) {
        explain(d, "%u, out of range", mmsi);
        FLAG_ERROR(d, FINDING_OUT_OF_RANGE, "%u has too many digits for an MMSI", mmsi);
    } else {
        snprintf(identity->mmsi, sizeof identity->mmsi, "%09u", mmsi);
        explain(d, "%s", identity->mmsi);
    }
}

static void decode_ais(struct decoding *d)
{
    struct identity *identity = &d->message->identity;
    const unsigned digits = (unsigned)d->raw;
    if (digits == NO_AIS) {
        explain(d, "Default: none");
    } else if (digits > MAX_AIS) {
        explain(d, "%u, out of range", digits);
        FLAG_ERROR(d, FINDING_OUT_OF_RANGE,
                   "%u cannot be the last four digits of an EPIRB-AIS identity", digits);
    } else {
        snprintf(identity->ais_mmsi, sizeof identity->ais_mmsi, "974??%04u", digits);
        explain(d, "%s; the maker's two digits are not sent", identity->ais_mmsi);
    }
}

static void decode_operator_if_any(struct decoding *d)
{
    if (d->raw == 0) {
        explain(d, "Not given");
    } else {
        decode_optional_operator(d);
    }
}

/* Most types have the name of the key that they carry. */
uint64_t encode_vessel_id_type(struct decoding *d)
{
    uint64_t type = VESSEL_MMSI;
    while (type <= VESSEL_OPERATOR && !is_given(d, types[type].key)) {
        type++;
    }
    if (type > VESSEL_OPERATOR) {
        type = is_given(d, "ais_mmsi") ? VESSEL_MMSI : VESSEL_NONE;
    }
    return search_codes(d, type);
}

static uint64_t encode_mmsi(struct decoding *d)
{
    return optional_value(d) != NULL ? digits_of(d, optional_value(d), 9) : NO_MMSI;
}

static uint64_t encode_ais(struct decoding *d)
{
    const struct named_value *value = optional_value(d);
    if (value == NULL) {
        return NO_AIS;
    }
    const char *text = value->text;
    if (strlen(text) == 9 && strncmp(text, "974", 3) == 0 && strspn(text + 5, "0123456789") == 4) {
        return strtoull(text + 5, NULL, 10);
    }
    add_fault(d->encoding, "ais_mmsi must have nine digits, and begin with 974");
    return NO_AIS;
}

static uint64_t encode_operator_if_any(struct decoding *d)
{
    return optional_value(d) != NULL ? encode_operator(d) : 0;
}

void sgb_decode_vessel_id(struct decoding *d)
{
    static const struct field type = {91, 93, VESSEL_ID_TYPE};
    static const struct field layouts[VESSEL_TYPES][4] = {
        [VESSEL_NONE] = {{94, 137, "Vessel ID (national use)", decode_opaque,
                          .key = "vessel_id_data"}},
        [VESSEL_MMSI] = {{94, 123, "MMSI", decode_mmsi, FROM("mmsi", encode_mmsi)},
                         {124, 137, "EPIRB-AIS identity", decode_ais,
                          FROM("ais_mmsi", encode_ais)}},
        [VESSEL_CALL_SIGN] = {{94, 135, "Radio call sign", decode_baudot, INTO(identity.call_sign),
                               FROM("call_sign", encode_text_at_left)},
                              {136, 137, "Spare", decode_spare, .fixed = 0}},
        [VESSEL_REGISTRATION] = {{94, 135, REGISTRATION},
                                 {136, 137, "Spare", decode_spare, .fixed = 0}},
        [VESSEL_ADDRESS] = {{94, 117, AIRCRAFT_ADDRESS},
                            {118, 132, "Aircraft operator", decode_operator_if_any,
                             FROM("aircraft_operator", encode_operator_if_any)},
                            {133, 137, "Spare", decode_spare, .fixed = 0}},
        [VESSEL_OPERATOR] = {{94, 108, OPERATOR(decode_operator)},
                             {109, 120, OPERATOR_SERIAL},
                             {121, 137, "Spare", decode_spare, .fixed = ONES(17)}},
        [VESSEL_SPARE] = {{94, 137, "Vessel ID", decode_opaque, .key = "vessel_id_data"}},
        [VESSEL_SYSTEM_TESTING] = {{94, 137, "System testing data", decode_opaque,
                                    .key = "vessel_id_data"}},
    };
    decode_field(d, &type);
    decode_fields(d, layouts[d->raw]);
}
