#include "tests/clock/family.h"

#include <dirent.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { MAX_PROCESSES = 2048, TEXT_SIZE = 8192, PID_LIMIT = 1 << 22 };

/* In /proc/PID/stat, as proc(5) numbers them. */
enum stat_field { STATE = 3, PARENT = 4, USER_TIME = 14, SYSTEM_TIME = 15 };

struct thread {
    pid_t process;
    pid_t id;
};

static struct {
    pid_t processes[MAX_PROCESSES];
    size_t count;
    struct thread worker; /* one that is at work; zeros if none is */
} family;

/* For each pid, the last census that found a stranger there, so that it is looked into once. */
static unsigned census = 1;
static unsigned stranger_seen[PID_LIMIT];

/* Gives "" for a thread that has ended. With no thread's id, it is the process's file. */
static void read_entry(struct thread thread, const char *name, char text[TEXT_SIZE])
{
    if (thread.id == 0) {
        snprintf(text, TEXT_SIZE, "/proc/%d/%s", thread.process, name);
    } else {
        snprintf(text, TEXT_SIZE, "/proc/%d/task/%d/%s", thread.process, thread.id, name);
    }
    const int descriptor = open(text, O_RDONLY | O_CLOEXEC);
    const ssize_t length = descriptor >= 0 ? read(descriptor, text, TEXT_SIZE - 1) : 0;
    text[length > 0 ? length : 0] = '\0';
    if (descriptor >= 0) {
        close(descriptor);
    }
}

/* The second field is a name in brackets, which may hold anything. */
static const char *stat_field(const char *text, enum stat_field wanted)
{
    const char *cursor = strrchr(text, ')');
    for (unsigned field = 2; cursor != NULL && field < wanted; field++) {
        cursor = strchr(cursor + 1, ' ');
    }
    return cursor != NULL ? cursor + 1 : "";
}

static const char *status_field(const char *text, const char *label)
{
    const char *found = strstr(text, label);
    return found != NULL ? found + strlen(label) : "";
}

static bool is_listed(pid_t process)
{
    for (size_t i = 0; i < family.count; i++) {
        if (family.processes[i] == process) {
            return true;
        }
    }
    return false;
}

enum kinship { KIN, STRANGER, UNKNOWN };

/* It is unknown if a forebear ends during the climb. */
static enum kinship kinship_of(pid_t process)
{
    while (process != 0 && stranger_seen[process] + 1 < census) {
        char text[TEXT_SIZE];
        read_entry((struct thread){process, 0}, "stat", text);
        const char state = *stat_field(text, STATE);
        if (state == '\0' || state == 'X') {
            return UNKNOWN;
        }
        process = (pid_t)strtol(stat_field(text, PARENT), NULL, 10);
        if (process == getpid()) {
            return KIN;
        }
    }
    return STRANGER;
}

static pid_t next_number(DIR *folder)
{
    for (const struct dirent *entry = NULL; folder != NULL && (entry = readdir(folder)) != NULL;) {
        const pid_t number = (pid_t)strtol(entry->d_name, NULL, 10);
        if (number > 0) {
            return number;
        }
    }
    if (folder != NULL) {
        closedir(folder);
    }
    return 0;
}

static void take_census(void)
{
    static pid_t found[MAX_PROCESSES];
    size_t count = 0;
    census++;
    DIR *processes = opendir("/proc");
    for (pid_t process = 0; (process = next_number(processes)) != 0;) {
        const enum kinship kinship = is_listed(process) ? KIN : kinship_of(process);
        if (kinship == STRANGER) {
            stranger_seen[process] = census;
        } else if (kinship == KIN && count < MAX_PROCESSES) {
            found[count++] = process;
        }
    }
    memcpy(family.processes, found, count * sizeof *found);
    family.count = count;
}

/* R is runnable, and D waits for the disk. Adds the times that it has gone to sleep to `sleeps`. */
static bool is_at_work(struct thread thread, long *sleeps)
{
    char text[TEXT_SIZE];
    read_entry(thread, "status", text);
    *sleeps += thread.id + strtol(status_field(text, "\nvoluntary_ctxt_switches:"), NULL, 10);
    const char state = *status_field(text, "\nState:\t");
    return state == 'R' || state == 'D';
}

/* Looks for a worker. Without one, it returns a sum that changes when a thread wakes, comes or
 * goes. */
static long survey(void)
{
    take_census();
    family.worker = (struct thread){0};
    long sleeps = 0;
    for (size_t i = 0; i < family.count && family.worker.id == 0; i++) {
        char path[64];
        snprintf(path, sizeof path, "/proc/%d/task", family.processes[i]);
        DIR *threads = opendir(path);
        for (pid_t id = 0; (id = next_number(threads)) != 0;) {
            const struct thread thread = {family.processes[i], id};
            if (family.worker.id == 0 && is_at_work(thread, &sleeps)) {
                family.worker = thread;
            }
        }
    }
    return sleeps;
}

static double cpu_used_s(void)
{
    long ticks = 0;
    for (size_t i = 0; i < family.count; i++) {
        char text[TEXT_SIZE];
        read_entry((struct thread){family.processes[i], 0}, "stat", text);
        ticks += strtol(stat_field(text, USER_TIME), NULL, 10) +
                 strtol(stat_field(text, SYSTEM_TIME), NULL, 10);
    }
    return (double)ticks / (double)sysconf(_SC_CLK_TCK);
}

/* A survey takes a while, in which a thread that it has yet to see may wake one that it has seen,
 * and then wait. So two in a row must agree. */
static bool is_idle(void)
{
    static long sleeps;
    if (family.worker.id != 0 && is_at_work(family.worker, &(long){0})) {
        return false;
    }
    for (int look = 0; look < 2; look++) {
        const long before = sleeps;
        sleeps = survey();
        if (family.worker.id != 0 || sleeps == before) {
            return family.worker.id == 0;
        }
    }
    return false;
}

struct activity family_activity(void)
{
    const bool idle = is_idle();
    return (struct activity){.cpu_s = cpu_used_s(), .is_idle = idle};
}

void family_signal(pid_t process, int signal)
{
    if (is_listed(process)) {
        kill(process, signal);
    }
}

void family_kill(void)
{
    /* The list may be old, and a pid in it have gone to a stranger. */
    family.count = 0;
    take_census();
    for (size_t i = 0; i < family.count; i++) {
        kill(family.processes[i], SIGKILL);
    }
}
