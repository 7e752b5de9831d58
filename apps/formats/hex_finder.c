#include "apps/formats/hex_finder.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

#define DIGITS "0123456789"
#define HEX_DIGITS DIGITS "ABCDEFabcdef"

enum { SHORTEST_ATTEMPT = 12 }; /* a shorter word is no damaged ID */

/* Words that make a message or an ID. */
struct match {
    size_t word_count;
    char hex[HEX_MAX_DIGITS + 1];
    struct message message;
};

static bool list_has(const struct hex_list *list, const char *hex)
{
    for (size_t i = 0; i < list->count; i++) {
        if (strcasecmp(list->items[i], hex) == 0) {
            return true;
        }
    }
    return false;
}

static bool list_add(struct hex_list *list, const char *hex)
{
    if (list->count < MAX_REMEMBERED && !list_has(list, hex)) {
        snprintf(list->items[list->count++], sizeof *list->items, "%s", hex);
    }
    return list_has(list, hex);
}

static void give_message(void *context, const struct message *message)
{
    struct hex_finder *finder = context;
    finder->answers++;
    finder->listener.on_message(finder->listener.context, message, NULL);
}

static void give_error(struct hex_finder *finder, const struct line *line, const char *text)
{
    finder->answers++;
    finder->listener.on_error(finder->listener.context, line, text);
}

static bool is_decimal(const char *hex)
{
    return hex[strspn(hex, DIGITS)] == '\0';
}

/* The Luhn check digit, which ends an IMEI and a card number. */
static bool has_check_digit(const char *digits)
{
    unsigned sum = 0;
    for (size_t i = 0, length = strlen(digits); i < length; i++) {
        const unsigned value = (unsigned)(digits[length - 1 - i] - '0') << (i % 2);
        sum += value / 10 + value % 10;
    }
    return sum % 10 == 0;
}

/* A location protocol's ID has letters in its default position, so only a user protocol's, which
 * starts with 8 or more, can be all digits. */
static bool could_be_decimal_id(const struct message *message)
{
    return message->hex_id[0] >= '8' && message->country != NULL && !message_has_errors(message);
}

/* An ID has no check bits. So with no label it must have letters, and break no rule. */
static bool is_credible(const struct match *match, enum hex_label label)
{
    const struct message *message = &match->message;
    if (message->origin != ORIGIN_ID && !message->bch_computed) {
        return (!message->bch_failed && message->country != NULL &&
                (message->corrected_bits == 0 || message->finding_count == 0) &&
                !message->doubtful) ||
               (label == HEX_LABEL_BEACON && match->word_count == 1 && !is_decimal(match->hex));
    }
    if (is_decimal(match->hex)) {
        return label == HEX_LABEL_BEACON && could_be_decimal_id(message);
    }
    if (label == HEX_LABEL_BEACON &&
        (match->word_count == 1 || strlen(match->hex) == HEX_ID_DIGITS)) {
        return true;
    }
    return label != HEX_LABEL_OTHER && message->country != NULL && !message_has_errors(message);
}

/* Whether the line has these words, one after the other. `first` may be NULL. */
static bool has_words(const struct hex_words *words, const char *first, const char *second)
{
    for (size_t i = first != NULL; i < words->count; i++) {
        if (hex_word_is(&words->items[i], second) &&
            (first == NULL || hex_word_is(&words->items[i - 1], first))) {
            return true;
        }
    }
    return false;
}

/* Our text and our maps put a message's doubts on its line. */
static struct doubts find_doubts(const struct hex_words *words)
{
    struct doubts doubts = {
        .tail_unverified = has_words(words, "tail", "unverified"),
        .correction_doubtful = has_words(words, "correction", "doubtful"),
        .bch_failed = has_words(words, "BCH", "failed"),
        .bch_computed = has_words(words, "BCH", "computed"),
    };
    const bool is_doubtful = has_words(words, "reception", "doubtful") ||
                             (has_words(words, NULL, "doubtful") && !doubts.correction_doubtful) ||
                             (has_words(words, NULL, "unverified") && !doubts.tail_unverified);
    doubts.reception_doubtful = is_doubtful ? ANSWER_YES : ANSWER_UNKNOWN;
    return doubts;
}

/* The longest credible run of groups from `first`. They are of one size, but for a shorter last
 * one, and none could stand alone. With no match, the word count is 1. */
static bool find_match(const struct hex_words *words, size_t first, struct doubts doubts,
                       struct match *best)
{
    const struct hex_word *start = &words->items[first];
    char hex[HEX_MAX_DIGITS + 1] = "";
    size_t length = 0;
    best->word_count = 1;
    bool found = false;
    for (size_t i = first; i < words->count; i++) {
        const struct hex_word *word = &words->items[i];
        const bool is_hex = hex_word_count(word, HEX_DIGITS) == word->length;
        if (!is_hex || length + word->length > HEX_MAX_DIGITS ||
            (i > first && (!word->adjoins || word->length > start->length))) {
            break;
        }
        memcpy(hex + length, word->text, word->length);
        length += word->length;
        if (message_hex_length_accepted(length)) {
            struct match match = {.word_count = i - first + 1};
            memcpy(match.hex, hex, sizeof hex);
            const struct doubts of_tail = {.tail_unverified = doubts.tail_unverified};
            if (message_from_doubted_hex(&match.message, hex, of_tail) &&
                is_credible(&match, start->label)) {
                message_from_doubted_hex(&match.message, hex, doubts);
                *best = match;
                found = true;
            }
        }
        if (word->length < start->length || word->length < 2 || word->length >= HEX_ID_DIGITS) {
            break;
        }
    }
    return found;
}

