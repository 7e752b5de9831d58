/* All the processes that descend from this one, as /proc shows them. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

struct activity {
    int64_t cpu_ns; /* used by those that are left, so it falls when one ends */
    bool is_idle;   /* every one of their threads is waiting */
};

struct activity family_activity(void);

void family_kill(void);
