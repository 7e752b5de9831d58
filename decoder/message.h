/* One beacon message or beacon ID, decoded: T.001 Annex A (FGB) and T.018 section 3 (SGB).
 *
 * A message is a plain value that can be copied; its pointers lead only to constant strings.
 * What a message does not carry is ABSENT in an int, NAN in a double, "" in an array of
 * characters, NULL in a pointer, and the _UNKNOWN member of an enumeration. */
#pragma once

#include "decoder/air.h"
#include "decoder/registration.h"

#include <stdbool.h>
#include <stddef.h>

enum { ABSENT = -1 };
enum answer { ANSWER_UNKNOWN, ANSWER_NO, ANSWER_YES };

enum category {
    CATEGORY_DISTRESS,
    CATEGORY_SELF_TEST,
    CATEGORY_TEST, /* test-coded, even when it cancels */
    CATEGORY_SYSTEM,
    CATEGORY_CANCELLATION,
    CATEGORY_COUNT,
};

/* A user protocol in a long message is that protocol's user-location form. */
enum protocol {
    PROTOCOL_UNKNOWN, /* a spare or reserved code */
    PROTOCOL_MARITIME_USER,
    PROTOCOL_RADIO_CALL_SIGN_USER,
    PROTOCOL_AVIATION_USER,
    PROTOCOL_SERIAL_USER,
    PROTOCOL_TEST_USER,
    PROTOCOL_ORBITOGRAPHY,
    PROTOCOL_NATIONAL_USER,
    PROTOCOL_STANDARD_LOCATION,
    PROTOCOL_SHIP_SECURITY,
    PROTOCOL_NATIONAL_LOCATION,
    PROTOCOL_RLS_LOCATION,
    PROTOCOL_ELT_DT_LOCATION,
    PROTOCOL_SGB,
    PROTOCOL_COUNT,
};

enum beacon_type {
    BEACON_UNKNOWN,
    BEACON_ELT,
    BEACON_ELT_DT,
    BEACON_EPIRB,
    BEACON_PLB,
    BEACON_SSAS, /* ship security alert system */
    BEACON_SYSTEM,
    BEACON_TYPE_COUNT,
};

struct identity {
    char mmsi[10];     /* all nine digits */
    char ais_mmsi[10]; /* of an SGB's EPIRB-AIS: "974??" and four digits */
    char call_sign[8]; /* a character that is not in the Baudot table reads '?' */
    char aircraft_registration[8];
    char aircraft_address[7];     /* six hex digits */
    const char *aircraft_country; /* which holds that address */
    char n_number[N_NUMBER_SIZE]; /* follows from a United States address */
    char aircraft_operator[4];
    char beacon_number[3]; /* on its vessel or aircraft: "0" to "63", or a letter */
    int tac;               /* type approval certificate; for RLS, with its thousands */
    int national_rls_number;
    int serial_number;          /* of the beacon, or its national location ID */
    int operator_serial_number; /* given by the aircraft operator */
};

enum position_status {
    POSITION_NOT_SENT,    /* the protocol, or this part of a message, has no position */
    POSITION_NO_FIX,      /* the default bits */
    POSITION_NO_RECEIVER, /* an SGB that can never have a position */
    POSITION_INVALID,
    POSITION_COARSE, /* from an FGB's first field alone */
    POSITION_FINE,   /* all that the protocol can give */
};
enum position_source { SOURCE_UNKNOWN, SOURCE_EXTERNAL, SOURCE_INTERNAL };
enum freshness { FRESHNESS_UNKNOWN, FRESHNESS_OVER_60_S, FRESHNESS_2_TO_60_S, FRESHNESS_CURRENT };
enum gnss_fix { GNSS_UNKNOWN, GNSS_NO_FIX, GNSS_2D, GNSS_3D };

