#include "demod/frame.h"

const char *rejection_name(enum rejection rejection)
{
    static const char *const names[REJECTION_COUNT] = {
        [REJECTION_NO_SYNC] = "no_sync",       [REJECTION_WEAK] = "weak",
        [REJECTION_UNCERTAIN] = "uncertain",   [REJECTION_DUPLICATE] = "duplicate",
        [REJECTION_OVERLOADED] = "overloaded",
    };
    return names[rejection];
}
