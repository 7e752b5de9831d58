#include "decoder/encode.h"

#include "decoder/bch.h"
#include "decoder/bits.h"
#include "decoder/decode.h"
#include "decoder/fgb/fgb.h"
#include "decoder/field_encoders.h"
#include "decoder/sgb/sgb.h"

#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { MAX_FORMS = 16 };

/* What is known before any field is encoded: the bits that choose the layouts. */
struct form {
    uint8_t bits[BITS_SIZE];
};

struct job {
    struct description wanted;
    enum strictness strictness;
    enum protocol protocol;
    enum mode mode;
    bool is_id;
    size_t form_count;
    struct form forms[MAX_FORMS];
};

PRINTF(2) static bool refuse(struct refusal *refusal, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(refusal->text, sizeof refusal->text, format, arguments);
    va_end(arguments);
    return false;
}

static bool has(const struct job *job, const char *key)
{
    return description_find(&job->wanted, key) != NULL;
}

static bool says(const struct job *job, const char *key, const char *text)
{
    return description_says(&job->wanted, key, text);
}

static bool find_protocol(struct job *job, struct refusal *refusal)
{
    char names[sizeof refusal->text] = "";
    if (!has(job, "protocol") && says(job, "generation", "SGB")) {
        description_set(&job->wanted, "protocol", "sgb");
    }
    for (job->protocol = PROTOCOL_UNKNOWN + 1; job->protocol < PROTOCOL_COUNT; job->protocol++) {
        if (says(job, "protocol", protocol_keys[job->protocol])) {
            return true;
        }
        const size_t length = strlen(names);
        snprintf(names + length, sizeof names - length, "%s%s", length > 0 ? ", " : "",
                 protocol_keys[job->protocol]);
    }
    return refuse(refusal, "protocol must be one of %s", names);
}

/* Nothing becomes a test or a cancellation unasked. */
static void add_defaults(struct job *job)
{
    struct description *wanted = &job->wanted;
    if (!has(job, "test_coded")) {
        description_set(wanted, "test_coded",
                        job->protocol == PROTOCOL_TEST_USER ? "true" : "false");
    }
    if (!has(job, "cancellation")) {
        description_set(wanted, "cancellation",
                        says(job, "rotating_field", "15") ? "true" : "false");
    }
    const struct named_value *mmsi = description_find(wanted, "mmsi");
    if (mmsi != NULL && !has(job, "country_code")) {
        char country[4];
        snprintf(country, sizeof country, "%.3s", mmsi->text);
        description_set(wanted, "country_code", country);
    }
    job->mode = says(job, "mode", "self-test") ? MODE_SELF_TEST : MODE_NORMAL;
    job->is_id = says(job, "format", "id");
}

static bool wants_long(const struct job *job, bool user)
{
    if (has(job, "format")) {
        return says(job, "format", "long");
    }
    return !user || has(job, "latitude") || has(job, "position_source") ||
           says(job, "position_status", "no_fix");
}

/* Asks the decoder which protocol each value of bits 26 and 37 to 46 is, and keeps the first value
 * for each variant of the wanted one. */
static void list_fgb_forms(struct job *job)
{
    const struct fgb_protocol *seen[MAX_FORMS] = {0};
    struct form form = {0};
    const bool is_long[] = {wants_long(job, false), wants_long(job, true)};
    if (says(job, "cancellation", "true") && job->protocol == PROTOCOL_ELT_DT_LOCATION) {
        bits_write(form.bits, 67, 85, FGB_CANCELLATION_SEQUENCE);
    }
    for (unsigned code = 0; code < 1U << 11U && job->form_count < MAX_FORMS; code++) {
        const bool user = code >> 10U != 0;
        form.bits[FGB_FORMAT_BIT] = is_long[user];
        form.bits[FGB_PROTOCOL_FLAG_BIT] = user;
        bits_write(form.bits, 37, 46, code);
        const struct fgb_protocol *variant =
            user ? fgb_user_protocol(form.bits) : fgb_location_protocol(form.bits);
        bool is_new = variant->protocol == job->protocol;
        for (size_t i = 0; is_new && i < job->form_count; i++) {
            is_new = seen[i] != variant;
        }
        if (is_new) {
            seen[job->form_count] = variant;
            job->forms[job->form_count++] = form;
        }
    }
}

/* An SGB's 15 Hex ID has only the first bits of the vessel ID. */
static unsigned sgb_id_bits(const struct job *job)
{
    const struct named_value *data = description_find(&job->wanted, "vessel_id_data");
    return data != NULL && strspn(data->text, "01") == 12 && data->text[12] == '\0'
               ? SGB_SHORT_ID_BITS
               : SGB_ID_BITS;
}

static void fill_fields(struct message *message, const struct job *job, const struct form *form,
                        struct encoding *encoding)
{
    message_begin(message, job->is_id ? ORIGIN_ID : ORIGIN_AIR,
                  job->protocol == PROTOCOL_SGB ? GENERATION_SGB : GENERATION_FGB);
    memcpy(message->bits, form->bits, sizeof message->bits);
    message->complete = true;
    struct decoding decoding = {
        .message = message, .choose_bits = encode_field, .encoding = encoding};
    if (message->generation == GENERATION_FGB) {
        decoding.first_bit = job->is_id ? FGB_ID_FIRST : FGB_FIELD1_FIRST;
        fgb_decode(&decoding);
    } else if (job->is_id) {
        decoding.last_bit = sgb_id_bits(job);
        sgb_decode_id(&decoding);
    } else {
        sgb_decode(&decoding);
    }
}

