#include "apps/sinks/ledger.h"

#include "util/file.h"
#include "util/hash.h"
#include "util/thread.h"
#include "util/utc.h"

#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <sys/file.h>
#include <unistd.h>

/* Enough for most commands, and little for a station to start late by. */
#define PATIENCE_S 2.0
#define POLL_S 0.02

enum { MAX_LEDGER_BYTES = 64 << 20 };

struct entry_text {
    char text[48];
};

/* A ticket alone may be given again once its parcel is gone. */
static struct entry_text entry_of(const struct parcel *parcel)
{
    struct entry_text entry;
    snprintf(entry.text, sizeof entry.text, "%016" PRIx64 "-%016" PRIx64, (uint64_t)parcel->ticket,
             hash_more(0, parcel->data, parcel->length));
    return entry;
}

struct path ledger_path(const char *state_path)
{
    struct path path;
    snprintf(path.text, sizeof path.text, "%s.taken", state_path);
    return path;
}

/* Without the first trap, bash would run the second with a status of 0 when it is told to stop. The
 * command may have put a file of its own in the descriptor's place. */
void ledger_write_prelude(struct buffer *script, int descriptor, const struct parcel *parcel)
{
    buffer_printf(script,
                  "rx406_ledger=$1; shift; trap 'exit 143' TERM INT HUP; "
                  "trap '[ $? = 0 ] && [ /dev/fd/%d -ef \"$rx406_ledger\" ] && echo %s >&%d 2>&- "
                  "|| :' EXIT; ",
                  descriptor, entry_of(parcel).text, descriptor);
}

int ledger_hold(const char *path)
{
    const int descriptor = open(path, O_WRONLY | O_APPEND | O_CREAT | O_CLOEXEC, 0666);
    flock(descriptor, LOCK_SH | LOCK_NB);
    return descriptor;
}

void ledger_take(const char *path, struct buffer *entries)
{
    const int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0) {
        return;
    }
    for (const double deadline_s = monotonic_now() + PATIENCE_S;
         flock(descriptor, LOCK_EX | LOCK_NB) != 0 && monotonic_now() < deadline_s;) {
        sleep_for(POLL_S);
    }
    text_read(path, MAX_LEDGER_BYTES, entries);
    unlink(path);
    close(descriptor);
}

bool ledger_has(const struct buffer *entries, const struct parcel *parcel)
{
    return strstr(buffer_text(entries), entry_of(parcel).text) != NULL;
}
