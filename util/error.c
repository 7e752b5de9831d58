#include "util/error.h"

#include <errno.h>
#include <poll.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdio.h>
#include <unistd.h>

static atomic_bool never_wait;

bool fail(struct error *error, const char *format, ...)
{
    const int cause = errno;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error->text, sizeof error->text, format, arguments);
    va_end(arguments);
    errno = cause;
    return false;
}

void make_printable(char *text)
{
    for (char *c = text; *c != '\0'; c++) {
        if ((unsigned char)*c < ' ' || *c == '\x7f') {
            *c = '?';
        }
    }
}

void notice(const char *format, ...)
{
    char line[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    make_printable(line); /* file names and headers end up here */
    struct pollfd room = {.fd = STDERR_FILENO, .events = POLLOUT};
    if (!atomic_load(&never_wait) || poll(&room, 1, 0) != 0) {
        fprintf(stderr, "rx406: %s\n", line);
    }
}

void notice_never_wait(void)
{
    atomic_store(&never_wait, true);
}