struct position {
    enum position_status status;
    double latitude_deg; /* numbers only when the status is coarse or fine */
    double longitude_deg;
    double uncertainty_arcsec; /* plus or minus, on each axis: A.002 message field 60 */
    double uncertainty_m;      /* the same along a meridian */
    enum position_source source;
    enum freshness freshness; /* FGB ELT(DT) */
    enum gnss_fix fix;        /* SGB, like the next three */
    int age_min;
    int time_of_day_s; /* UTC */
    double altitude_m;
    double altitude_min_m; /* an FGB ELT(DT) gives a band; an open end is NAN */
    double altitude_max_m;
};

enum homing {
    HOMING_UNKNOWN,
    HOMING_NONE,
    HOMING_121_5_MHZ,
    HOMING_SART,
    HOMING_OTHER,
    HOMING_NOT_121_5_MHZ, /* location protocols do not tell none from other */
    HOMING_ACTIVE,        /* an SGB does not say which signal */
};

enum activation {
    ACTIVATION_UNKNOWN,
    ACTIVATION_MANUAL_ONLY, /* short user protocols say how the beacon can be activated */
    ACTIVATION_MANUAL_OR_AUTOMATIC,
    ACTIVATION_MANUAL,    /* the others say how it was: by the user or crew */
    ACTIVATION_BY_BEACON, /* water, G-switch or deformation */
    ACTIVATION_EXTERNAL,  /* avionics */
};

enum deactivation { DEACTIVATION_UNKNOWN, DEACTIVATION_MANUAL, DEACTIVATION_EXTERNAL };
enum rls_provider { PROVIDER_UNKNOWN, PROVIDER_GALILEO, PROVIDER_GLONASS, PROVIDER_BDS };

/* The return link service. Type 1 is the automatic acknowledgement, and type 2 the manual one. */
struct return_link {
    enum answer enabled;
    enum rls_provider provider;
    enum answer type1_accepted;
    enum answer type2_accepted;
    enum answer type1_received;
    enum answer type2_received;
    enum answer two_way_acknowledged;
};

enum { ROW_BITS_SIZE = 64 };

/* One line of the bit table. The rows of a message cover its bits once each, in order. Bits are
 * numbered as in the message, except that an SGB's ID has its own numbers (T.018 Table 3.11).
 * The two bits that pad an SGB's hex have no numbers: their row has 0 for both. */
struct row {
    uint8_t first_bit;
    uint8_t last_bit;
    const char *label;
    const char *key; /* for a field that has no member in struct message; else NULL */
    int integer;     /* its value is this, or the text, or neither */
    char text[ROW_BITS_SIZE];
    char meaning[88];
};

/* The kinds of fault, which docs/json.md explains. */
enum finding_code {
    FINDING_BCH_FAILED,
    FINDING_DOUBTFUL_CORRECTION,
    FINDING_DOUBTFUL_RECEPTION,
    FINDING_INCOMPLETE,
    FINDING_FRAME_SYNC,
    FINDING_FIXED_BITS,
    FINDING_SPARE_BITS,
    FINDING_SPARE_PROTOCOL,
    FINDING_SPARE_CODE,
    FINDING_UNKNOWN_COUNTRY,
    FINDING_UNPROGRAMMED,
    FINDING_BAD_CHARACTER,
    FINDING_IMPOSSIBLE_POSITION,
    FINDING_OUT_OF_RANGE,
    FINDING_TAC_RANGE,
    FINDING_FORBIDDEN_COMBINATION,
    FINDING_OLD_SHORT_LOCATION,
    FINDING_POSITION_IN_ID,
    FINDING_PADDING,
    FINDING_MISALIGNED,
    FINDING_UNVERIFIED_CANCELLATION,
    FINDING_UNVERIFIED_BITS,
    FINDING_UNRELIABLE_ALERT,
};

enum severity { SEVERITY_WARNING, SEVERITY_ERROR };
struct finding {
    enum severity severity;
    enum finding_code code;
    uint8_t first_bit; /* 0 when it is about no bits in particular */
    uint8_t last_bit;
    char text[176]; /* one sentence, which names the bits */
};

/* What the message was made from. */
enum origin {
    ORIGIN_AIR, /* a received frame */
    ORIGIN_HEX, /* a whole message in hex */
    ORIGIN_ID,  /* a 15 or 23 Hex ID: who the beacon is, and nothing of an activation */
};

