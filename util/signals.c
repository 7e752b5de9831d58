#include "util/signals.h"

#include "util/error.h"

#include <poll.h>
#include <signal.h>
#include <stdatomic.h>
#include <unistd.h>

enum { STOP_DEADLINE_S = 8 };

static atomic_bool stop_requested;
static atomic_bool hangup;
static void (*before_forced_exit)(void);

static void on_deadline(int number)
{
    static const char text[] = "rx406: could not stop cleanly; exiting\n";
    (void)number;
    struct pollfd room = {.fd = STDERR_FILENO, .events = POLLOUT};
    if (poll(&room, 1, 0) > 0) {
        const ssize_t ignored = write(STDERR_FILENO, text, sizeof text - 1);
        (void)ignored;
    }
    before_forced_exit();
    _exit(EXIT_FAILED);
}

static void on_stop(int number)
{
    if (!atomic_exchange(&stop_requested, true)) {
        alarm(STOP_DEADLINE_S);
        return;
    }
    /* timeout(1) signals a process and then its group, which is one request and not two. */
    const unsigned left_s = alarm(0);
    if (left_s < STOP_DEADLINE_S) {
        on_deadline(number);
    }
    alarm(left_s);
}

static void on_hangup(int number)
{
    (void)number;
    atomic_store(&hangup, true);
}

static void install(int number, void (*handler)(int), int flags)
{
    struct sigaction action = {.sa_handler = handler, .sa_flags = flags};
    sigfillset(&action.sa_mask);
    sigaction(number, &action, NULL);
}

void signals_install(void (*before_exit)(void))
{
    before_forced_exit = before_exit;
    install(SIGINT, on_stop, 0);
    install(SIGTERM, on_stop, 0);
    install(SIGALRM, on_deadline, 0);
    install(SIGHUP, on_hangup, SA_RESTART);
}

bool signals_stop_requested(void)
{
    return atomic_load(&stop_requested);
}

bool signals_take_hangup(void)
{
    return atomic_exchange(&hangup, false);
}
