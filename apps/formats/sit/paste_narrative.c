/* SIT 185. MCCs word and space it in their own ways, so only a few labels are relied on. */
#include "apps/formats/sit/paste.h"

#include <ctype.h>
#include <string.h>

static bool is_id_length(size_t digits)
{
    return digits == SIT_FGB_ID_DIGITS || digits == SIT_SGB_ID_DIGITS;
}

static bool is_message_length(size_t digits)
{
    return digits == SIT_FGB_DIGITS || digits == SIT_FGB_FULL_DIGITS || digits == SIT_SGB_DIGITS;
}

/* "12. ACTIVATION", as opposed to a group of hex digits: it must not make up for lost ones. */
static bool is_item_number(const char *word, size_t length)
{
    const char *after = word + length;
    return length <= 2 && strspn(word, "0123456789") == length &&
           (*after == '.' || *after == ')' || strncmp(after, " ACTIV", strlen(" ACTIV")) == 0);
}

/* Joins the groups of hex digits after a label. It goes on to the next line only while their
 * number is not `whole`. */
static struct paste_value read_groups(const char *c, bool (*whole)(size_t))
{
    struct paste_value value = {.at = c};
    for (;;) {
        c += strspn(c, whole(value.length) ? " -" : " -:=\n");
        const size_t length = strspn(c, "0123456789ABCDEF");
        if (isalpha((unsigned char)c[length])) {
            /* A word of letters alone is the next label. */
            const size_t letters = strspn(c, "ABCDEFGHIJKLMNOPQRSTUVWXYZ");
            value.stray = isdigit((unsigned char)c[letters]) ? c[length] : '\0';
            return value;
        }
        if (length == 0 || is_item_number(c, length)) {
            return value;
        }
        paste_value_append(&value, c, c + length);
        c += length;
    }
}

static const char *const message_labels[] = {"BEACON MESSAGE", "HEX MSG", "HEX MESSAGE"};

/* Some alerts, ours among them, quote the whole message, which has the position. Returns that of
 * the beacon with this ID, or of any beacon if it is NULL; else an absent value. */
static struct paste_value find_message(const char *text, const struct paste_value *hex_id)
{
    for (size_t i = 0; i < sizeof message_labels / sizeof *message_labels; i++) {
        const char *label = text;
        while ((label = paste_find_words(label, message_labels[i])) != NULL) {
            const struct paste_value message = read_groups(label, is_message_length);
            if (is_message_length(message.length) &&
                (hex_id == NULL || paste_message_has_id(&message, hex_id))) {
                return message;
            }
        }
    }
    return (struct paste_value){0};
}

/* "33 27.1 N 038 56.2 E", which may be wrapped. */
static bool read_place(const char *text, struct place *place)
{
    char plain[PLACE_MAX_BYTES + 1] = "";
    for (size_t i = 0; i < PLACE_MAX_BYTES && text[i] != '\0'; i++) {
        plain[i] = (char)(text[i] == '\n' || text[i] == '?' ? ' ' : text[i]);
        if (text[i] == 'E' || text[i] == 'W') {
            return strpbrk(plain, "NS") != NULL &&
                   place_from_text(plain, place, &(struct error){0});
        }
    }
    return false;
}

/* Item 8. The same labels come again in item 10, with times or words after them. */
static struct named_places find_positions(const struct paste *paste)
{
    static const struct {
        const char *label;
        enum paste_position kind;
    } labels[] = {
        {"CONFIRMED", PASTE_CONFIRMED},
        {"RESOLVED", PASTE_CONFIRMED},
        {"DOPPLER A", PASTE_DOPPLER_A},
        {"DOPPLER B", PASTE_DOPPLER_B},
        {"DOA", PASTE_DOA},
    };
    const char *next_item = paste_find_words(paste->text, "NEXT PASS");
    struct named_places positions = {0};
    for (size_t i = 0; i < sizeof labels / sizeof *labels; i++) {
        const char *at = paste->text;
        while ((at = paste_find_words(at, labels[i].label)) != NULL &&
               (next_item == NULL || at < next_item)) {
            const char *value = at + strspn(at, " -:");
            struct place place;
            if (read_place(value + (*value == '\n'), &place)) {
                paste_add_position(&positions, labels[i].kind, place);
                break;
            }
            if (isdigit((unsigned char)*value)) {
                paste_report(paste, PASTE_NOTE, at,
                             "passed over the alert's %s position, which cannot be read",
                             labels[i].label);
                break;
            }
        }
    }
    return positions;
}

