#include "tests/clock/family.h"

#include "tests/clock/protocol.h"

#include <dirent.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

enum { MAX_PROCESSES = 2048, TEXT_SIZE = 8192 };

struct thread {
    pid_t process;
    pid_t id;
};

struct family {
    pid_t processes[MAX_PROCESSES];
    size_t count;
    struct thread worker; /* one that is at work; zeros if none is */
};

/* Gives "" for a thread that has ended. */
static void read_entry(struct thread thread, const char *name, char text[TEXT_SIZE])
{
    snprintf(text, TEXT_SIZE, "/proc/%d/task/%d/%s", thread.process, thread.id, name);
    const int descriptor = open(text, O_RDONLY | O_CLOEXEC);
    const ssize_t length = descriptor >= 0 ? read(descriptor, text, TEXT_SIZE - 1) : 0;
    text[length > 0 ? length : 0] = '\0';
    if (descriptor >= 0) {
        close(descriptor);
    }
}

/* The state follows the name, which is in brackets: R is runnable, and D waits for the disk. */
static bool is_at_work(struct thread thread)
{
    char text[TEXT_SIZE];
    read_entry(thread, "stat", text);
    const char *name_end = strrchr(text, ')');
    return name_end != NULL && (name_end[2] == 'R' || name_end[2] == 'D');
}

static void add_children(struct family *family, struct thread parent)
{
    char text[TEXT_SIZE];
    read_entry(parent, "children", text);
    char *cursor = text;
    for (long child = 0;
         family->count < MAX_PROCESSES && (child = strtol(cursor, &cursor, 10)) > 0;) {
        family->processes[family->count++] = (pid_t)child;
    }
}

static void visit(struct family *family, pid_t process)
{
    char path[64];
    snprintf(path, sizeof path, "/proc/%d/task", process);
    DIR *threads = opendir(path);
    if (threads == NULL) {
        return;
    }
    for (const struct dirent *entry = NULL; (entry = readdir(threads)) != NULL;) {
        const struct thread thread = {process, (pid_t)strtol(entry->d_name, NULL, 10)};
        if (thread.id > 0) {
            add_children(family, thread);
            if (family->worker.id == 0 && is_at_work(thread)) {
                family->worker = thread;
            }
        }
    }
    closedir(threads);
}

static void survey(struct family *family)
{
    family->count = 0;
    family->worker = (struct thread){0};
    add_children(family, (struct thread){getpid(), getpid()});
    for (size_t i = 0; i < family->count; i++) {
        visit(family, family->processes[i]);
    }
}

static int64_t cpu_used_ns(const struct family *family)
{
    int64_t total_ns = 0;
    for (size_t i = 0; i < family->count; i++) {
        clockid_t clock = 0;
        struct timespec used;
        if (clock_getcpuclockid(family->processes[i], &clock) == 0 &&
            clock_gettime(clock, &used) == 0) {
            total_ns += used.tv_sec * NS_PER_S + used.tv_nsec;
        }
    }
    return total_ns;
}

/* A survey takes a while, in which a thread that it has yet to see may wake one that it has seen,
 * and then wait. That, and a process that has come or gone, changes the CPU time. */
struct activity family_activity(void)
{
    static struct family family;
    const int64_t before_ns = cpu_used_ns(&family);
    if (family.worker.id != 0 && is_at_work(family.worker)) {
        return (struct activity){.cpu_ns = before_ns};
    }
    survey(&family);
    const int64_t after_ns = cpu_used_ns(&family);
    return (struct activity){after_ns, .is_idle = family.worker.id == 0 && after_ns == before_ns};
}

void family_kill(void)
{
    static struct family family;
    survey(&family);
    for (size_t i = 0; i < family.count; i++) {
        kill(family.processes[i], SIGKILL);
    }
}
