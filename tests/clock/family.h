/* All the processes that descend from this one, as /proc shows them. */
#pragma once

#include <stdbool.h>
#include <sys/types.h>

struct activity {
    double cpu_s; /* used by those that are left, so it falls when one ends */
    bool is_idle; /* every one of their threads is waiting */
};

struct activity family_activity(void);

/* Does nothing if the process was not in the family at the last look. */
void family_signal(pid_t process, int signal);

void family_kill(void);
