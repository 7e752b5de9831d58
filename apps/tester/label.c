/* What the label on a beacon says, and whether a message agrees with it. */
#include "apps/tester/batch.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

enum {
    CHECKSUM_DIGITS = 5,
    ADDRESS_DIGITS = 6,
    MMSI_DIGITS = 9,
    SHORT_ID_DIGITS = 15,
    LONG_ID_DIGITS = 23
};

static bool has_hex_prefix(const char *text, size_t length)
{
    return length > 2 && strncasecmp(text, "0x", 2) == 0 && isxdigit((unsigned char)text[2]);
}

/* The letters and digits, in upper case. False if there are too many, or there is anything but
 * those and the marks that labels put between them. */
static bool bare_identity(const char *text, size_t length, char bare[MESSAGE_ID_SIZE])
{
    size_t count = 0;
    bool is_sound = true;
    for (size_t i = 0; i < length && is_sound; i++) {
        const unsigned char character = (unsigned char)text[i];
        const bool is_utf8_no_break_space = length - i >= 2 && memcmp(text + i, "\u00a0", 2) == 0;
        if (is_utf8_no_break_space || (count == 0 && has_hex_prefix(text + i, length - i))) {
            i++;
        } else if (isalnum(character) && count < LONG_ID_DIGITS) {
            bare[count++] = (char)toupper(character);
        } else {
            is_sound = isspace(character) || (character != 0 && strchr("-./:\xA0", character));
        }
    }
    bare[count] = '\0';
    return is_sound && count > 0;
}

static enum identity_form form_of(const char *bare)
{
    const size_t length = strlen(bare);
    const bool is_hex = strspn(bare, "0123456789ABCDEF") == length;
    if (length > MMSI_DIGITS) {
        const bool is_id = is_hex && (length == SHORT_ID_DIGITS || length == LONG_ID_DIGITS);
        return is_id ? FORM_HEX_ID : FORM_FLAWED;
    }
    if (strspn(bare, "0123456789") == MMSI_DIGITS) {
        return FORM_MMSI;
    }
    if (is_hex && length == ADDRESS_DIGITS) {
        return FORM_ADDRESS;
    }
    return is_hex && length == CHECKSUM_DIGITS ? FORM_CHECKSUM : FORM_NAME;
}

bool identity_parse(const char *text, size_t length, struct stated_identity *identity,
                    struct error *error)
{
    const bool is_sound = bare_identity(text, length, identity->text);
    identity->form = is_sound ? form_of(identity->text) : FORM_FLAWED;
    return is_sound ||
           fail(error,
                "expected a hex ID, MMSI, aircraft address, registration or call sign, of up "
                "to %d letters and digits",
                LONG_ID_DIGITS);
}

bool identities_agree(const struct stated_identity *a, const struct stated_identity *b)
{
    const bool is_shortened =
        a->form == FORM_HEX_ID && b->form == FORM_HEX_ID && strlen(a->text) != strlen(b->text);
    return strncmp(a->text, b->text, is_shortened ? SHORT_ID_DIGITS : MESSAGE_ID_SIZE) == 0;
}

struct comparison identity_compare(const struct stated_identity *identity,
                                   const struct message *message)
{
    const enum identity_form form = identity->form;
    const bool is_name = form == FORM_NAME || form == FORM_CHECKSUM;
    const struct identity *sent = &message->identity;
    const struct {
        const char *name;
        const char *text;
        bool has_that_form; /* the stated text could be one of these */
    } known[] = {
        {.name = "hex ID",
         .text = message->hex_id_15,
         .has_that_form = strlen(identity->text) == SHORT_ID_DIGITS},
        {.name = "hex ID",
         .text = message->hex_id,
         .has_that_form = form == FORM_HEX_ID || form == FORM_FLAWED},
        {.name = "MMSI", .text = sent->mmsi, .has_that_form = form == FORM_MMSI},
        {.name = "aircraft address",
         .text = sent->aircraft_address,
         .has_that_form = form == FORM_ADDRESS},
        {.name = "registration", .text = sent->aircraft_registration, .has_that_form = is_name},
        {.name = "N-number", .text = sent->n_number, .has_that_form = is_name},
        {.name = "call sign", .text = sent->call_sign, .has_that_form = is_name},
        {.name = "checksum", .text = message->hex_id_checksum},
    };
    struct comparison found = {.verdict = VERDICT_INCONCLUSIVE};
    for (size_t i = 0; i < sizeof known / sizeof known[0]; i++) {
        char bare[MESSAGE_ID_SIZE];
        const bool is_same = bare_identity(known[i].text, strlen(known[i].text), bare) &&
                             strcmp(bare, identity->text) == 0;
        const bool is_rival = known[i].has_that_form && known[i].text[0] != '\0';
        if (is_same || (is_rival && found.verdict == VERDICT_INCONCLUSIVE)) {
            found = (struct comparison){.verdict = is_same ? VERDICT_PASS : VERDICT_FAIL,
                                        .name = known[i].name,
                                        .text = known[i].text};
        }
        if (is_same) {
            break;
        }
    }
    return found;
}