enum {
    MESSAGE_HEX_SIZE = 64,
    MESSAGE_ID_SIZE = 24,
    MESSAGE_MAX_ROWS = 32,
    MESSAGE_MAX_FINDINGS = 20,
    MESSAGE_MAX_CHANGED_BITS = 6,
};

struct message {
    enum origin origin;
    enum generation generation;
    enum mode mode;          /* normal when it is not known */
    bool mode_known;         /* false for an ID, and for FGB hex without a valid frame sync */
    bool is_long;            /* an FGB with its format flag set */
    bool complete;           /* false for an ID, and for a long FGB with no verified second field */
    bool tail_unverified;    /* a short FGB's bits 107 to 112 were unsure, and are not decoded */
    uint8_t bits[BITS_SIZE]; /* corrected */
    uint8_t pad;             /* the two bits before bit 1 in an SGB's hex */
    char hex[MESSAGE_HEX_SIZE]; /* 30 or 63 digits; "" for an ID */
    char hex_id[MESSAGE_ID_SIZE];
    char hex_id_15[16];
    char hex_id_checksum[CHECKSUM_SIZE];

    unsigned corrected_bits;
    uint8_t changed_bits[MESSAGE_MAX_CHANGED_BITS]; /* which, when the origin is hex */
    bool doubtful;                                  /* the correction may well be wrong */
    bool bch_failed;                      /* too many errors to correct: no field can be trusted */
    bool bch_computed;                    /* the hex came without its BCH */
    enum answer reception_doubtful;       /* as the record that had this hex says */
    char realigned_hex[MESSAGE_HEX_SIZE]; /* a sound reading of hex padded on the wrong side */

    enum category category;
    bool test_coded;
    bool unprogrammed;
    bool cancellation;            /* whatever the category */
    bool cancellation_unverified; /* it looks like one: no proof of an end, nor of a new start */

    int country_code;
    const char *country;
    enum protocol protocol;
    const char *protocol_name; /* in full, such as "Standard location, EPIRB with MMSI" */
    enum beacon_type beacon_type;
    enum answer float_free;
    struct identity identity;
    struct position position;
    enum homing homing;
    enum activation activation;
    enum deactivation deactivation;
    const char *emergency; /* the nature of distress, such as "sinking" */
    struct return_link rls;
    int rotating_field; /* SGB 0 to 15; for an FGB ELT(DT), the type of its rotating field */
    int elapsed_h;      /* since activation */
    int battery_min_percent;
    int battery_max_percent;

    size_t row_count;
    struct row rows[MESSAGE_MAX_ROWS];
    size_t finding_count;
    struct finding findings[MESSAGE_MAX_FINDINGS];
};

/* In a message's `hex`. */
enum { FGB_DIGITS = 30, SGB_DIGITS = 63 };

/* Bits 1 to 24, which the 30 digits of an FGB leave out. */
#define FGB_NORMAL_SYNC_HEX "FFFE2F"
#define FGB_SELF_TEST_SYNC_HEX "FFFED0"

/* Adds a finding about no bits in particular. The text is cut to fit. When the list is full, an
 * error takes the place of the last finding, and a warning gives NULL. */
struct finding *message_add_finding(struct message *message, enum severity severity,
                                    enum finding_code code, const char *text);

bool message_has_errors(const struct message *message);
bool message_has_position(const struct message *message);

/* The row with this JSON key, or NULL. */
const struct row *message_find_row(const struct message *message, const char *key);

/* A row's bits, as "0" and "1". */
void message_row_bits(const struct message *message, const struct row *row,
                      char text[ROW_BITS_SIZE]);

/* Names as the JSON has them, by value. That of an unknown value is NULL. */
extern const char *const generation_names[];
extern const char *const mode_names[];
extern const char *const category_names[];
extern const char *const protocol_keys[];
extern const char *const beacon_type_names[];
extern const char *const position_status_names[];
extern const char *const rls_provider_names[];
extern const char *const finding_code_names[];
const char *message_format_name(const struct message *message);
const char *message_bch_name(const struct message *message);
