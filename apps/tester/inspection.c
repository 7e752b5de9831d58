#include "apps/tester/inspection.h"

#include <assert.h>
#include <stdarg.h>
#include <stdio.h>

const char *const verdict_names[] = {"not_measured", "pass", "inconclusive", "fail"};
const char *const profile_names[] = {
    [PROFILE_BENCH] = "bench", [PROFILE_IN_SERVICE] = "in-service", NULL};

struct reading *add_reading(struct inspection *inspection, const struct reading *limit)
{
    assert(inspection->reading_count < MAX_READINGS);
    struct reading *reading = &inspection->readings[inspection->reading_count++];
    *reading = *limit;
    reading->value = reading->uncertainty = NAN;
    return reading;
}

struct reading *add_check(struct inspection *inspection, const char *key, const char *label,
                          const char *clause)
{
    return add_reading(inspection,
                       &(struct reading){key, label, clause, NAN, NAN, "", .is_of_message = true});
}

void conclude(struct reading *reading, enum verdict verdict, const char *format, ...)
{
    reading->verdict = verdict;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(reading->note, sizeof reading->note, format, arguments);
    va_end(arguments);
}

enum verdict reading_verdict(const struct reading *reading)
{
    const double low = reading->value - reading->uncertainty;
    const double high = reading->value + reading->uncertainty;
    if (high < reading->min || low > reading->max) {
        return VERDICT_FAIL;
    }
    const bool straddles = isnan(low) || low < reading->min || high > reading->max;
    return straddles ? VERDICT_INCONCLUSIVE : VERDICT_PASS;
}

enum verdict verdict_of_fault(const struct frame *frame)
{
    return frame_is_doubtful(frame) ? VERDICT_INCONCLUSIVE : VERDICT_FAIL;
}
