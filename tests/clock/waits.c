/* The C library's timed waits on descriptors, and its sleeps. Each waits as well for a bell of
 * the keeper's, in place of its time-out. */
#undef _FORTIFY_SOURCE /* which defines some of them in its headers */

#include "tests/clock/clocks.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdbool.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/select.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <sys/time.h>
#include <unistd.h>

enum { MAX_POLLED = FD_SETSIZE, KERNEL_MASK_BYTES = 8, NS_PER_MS = 1000000, NS_PER_US = 1000 };

static int real_poll(struct pollfd *polled, nfds_t count, bool waits, const sigset_t *mask)
{
    struct timespec none = {0};
    return (int)syscall(SYS_ppoll, polled, count, waits ? NULL : &none, mask, KERNEL_MASK_BYTES);
}

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): the library's are reserved. */
REPLACEMENT int ppoll(struct pollfd *polled, nfds_t count, const struct timespec *timeout,
                      const sigset_t *mask)
{
    const int at_once = real_poll(polled, count, timeout == NULL, mask);
    if (at_once != 0 || timeout == NULL || ns_of(timeout) <= 0 || count > MAX_POLLED) {
        return at_once;
    }
    const int64_t deadline_ns = simulated_ns(CLOCK_MONOTONIC) + ns_of(timeout);
    struct pollfd all[1 + MAX_POLLED];
    for (nfds_t i = 0; i < count; i++) {
        all[1 + i] = polled[i];
    }
    int ready = 0;
    do {
        all[0] = (struct pollfd){open_timer(deadline_ns), POLLIN, 0};
        ready = real_poll(all, 1 + count, all[0].fd >= 0, mask);
        ready -= ready > 0 && all[0].revents != 0;
        close_quietly(all[0].fd);
    } while (ready == 0 && all[0].fd >= 0 && simulated_ns(CLOCK_MONOTONIC) < deadline_ns);
    for (nfds_t i = 0; i < count; i++) {
        polled[i] = all[1 + i];
    }
    return ready;
}

static int poll_ms(struct pollfd *polled, nfds_t count, int timeout_ms, const sigset_t *mask)
{
    const struct timespec timeout = timespec_of((int64_t)timeout_ms * NS_PER_MS);
    return ppoll(polled, count, timeout_ms < 0 ? NULL : &timeout, mask);
}

REPLACEMENT int poll(struct pollfd *polled, nfds_t count, int timeout_ms)
{
    return poll_ms(polled, count, timeout_ms, NULL);
}

/* What poll becomes under _FORTIFY_SOURCE. */
int fortified_poll(struct pollfd *polled, nfds_t count, int timeout_ms,
                   size_t size) __asm__("__poll_chk");

REPLACEMENT int fortified_poll(struct pollfd *polled, nfds_t count, int timeout_ms, size_t size)
{
    (void)size;
    return poll_ms(polled, count, timeout_ms, NULL);
}

REPLACEMENT int epoll_pwait(int set, struct epoll_event *events, int most, int timeout_ms,
                            const sigset_t *mask)
{
    const int ready = poll_ms(&(struct pollfd){set, POLLIN, 0}, 1, timeout_ms, mask);
    return ready > 0 ? (int)syscall(SYS_epoll_pwait, set, events, most, 0, NULL, 0) : ready;
}

REPLACEMENT int epoll_wait(int set, struct epoll_event *events, int most, int timeout_ms)
{
    return epoll_pwait(set, events, most, timeout_ms, NULL);
}