/* Answers a word that was meant as hex, and is not right. */
static void check_near_miss(struct hex_finder *finder, const struct line *line,
                            const struct hex_word *word)
{
    const int shown = word->length < QUOTED_BYTES ? (int)word->length : QUOTED_BYTES;
    const size_t hex_digits = hex_word_count(word, HEX_DIGITS);
    const size_t decimals = hex_word_count(word, DIGITS);
    const char *end = word->text + word->length;
    const bool labelled = word->label == HEX_LABEL_BEACON;
    char suggestion[HEX_MAX_DIGITS + 1];
    struct error error;
    if (word->label == HEX_LABEL_OTHER || decimals == 0) {
        return;
    }
    if (hex_text_suggest(word->text, word->length, suggestion)) {
        fail(&error, "%.*s has a letter that is not a hex digit; did you mean %s?", shown,
             word->text, suggestion);
        give_error(finder, line, error.text);
    } else if (labelled && end < line->text + line->length && *end == '+' && end[-1] == 'E') {
        give_error(finder, line,
                   "a spreadsheet has turned this ID into a number; format the column as text, and "
                   "enter it again");
    } else if (labelled && hex_digits >= SHORTEST_ATTEMPT) {
        fail(&error, "%.*s is not a message or an ID; " HEX_ACCEPTED_FORMS, shown, word->text);
        give_error(finder, line, error.text);
    } else if (hex_digits + 1 >= word->length && hex_digits > decimals &&
               word->length + 1 >= HEX_ID_DIGITS) {
        fail(&error, "line %zu: passed over %.*s, which is no sound message or ID", line->number,
             shown, word->text);
        finder->listener.on_note(finder->listener.context, 0, error.text);
    }
}

/* A row may give a beacon's ID and its message, which says more. */
static void list_messages(const struct hex_words *words, struct doubts doubts, struct hex_list *ids)
{
    struct match match;
    for (size_t i = 0; i < words->count; i += match.word_count) {
        if (find_match(words, i, doubts, &match) && match.message.origin != ORIGIN_ID) {
            list_add(ids, match.message.hex_id_15);
        }
    }
}

static size_t search_words(struct hex_finder *finder, const struct line *line, bool checks)
{
    const struct hex_words *words = &finder->words;
    struct hex_list with_message;
    with_message.count = 0;
    const struct doubts doubts = find_doubts(words);
    list_messages(words, doubts, &with_message);
    size_t found = 0;
    struct match match;
    for (size_t i = 0; i < words->count; i += match.word_count) {
        if (!find_match(words, i, doubts, &match)) {
            if (checks) {
                check_near_miss(finder, line, &words->items[i]);
            }
            continue;
        }
        found++;
        const bool has_doubts = doubts.tail_unverified || doubts.correction_doubtful ||
                                doubts.bch_failed || doubts.bch_computed ||
                                doubts.reception_doubtful == ANSWER_YES;
        const bool may_wait = finder->in_aside && !has_doubts; /* the list has only hex */
        const bool repeated =
            match.message.origin == ORIGIN_ID && list_has(&with_message, match.message.hex_id_15);
        if (!repeated && !(may_wait && list_add(&finder->asides, match.hex))) {
            give_message(finder, &match.message);
        }
    }
    return found;
}

/* Whether `count` words together are a number that only has the length of a message or an ID. */
static bool is_ordinary_number(const struct hex_word *words, size_t count)
{
    char digits[HEX_MAX_DIGITS + 1] = "";
    size_t length = 0;
    for (size_t i = 0; i < count; i++) {
        if (length + words[i].length > HEX_MAX_DIGITS) {
            return false;
        }
        memcpy(digits + length, words[i].text, words[i].length);
        length += words[i].length;
    }
    struct message message;
    if (!is_decimal(digits) || strspn(digits, "0") == length ||
        !message_from_hex(&message, digits)) {
        return false;
    }
    if (message.origin == ORIGIN_ID) {
        return count > 1 || !could_be_decimal_id(&message) || has_check_digit(digits);
    }
    return message.bch_failed || message.doubtful;
}

static bool has_ordinary_number(const struct hex_words *words)
{
    bool found = is_ordinary_number(words->items, words->count);
    for (size_t i = 0; i < words->count && !found; i++) {
        found = is_ordinary_number(&words->items[i], 1);
    }
    return found;
}

static void note_doubt(void *context, const struct message *message)
{
    bool *has_doubt = context;
    *has_doubt |= message->bch_failed || message->doubtful || message->country == NULL;
}