static void decode_afresh(struct message *message, const struct job *job)
{
    const bool fgb = message->generation == GENERATION_FGB;
    uint8_t bits[BITS_SIZE];
    char id[MESSAGE_ID_SIZE];
    memcpy(bits, message->bits, sizeof bits);
    if (job->is_id && !fgb) {
        bits_to_hex(bits, 1, sgb_id_bits(job), id);
        message_from_hex(message, id);
        return;
    }
    bch_encode(fgb ? &bch_fgb1 : &bch_sgb, bits);
    if (message->is_long) {
        bch_encode(&bch_fgb2, bits);
    }
    message_from_bits(message, message->generation, job->mode, bits, true, 0);
    if (job->is_id) {
        memcpy(id, message->hex_id, sizeof id);
        message_from_hex(message, id);
    }
}

static void fault_value(const struct job *job, const struct form *form,
                        const struct named_value *value, const struct message *message,
                        struct encoding *encoding)
{
    struct encoding probing = {.wanted = &job->wanted, .probe = value};
    struct message scratch;
    fill_fields(&scratch, job, form, &probing);
    char found[ROW_BITS_SIZE];
    value_in_message(value, message, found);
    if (strstr(probing.choices, "', '") != NULL) {
        add_fault(encoding, "%s cannot be '%s' here; it may be %s", value->key, value->text,
                  probing.choices);
    } else if (found[0] != '\0') {
        add_fault(encoding, "%s cannot be '%s' here; it would read '%s'", value->key, value->text,
                  found);
    } else {
        add_fault(encoding, "there is no place for %s '%s'", value->key, value->text);
    }
}

/* Only `explaining` spends time on the words for a value that does not hold. */
static struct encoding attempt(struct message *message, const struct job *job,
                               const struct form *form, bool explaining)
{
    struct encoding encoding = {.wanted = &job->wanted};
    fill_fields(message, job, form, &encoding);
    decode_afresh(message, job);
    for (size_t i = 0; i < job->wanted.count; i++) {
        const struct named_value *value = &job->wanted.values[i];
        if (value_holds(value, message)) {
            continue;
        }
        if (explaining && encoding.fault_count == 0) {
            fault_value(job, form, value, message, &encoding);
        } else {
            encoding.fault_count++;
        }
    }
    for (size_t i = 0; i < message->finding_count; i++) {
        const struct finding *finding = &message->findings[i];
        if (finding->severity == SEVERITY_ERROR || job->strictness == REFUSE_WARNINGS) {
            add_fault(&encoding, "%s", finding->text);
        }
    }
    return encoding;
}

/* How far a variant is from what was meant. The keys that name a variant outweigh any faults. */
static unsigned distance(const struct job *job, const struct message *message, unsigned faults)
{
    static const char *const keys[] = {"test_coded", "beacon_type", "mmsi", "aircraft_address"};
    for (size_t i = 0; i < COUNT(keys); i++) {
        const struct named_value *value = description_find(&job->wanted, keys[i]);
        char found[ROW_BITS_SIZE];
        if (value != NULL && !value_holds(value, message)) {
            value_in_message(value, message, found);
            faults += i < 2 || found[0] == '\0' ? DESCRIPTION_MAX_VALUES : 0;
        }
    }
    return faults;
}

static bool choose_form(struct message *message, const struct job *job, struct refusal *refusal)
{
    const struct form *nearest = &job->forms[0];
    unsigned least = UINT_MAX;
    struct message other;
    for (const struct form *form = job->forms; form < job->forms + job->form_count; form++) {
        const unsigned faults = attempt(&other, job, form, false).fault_count;
        const unsigned apart = distance(job, &other, faults);
        if (apart == 0 && least == 0 &&
            (other.beacon_type != message->beacon_type ||
             other.float_free != message->float_free)) {
            return refuse(refusal, "%s is needed, to tell \"%s\" from \"%s\"",
                          other.beacon_type != message->beacon_type ? "beacon_type" : "float_free",
                          message->protocol_name, other.protocol_name);
        }
        if (apart < least) {
            least = apart;
            nearest = form;
            *message = other;
        }
    }
    if (least == 0) {
        return true;
    }
    const struct encoding failed = attempt(&other, job, nearest, true);
    return refuse(refusal, "%s%s: %s", other.protocol_name, job->is_id ? " ID" : "",
                  failed.first_fault.text);
}

bool message_encode(struct message *message, const struct description *description,
                    enum strictness strictness, struct refusal *refusal)
{
    struct job job = {.wanted = *description, .strictness = strictness};
    if (!find_protocol(&job, refusal)) {
        return false;
    }
    if (has(&job, "latitude") != has(&job, "longitude")) {
        return refuse(refusal, "give both latitude and longitude, or neither");
    }
    add_defaults(&job);
    if (job.protocol == PROTOCOL_SGB) {
        job.form_count = 1;
    } else {
        list_fgb_forms(&job);
    }
    return choose_form(message, &job, refusal);
}

void message_whole_hex(const struct message *message, char hex[MESSAGE_HEX_SIZE])
{
    if (message->origin == ORIGIN_ID) {
        memcpy(hex, message->hex_id, sizeof message->hex_id);
    } else if (message->generation == GENERATION_SGB) {
        memcpy(hex, message->hex, sizeof message->hex);
    } else {
        bits_to_hex(message->bits, 1, message->is_long ? FGB_LONG_BITS : FGB_SHORT_BITS, hex);
    }
}
