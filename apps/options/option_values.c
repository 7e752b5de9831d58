/* The usual parsers of option values. */
#include "apps/options/options.h"
#include "util/buffer.h"
#include "util/csv.h"
#include "util/geo.h"
#include "util/number.h"
#include "util/utc.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

/* No tuner reaches 10 GHz, and none is set under 10 kHz, so a bare number below this is in MHz. */
#define BARE_MEGAHERTZ_BELOW 1e4

static bool check_range(const struct option_spec *spec, double value, const char *unit,
                        struct error *error)
{
    if ((spec->min == 0 && spec->max == 0) || (value >= spec->min && value <= spec->max)) {
        return true;
    }
    return fail(error, "expected %.12g to %.12g%s", spec->min, spec->max, unit);
}

static bool refuse_quantity(const char *text, const char *expected, struct error *error)
{
    if (number_comma_is_ambiguous(text)) {
        return fail(error, "the comma is ambiguous: write a point for decimals, and nothing "
                           "between thousands");
    }
    return fail(error, "expected %s", expected);
}

/* The index of `text` in a list that ends with NULL, or -1. */
static int find_word(const char *const *words, const char *text)
{
    for (int i = 0; words[i] != NULL; i++) {
        if (strcasecmp(words[i], text) == 0) {
            return i;
        }
    }
    return -1;
}

bool option_flag(const struct option_spec *spec, const char *text, void *field, struct error *error)
{
    static const char *const no_and_yes[] = {"no", "yes", "false", "true", "off",
                                             "on", "0",   "1",     NULL};
    (void)spec;
    const int index = find_word(no_and_yes, text);
    if (index < 0) {
        return fail(error, "expected yes or no");
    }
    *(bool *)field = index % 2 == 1;
    return true;
}

bool option_text(const struct option_spec *spec, const char *text, void *field, struct error *error)
{
    if (*text == '\0') {
        return fail(error, "expected %s", spec->value_name);
    }
    *(const char **)field = text;
    return true;
}

bool option_append(const struct option_spec *spec, const char *text, void *field,
                   struct error *error)
{
    struct text_list *list = field;
    if (list->count == TEXT_LIST_MAX) {
        return fail(error, "it can be given at most %d times", TEXT_LIST_MAX);
    }
    return option_text(spec, text, &list->items[list->count++], error);
}

bool option_choice(const struct option_spec *spec, const char *text, void *field,
                   struct error *error)
{
    const int index = find_word(spec->choices, text);
    if (index >= 0) {
        *(int *)field = index;
        return true;
    }
    struct buffer list = {0};
    for (const char *const *choice = spec->choices; *choice != NULL; choice++) {
        const char *separator = choice[1] == NULL ? " or " : ", ";
        buffer_printf(&list, "%s%s", choice == spec->choices ? "" : separator, *choice);
    }
    fail(error, "expected %s", buffer_text(&list));
    buffer_free(&list);
    return false;
}

bool option_uint64(const struct option_spec *spec, const char *text, void *field,
                   struct error *error)
{
    int64_t *value = field;
    return (parse_integer(text, value) || fail(error, "expected a whole number")) &&
           check_range(spec, (double)*value, "", error) &&
           (*value >= 0 || fail(error, "expected 0 to %lld", (long long)INT64_MAX));
}

bool option_unsigned(const struct option_spec *spec, const char *text, void *field,
                     struct error *error)
{
    uint64_t value = 0;
    const bool understood = option_uint64(spec, text, &value, error);
    *(unsigned *)field = (unsigned)value;
    return understood;
}

bool option_number(const struct option_spec *spec, const char *text, void *field,
                   struct error *error)
{
    if (!parse_number(text, field)) {
        return refuse_quantity(text, "a number such as 12.5", error);
    }
    return check_range(spec, *(const double *)field, "", error);
}

