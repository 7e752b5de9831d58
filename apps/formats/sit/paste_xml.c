/* The TOA/FOA records of A.002 Figure C.1. They are flat, and a paste is often only a fragment,
 * which an XML parser would refuse. */
#include "apps/formats/sit/paste.h"

#include <string.h>

static struct paste_value element(const char *record, const char *end, const char *tag)
{
    const char *start = memmem(record, (size_t)(end - record), tag, strlen(tag));
    if (start == NULL) {
        return (struct paste_value){0};
    }
    start += strlen(tag);
    return paste_value_between(start, start + strcspn(start, "<"));
}

static bool is_filled(const struct paste_value *value)
{
    return value->text[strspn(value->text, "0")] != '\0';
}

static void scan_record(const struct paste *paste, const char *record, const char *end)
{
    /* The schema has elements for both generations; the other one's are absent or all zeros. */
    struct paste_solution solution = {
        .message = element(record, end, "<MF90>"),
        .message_digits = SIT_SGB_DIGITS,
        .bch_indicator = element(record, end, "<MF91>"),
        .hex_id = element(record, end, "<MF92>"),
        .doubts = paste_find_doubts(record, end),
    };
    if (!is_filled(&solution.message) && !is_filled(&solution.hex_id)) {
        solution.message = element(record, end, "<MF77>");
        solution.message_digits = SIT_FGB_FULL_DIGITS;
        solution.hex_id = element(record, end, "<MF22>");
    }
    if (solution.message.at == NULL && solution.hex_id.at == NULL) {
        paste_report(paste, PASTE_ERROR, record,
                     "the TOA/FOA record has no MF77, MF90, MF22 or MF92; paste all of it");
        return;
    }
    paste_report_solution(paste, &solution);
}

void paste_scan_xml(const struct paste *paste)
{
    static const char tag[] = "<TOA_FOA_DATA";
    const char *record = strstr(paste->text, tag);
    while (record != NULL) {
        const char *next = strstr(record + 1, tag);
        scan_record(paste, record, next ? next : record + strlen(record));
        record = next;
    }
}