/* Takes a line that is hex and nothing else. If it is not, the error says why. */
static bool take_bare_line(struct hex_finder *finder, const struct line *line, struct error *error)
{
    bool has_doubt = false;
    if (!hex_text_decode(line->text, line->length, note_doubt, &has_doubt, error)) {
        return false;
    }
    if (finder->source == HEX_SOURCE_FILE && has_ordinary_number(&finder->words)) {
        return fail(error, "this is an ordinary number, and no beacon's message or ID");
    }
    if (has_doubt && finder->words.count > 1 && finder->words.separator != '\0') {
        return fail(error, "these cells hold no message or ID");
    }
    return hex_text_decode(line->text, line->length, give_message, finder, error);
}

/* Whether the line is mostly hex digits, and not a date or a telephone number. */
static bool was_meant_as_hex(const struct hex_words *words)
{
    size_t length = 0;
    size_t hex_digits = 0;
    size_t decimals = 0;
    for (size_t i = 0; i < words->count; i++) {
        length += words->items[i].length;
        hex_digits += hex_word_count(&words->items[i], HEX_DIGITS);
        decimals += hex_word_count(&words->items[i], DIGITS);
    }
    return hex_digits >= SHORTEST_ATTEMPT && hex_digits > decimals && hex_digits + 1 >= length;
}

static void pass_over(struct hex_finder *finder, const struct line *line)
{
    if (finder->passed_count++ == 0) {
        finder->first_passed_number = line->number;
        snprintf(finder->first_passed, sizeof finder->first_passed, "%.*s", QUOTED_BYTES,
                 line->text);
    }
    finder->last_passed_number = line->number;
    finder->is_document |= finder->answers == 0;
}

void hex_finder_execute(struct hex_finder *finder, const struct line *line)
{
    struct error error;
    if (!hex_words_split(&finder->words, line->text, line->length)) {
        fail(&error, "the line has more than %d words", HEX_MAX_WORDS);
        give_error(finder, line, error.text);
        return;
    }
    if (take_bare_line(finder, line, &error)) {
        return;
    }
    const bool typed = finder->source == HEX_SOURCE_TYPED;
    /* "203-250 0011... BCH Hex 346C...": its hex is one field, and no damaged ID. */
    const struct hex_word *bits = &finder->words.items[2];
    const bool is_row_of_bit_table = finder->words.count > 2 &&
                                     bits->length >= (size_t)3 * SHORTEST_ATTEMPT &&
                                     hex_word_count(bits, "01") == bits->length;
    if (!typed &&
        (is_row_of_bit_table || hex_words_take_header(&finder->words, line->text, line->length))) {
        finder->is_document = true;
        pass_over(finder, line);
        return;
    }
    const size_t answers = finder->answers;
    const bool one_word = finder->words.count == 1;
    if (search_words(finder, line, !one_word) > 0) {
        finder->is_document = true;
        return;
    }
    if (finder->answers > answers) {
        return;
    }
    const bool is_remark =
        line->text[0] == '#' || (finder->words.count == 0 && strpbrk(line->text, ",;") != NULL);
    const bool in_list = !finder->is_document && answers > 0 && !is_remark;
    char suggestion[HEX_MAX_DIGITS + 1];
    if (typed || in_list || hex_text_suggest(line->text, line->length, suggestion) ||
        ((one_word || !finder->is_document) && was_meant_as_hex(&finder->words))) {
        give_error(finder, line, error.text);
    } else {
        pass_over(finder, line);
    }
}

void hex_finder_aside(struct hex_finder *finder, const struct line *line)
{
    finder->is_document = true;
    finder->in_aside = true;
    if (hex_words_split(&finder->words, line->text, line->length) && finder->words.count > 0 &&
        search_words(finder, line, false) == 0) {
        pass_over(finder, line);
    }
    finder->in_aside = false;
}

void hex_finder_alerted(struct hex_finder *finder, const struct message *message,
                        const struct named_places *positions)
{
    list_add(&finder->excluded, message->hex_id_15);
    finder->listener.on_message(finder->listener.context, message, positions);
}

void hex_finder_finish(struct hex_finder *finder, bool answered)
{
    for (size_t i = 0; i < finder->asides.count; i++) {
        struct message message;
        if (message_from_hex(&message, finder->asides.items[i]) &&
            (message.origin != ORIGIN_ID || !list_has(&finder->excluded, message.hex_id_15))) {
            give_message(finder, &message);
        }
    }
    const struct line first = {.text = finder->first_passed,
                               .length = strlen(finder->first_passed),
                               .number = finder->first_passed_number};
    struct error note;
    if (finder->passed_count == 0) {
        return;
    }
    if (finder->answers == 0 && !answered) {
        give_error(finder, &first, "found no message or ID from here on; " HEX_ACCEPTED_FORMS);
        return;
    }
    if (finder->passed_count == 1) {
        fail(&note, "passed over line %zu, which has no message or ID", first.number);
    } else {
        fail(&note, "passed over %zu lines with no message or ID, between lines %zu and %zu",
             finder->passed_count, first.number, finder->last_passed_number);
    }
    finder->listener.on_note(finder->listener.context, 0, note.text);
}
