/* Reads a place. The text is first reduced to its shape, such as "nnS,nnE" with an n for each
 * number, and the shape is then cut into two angles. */
#include "util/geo.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#define HEMISPHERES "NSEW"
enum { MAX_TOKENS = 12, MAX_NUMBER_CHARACTERS = 24 };

struct tokens {
    char shape[MAX_TOKENS + 1]; /* n, a hemisphere, a sign or a comma */
    double values[MAX_TOKENS];
    size_t whole_digits[MAX_TOKENS]; /* of a number, before its point */
};

struct angle {
    double degrees;
    char hemisphere; /* NUL when there is none */
    bool packed;     /* degrees and minutes ran together */
    bool lone;       /* it was one number */
};

/* Spaces, and the marks for degrees, minutes and seconds as keyboards and editors make them. */
static size_t mark_length(const char *text)
{
    static const char *const marks[] = {
        " ",      "\t",     "'",      "\"",     ":",      "(",      ")",    "\u00A0",
        "\u00B0", "\u00BA", "\u2032", "\u2033", "\u2019", "\u201D", "\xB0",
    };
    for (size_t i = 0; i < sizeof marks / sizeof marks[0]; i++) {
        if (strncmp(text, marks[i], strlen(marks[i])) == 0) {
            return strlen(marks[i]);
        }
    }
    return 0;
}

/* Returns the number's length, or 0. strtod alone would read the E of "7E 5N" as an exponent. */
static size_t read_number(const char *text, double *value)
{
    char digits[MAX_NUMBER_CHARACTERS + 1] = "";
    const size_t length = strspn(text, "0123456789.");
    if (length > MAX_NUMBER_CHARACTERS) {
        return 0;
    }
    char *end = NULL;
    *value = strtod(memcpy(digits, text, length), &end);
    return *end == '\0' ? length : 0;
}

static bool tokenize(const char *text, struct tokens *tokens)
{
    static const char minus_sign[] = "\u2212";
    size_t count = 0;
    while (*text != '\0') {
        size_t length = mark_length(text);
        if (length > 0) {
            text += length;
            continue;
        }
        if (count == MAX_TOKENS) {
            return false;
        }
        char kind = (char)toupper((unsigned char)*text);
        if (strncmp(text, minus_sign, strlen(minus_sign)) == 0) {
            kind = '-';
            length = strlen(minus_sign);
        } else if (strchr(HEMISPHERES "+-,;/", kind) != NULL) {
            kind = (char)(kind == ';' || kind == '/' ? ',' : kind);
            length = 1;
        } else {
            kind = 'n';
            length = read_number(text, &tokens->values[count]);
            tokens->whole_digits[count] = strspn(text, "0123456789");
        }
        if (length == 0) {
            return false;
        }
        tokens->shape[count++] = kind;
        text += length;
    }
    return true;
}

/* DDMM.m and DDMMSS.s, with one more digit in a longitude. NAN if it is neither. */
static double unpack(double value, size_t whole_digits)
{
    const double last = fmod(value, 100);
    const double rest = round((value - last) / 100);
    if (last >= 60 || whole_digits > strlen("DDDMMSS")) {
        return NAN;
    }
    if (whole_digits <= strlen("DDDMM")) {
        return rest + last / 60;
    }
    const double minutes = fmod(rest, 100);
    return minutes < 60 ? floor(rest / 100) + minutes / 60 + last / 3600 : NAN;
}

/* One to three numbers, with at most one of: a sign, a letter before, a letter after. */
static bool read_angle(const struct tokens *tokens, size_t first, size_t end, struct angle *angle)
{
    char mark = '\0';
    if (first < end && strchr(HEMISPHERES "+-", tokens->shape[first]) != NULL) {
        mark = tokens->shape[first++];
    } else if (first < end && strchr(HEMISPHERES, tokens->shape[end - 1]) != NULL) {
        mark = tokens->shape[--end];
    }
    if (first >= end || end - first > 3) {
        return false;
    }
    double degrees = 0;
    for (size_t i = first; i < end; i++) {
        const double value = tokens->values[i];
        if (tokens->shape[i] != 'n' || (i > first && value >= 60) ||
            (i + 1 < end && value != floor(value))) {
            return false;
        }
        degrees += value / pow(60, (double)(i - first));
    }
    angle->lone = end - first == 1;
    angle->packed = angle->lone && isalpha((unsigned char)mark) &&
                    tokens->whole_digits[first] >= strlen("DDMM");
    degrees = angle->packed ? unpack(degrees, tokens->whole_digits[first]) : degrees;
    angle->degrees = mark == '-' || mark == 'S' || mark == 'W' ? -degrees : degrees;
    angle->hemisphere = (char)(isalpha((unsigned char)mark) ? mark : '\0');
    return true;
}