REPLACEMENT int pselect(int limit, fd_set *reading, fd_set *writing, fd_set *urgent,
                        const struct timespec *timeout, const sigset_t *mask)
{
    enum { SET_COUNT = 3 };
    static const short asked[SET_COUNT] = {POLLIN, POLLOUT, POLLPRI};
    static const short answers[SET_COUNT] = {POLLIN | POLLHUP | POLLERR, POLLOUT | POLLERR,
                                             POLLPRI};
    fd_set *const sets[SET_COUNT] = {reading, writing, urgent};
    struct pollfd polled[MAX_POLLED];
    nfds_t count = 0;
    for (int descriptor = 0; descriptor < limit && descriptor < MAX_POLLED; descriptor++) {
        int events = 0;
        for (size_t i = 0; i < SET_COUNT; i++) {
            events |= sets[i] != NULL && FD_ISSET(descriptor, sets[i]) ? asked[i] : 0;
        }
        polled[count] = (struct pollfd){descriptor, (short)events, 0};
        count += events != 0;
    }
    if (ppoll(polled, count, timeout, mask) < 0) {
        return -1;
    }
    int ready = 0;
    for (const struct pollfd *each = polled; each < polled + count; each++) {
        if ((each->revents & POLLNVAL) != 0) {
            errno = EBADF;
            return -1;
        }
        for (size_t i = 0; i < SET_COUNT; i++) {
            if ((each->events & asked[i]) != 0 && (each->revents & answers[i]) != 0) {
                ready++;
            } else if (sets[i] != NULL) {
                FD_CLR(each->fd, sets[i]);
            }
        }
    }
    return ready;
}

REPLACEMENT int select(int limit, fd_set *reading, fd_set *writing, fd_set *urgent,
                       struct timeval *timeout)
{
    struct timespec precise = {0};
    if (timeout != NULL) {
        TIMEVAL_TO_TIMESPEC(timeout, &precise);
    }
    return pselect(limit, reading, writing, urgent, timeout != NULL ? &precise : NULL, NULL);
}

/* For a socket with SO_RCVTIMEO. Reading an end again counts as a wait too: rtl_tcp does it in a
 * loop, until another of its threads finds that the client has gone. */
REPLACEMENT ssize_t recv(int socket, void *bytes, size_t size, int flags)
{
    enum { SPINNING_ENDS = 100 };
    static _Thread_local unsigned ends;
    if (ends >= SPINNING_ENDS) {
        poll(NULL, 0, 1);
    }
    struct timeval limit = {0};
    getsockopt(socket, SOL_SOCKET, SO_RCVTIMEO, &limit, &(socklen_t){sizeof limit});
    if (timerisset(&limit) && (flags & MSG_DONTWAIT) == 0 &&
        (fcntl(socket, F_GETFL) & O_NONBLOCK) == 0) {
        struct timespec timeout;
        TIMEVAL_TO_TIMESPEC(&limit, &timeout);
        const int ready = ppoll(&(struct pollfd){socket, POLLIN, 0}, 1, &timeout, NULL);
        if (ready <= 0) {
            errno = ready == 0 ? EAGAIN : errno;
            return -1;
        }
    }
    const ssize_t count = recvfrom(socket, bytes, size, flags, NULL, NULL);
    ends = count == 0 ? ends + 1 : 0;
    return count;
}

REPLACEMENT int nanosleep(const struct timespec *duration, struct timespec *left)
{
    const int64_t end_ns = simulated_ns(CLOCK_MONOTONIC) + ns_of(duration);
    const int result = ppoll(NULL, 0, duration, NULL);
    if (result < 0 && left != NULL) {
        const int64_t left_ns = end_ns - simulated_ns(CLOCK_MONOTONIC);
        *left = timespec_of(left_ns > 0 ? left_ns : 0);
    }
    return result;
}

REPLACEMENT int clock_nanosleep(clockid_t clock, int flags, const struct timespec *time,
                                struct timespec *left)
{
    const bool is_deadline = (flags & TIMER_ABSTIME) != 0;
    const struct timespec duration =
        timespec_of(ns_of(time) - (is_deadline ? simulated_ns(clock) : 0));
    return nanosleep(&duration, is_deadline ? NULL : left) == 0 ? 0 : errno;
}

REPLACEMENT int usleep(useconds_t microseconds)
{
    const struct timespec duration = timespec_of((int64_t)microseconds * NS_PER_US);
    return nanosleep(&duration, NULL);
}

REPLACEMENT unsigned sleep(unsigned seconds)
{
    struct timespec left = {0};
    nanosleep(&(struct timespec){.tv_sec = seconds}, &left);
    return (unsigned)left.tv_sec;
}
/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