bool option_hz(const struct option_spec *spec, const char *text, void *field, struct error *error)
{
    if (!parse_hz(text, field)) {
        return refuse_quantity(text, "a value such as 1024000, 1.024M, 250k or 406.05e6", error);
    }
    double bare = 0;
    if (parse_number(text, &bare) && bare > 0 && bare * 1e3 <= spec->max && bare < spec->min &&
        spec->min >= 1e3) {
        return fail(error,
                    "with no unit this is %.12g Hz; expected %.12g to %.12g Hz, so add k or M",
                    bare, spec->min, spec->max);
    }
    return check_range(spec, *(const double *)field, " Hz", error);
}

bool option_frequency(const struct option_spec *spec, const char *text, void *field,
                      struct error *error)
{
    char plain[NUMBER_MAX_BYTES + sizeof "M"];
    if (snprintf(plain, NUMBER_MAX_BYTES + 1, "%s", text) > NUMBER_MAX_BYTES) {
        return fail(error, "a frequency may take at most %d bytes", NUMBER_MAX_BYTES);
    }
    /* 406,025 MHz cannot mean thousands, as 1,544 MHz and 406,025 kHz can. */
    const size_t whole = strspn(plain, "0123456789");
    if (whole > 1 && number_comma_is_ambiguous(plain)) {
        const char unit = plain[whole + strspn(plain + whole, ", 0123456789")];
        plain[whole] = unit == '\0' || unit == 'M' || unit == 'm' ? '.' : ',';
    }
    double bare = 0;
    if (parse_number(plain, &bare) && bare > 0 && bare < BARE_MEGAHERTZ_BELOW) {
        memcpy(plain + strlen(plain), "M", sizeof "M");
    }
    return option_hz(spec, plain, field, error);
}

bool option_duration(const struct option_spec *spec, const char *text, void *field,
                     struct error *error)
{
    if (!parse_duration(text, field)) {
        return number_unit_is_ambiguous(text)
                   ? fail(error, "M could be minutes or months; write min, or d for days")
                   : refuse_quantity(text, "a duration such as 30, 30s, 5min or 2h", error);
    }
    return check_range(spec, *(const double *)field, " s", error);
}

bool option_distance(const struct option_spec *spec, const char *text, void *field,
                     struct error *error)
{
    if (!parse_distance(text, field)) {
        return number_unit_is_ambiguous(text)
                   ? fail(error, "M could be metres or miles; write m, km, NM or mi")
                   : refuse_quantity(text, "a distance such as 200km, 500m, 50NM or 30mi", error);
    }
    return check_range(spec, *(const double *)field, " m", error);
}

bool option_size(const struct option_spec *spec, const char *text, void *field, struct error *error)
{
    if (!parse_size(text, field)) {
        return refuse_quantity(text, "a size such as 500k, 200M or 2GiB", error);
    }
    return check_range(spec, (double)*(const uint64_t *)field, " bytes", error);
}

bool option_time(const struct option_spec *spec, const char *text, void *field, struct error *error)
{
    (void)spec;
    return utc_parse(text, field) || fail(error, "expected a time such as 2026-01-01T12:00:00Z");
}

bool option_place(const struct option_spec *spec, const char *text, void *field,
                  struct error *error)
{
    (void)spec;
    return place_from_text(text, field, error);
}

bool option_set(const struct option_spec *spec, const char *text, void *field, struct error *error)
{
    const char *const *names = spec->choices;
    const unsigned count = (unsigned)spec->max;
    static const char separators[] = ", \t";
    unsigned bits = strcasecmp(text, "all") == 0 ? OPTION_SET_ALL(count) : 0;
    bool understood = bits != 0 || strcasecmp(text, "none") == 0;
    for (const char *word = understood ? "" : text; *(word += strspn(word, separators)) != '\0';) {
        const size_t length = strcspn(word, separators);
        unsigned i = 0;
        while (i < count && !cell_is((struct cell){word, length}, names[i])) {
            i++;
        }
        understood = i < count;
        if (!understood) {
            break;
        }
        bits |= 1U << i;
        word += length;
    }
    if (understood) {
        *(unsigned *)field = bits;
        return true;
    }
    struct buffer list = {0};
    for (unsigned i = 0; i < count; i++) {
        buffer_printf(&list, "%s%s", i > 0 ? "," : "", names[i]);
    }
    fail(error, "expected all, none, or some of %s", buffer_text(&list));
    buffer_free(&list);
    return false;
}
