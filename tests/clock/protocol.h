/* What passes between simulated_time.c, which keeps the time, and the processes under it, into
 * which it preloads clocks.c and waits.c. */
#pragma once

#include <stdatomic.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/socket.h>
#include <sys/un.h>

/* Names both the file that holds `struct shared_time` and the keeper's abstract socket. */
#define TIME_VARIABLE "SIMULATED_TIME"

#define NS_PER_S INT64_C(1000000000)

struct shared_time {
    _Atomic int64_t monotonic_ns;
    int64_t utc_ahead_ns;
    int64_t boot_ahead_ns;
};

/* A connection carries one request. The keeper closes it when the deadline has come, and the
 * process closes it to withdraw the request. */
struct time_request {
    int64_t deadline_ns;
    int32_t signalled_pid; /* gets SIGALRM then; 0 for none */
    int32_t leaps;         /* the time goes straight to the deadline */
};

static inline struct sockaddr_un keeper_address(const char *name)
{
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    for (size_t i = 0; name[i] != '\0' && i + 1 < sizeof address.sun_path; i++) {
        address.sun_path[i + 1] = name[i];
    }
    return address;
}