/* Where the first angle ends. */
static size_t find_middle(const char *shape)
{
    const size_t letter = strcspn(shape, HEMISPHERES);
    if (strchr(shape, ',') != NULL) {
        return strcspn(shape, ",");
    }
    if (shape[letter] != '\0') {
        return 1 + (letter > 0 ? letter : strcspn(shape + 1, HEMISPHERES));
    }
    /* Bare numbers can be told apart only when there are two. */
    const char *first = strchr(shape, 'n');
    const char *second = first != NULL ? strchr(first + 1, 'n') : NULL;
    return second != NULL && second[1] == '\0' ? (size_t)(first - shape) + 1 : 0;
}

static bool is_longitude(struct angle angle)
{
    return angle.hemisphere == 'E' || angle.hemisphere == 'W';
}

/* Returns NULL, or what is wrong. */
static const char *read_plain(const char *text, struct place *place)
{
    static const char *const no_place =
        "expected latitude and longitude, such as -33.86,151.21 or \"33 51.6S 151 12.6E\"";
    struct tokens tokens = {0};
    if (!tokenize(text, &tokens)) {
        return no_place;
    }
    const size_t middle = find_middle(tokens.shape);
    struct angle first;
    struct angle second;
    if (!read_angle(&tokens, 0, middle, &first) ||
        !read_angle(&tokens, middle + (tokens.shape[middle] == ','), strlen(tokens.shape),
                    &second)) {
        return no_place;
    }
    const struct angle latitude = is_longitude(first) ? second : first;
    const struct angle longitude = is_longitude(first) ? first : second;
    if (is_longitude(latitude) || (longitude.hemisphere != '\0' && !is_longitude(longitude))) {
        return no_place;
    }
    if (first.lone && second.lone && first.packed != second.packed) {
        return "one half has degrees and minutes run together, and the other is ambiguous; write "
               "latitude and longitude with all their digits, such as 5954.6N 01045.0E";
    }
    if (isnan(latitude.degrees + longitude.degrees)) {
        return "the minutes and seconds of a latitude or longitude must be under 60";
    }
    if (fabs(latitude.degrees) > 90 || fabs(longitude.degrees) > 180) {
        return "a latitude is at most 90 degrees and a longitude 180; degrees and minutes that run "
               "together need their letters, such as 5954.6N 01045.0E";
    }
    *place = (struct place){latitude.degrees, longitude.degrees};
    return NULL;
}

static bool is_hemisphere(char c)
{
    return c != '\0' && strchr(HEMISPHERES, toupper((unsigned char)c)) != NULL;
}

/* Drops the hyphen of 59-54.6N and the comma of 5954.6,N. Any other comma between two digits
 * becomes `comma`. Returns how many of those there were. */
static size_t make_plain(const char *text, char comma, char *plain)
{
    const bool has_letters = strpbrk(text, HEMISPHERES "nsew") != NULL;
    size_t commas = 0;
    memcpy(plain, text, strlen(text) + 1);
    for (size_t i = 0; text[i] != '\0'; i++) {
        if (i == 0 || !isdigit((unsigned char)text[i - 1])) {
            continue;
        }
        const bool digit_follows = isdigit((unsigned char)text[i + 1]);
        if (text[i] == ',' && digit_follows) {
            plain[i] = comma;
            commas++;
        } else if ((text[i] == '-' && digit_follows && has_letters) ||
                   (text[i] == ',' && is_hemisphere(text[i + 1]) &&
                    (text[i + 2] == ',' || text[i + 2] == '\0'))) {
            plain[i] = ' ';
        }
    }
    return commas;
}

bool place_from_text(const char *text, struct place *place, struct error *error)
{
    if (strlen(text) > PLACE_MAX_BYTES) {
        return fail(error, "latitude and longitude may take at most %d bytes", PLACE_MAX_BYTES);
    }
    char plain[PLACE_MAX_BYTES + 1];
    struct place divided = PLACE_UNKNOWN;
    struct place decimal = PLACE_UNKNOWN;
    const size_t commas = make_plain(text, ',', plain);
    const char *divided_fault = read_plain(plain, &divided);
    make_plain(text, '.', plain);
    /* With only one letter, as in 1e1,2, the halves cannot be trusted. */
    const char *letter = strpbrk(text, HEMISPHERES "nsew");
    const bool one_letter = letter != NULL && strpbrk(letter + 1, HEMISPHERES "nsew") == NULL;
    const char *decimal_fault = one_letter ? "give both latitude and longitude a letter, or neither"
                                           : read_plain(plain, &decimal);
    if ((commas > 0 && divided_fault == NULL && decimal_fault == NULL) ||
        (commas > 1 && decimal_fault != NULL && strpbrk(text, " ;/NSEWnsew") == NULL)) {
        return fail(error, "it is ambiguous whether a comma is a decimal mark or divides latitude "
                           "from longitude; write 59.91,10.75 or \"59,91; 10,75\"");
    }
    if (divided_fault != NULL && decimal_fault != NULL) {
        return fail(error, "%s", commas > 1 ? decimal_fault : divided_fault);
    }
    *place = divided_fault == NULL ? divided : decimal;
    return true;
}