/* Moves past the next hex ID that is whole and is not `last`, and returns it; or an absent value.
 */
static struct paste_value next_id(const char **cursor, const char *last)
{
    while ((*cursor = paste_find_words(*cursor, "HEX ID")) != NULL) {
        const struct paste_value hex_id = read_groups(*cursor, is_id_length);
        if (is_id_length(hex_id.length) && strcmp(hex_id.text, last) != 0) {
            return hex_id;
        }
    }
    return (struct paste_value){0};
}

static void report_bad_id(const struct paste *paste, const char *label)
{
    const struct paste_value hex_id = read_groups(label, is_id_length);
    if (hex_id.stray != '\0') {
        paste_report(paste, PASTE_ERROR, label,
                     "the alert's HEX ID holds '%c', which is not a hex digit; check it against "
                     "the original%s",
                     hex_id.stray, hex_id.stray == 'O' ? ", which may have the digit 0" : "");
    } else {
        paste_report(paste, PASTE_ERROR, label,
                     "the alert's HEX ID has %zu hex digits and should have 15 or 23; check it "
                     "against the original",
                     hex_id.length);
    }
}

/* A hex ID has no check bits, but many MCCs repeat it as their reference (MF 47). */
static bool differs_from_reference(const struct paste *paste, const struct paste_value *hex_id)
{
    const char *label = paste_find_words(paste->text, "REF NO");
    label = label != NULL ? label : paste_find_words(paste->text, "REF");
    if (label == NULL) {
        return false;
    }
    const struct paste_value reference = read_groups(label, is_id_length);
    return is_id_length(reference.length) &&
           strncmp(reference.text, hex_id->text, SIT_FGB_ID_DIGITS) != 0;
}

static const char *find_caution(const struct paste *paste, const struct paste_value *hex_id)
{
    /* MF 61a. "NEW BEACON MESSAGE IS NOT RELIABLE" means that the ID given is an earlier one. */
    if (paste_find_words(paste->text, "FROM THE BEACON MESSAGE IS NOT RELIABLE") != NULL) {
        return "The alert says that this beacon's message is not reliable.";
    }
    return hex_id != NULL && differs_from_reference(paste, hex_id)
               ? "The alert's HEX ID differs from the one in its reference (item 2)."
               : NULL;
}

void paste_scan_narrative(const struct paste *paste)
{
    const char *cursor = paste->text;
    const struct paste_value first = next_id(&cursor, "");
    struct named_places positions = find_positions(paste);
    /* In partial pastes that run together, they could belong to either beacon. */
    if (positions.count > 0 && first.at != NULL &&
        next_id(&(const char *){cursor}, first.text).at != NULL) {
        paste_report(paste, PASTE_NOTE, paste->text,
                     "passed over the positions, as this alert names several beacons");
        positions.count = 0;
    }
    const struct doubts doubts = paste_find_doubts(paste->text, strchr(paste->text, '\0'));
    for (struct paste_value hex_id = first; hex_id.at != NULL;
         hex_id = next_id(&cursor, hex_id.text)) {
        const struct paste_value message = find_message(paste->text, &hex_id);
        paste_report_beacon(paste, message.at != NULL ? &message : &hex_id,
                            find_caution(paste, &hex_id), doubts, &positions);
    }
    if (first.at != NULL) {
        return;
    }
    const char *first_label = paste_find_words(paste->text, "HEX ID");
    const struct paste_value message = find_message(paste->text, NULL);
    if (message.at != NULL) {
        paste_report_beacon(paste, &message, find_caution(paste, NULL), doubts, &positions);
    } else if (first_label != NULL) {
        report_bad_id(paste, first_label);
    } else {
        paste_report(
            paste, PASTE_ERROR, paste->text,
            "the SIT 185 alert has no HEX ID or whole message; paste all of it, with item 11");
    }
}
