/* Runs another program on a take, and scores what it prints. */
#include "apps/bench/take.h"

#include "apps/bench/decoder_log.h"
#include "util/child.h"
#include "util/directory.h"
#include "util/file.h"
#include "util/signals.h"
#include "util/utc.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { POLL_MS = 2, QUOTED_BYTES = 200, MOST_PRINTED_BYTES = DECODER_LOG_MAX_LINE_BYTES / 2 };

/* The command gets the path as $1, so no shell ever reads it as code. This puts that in the place
 * of each {}, whatever quotes are open there. Returns whether there is any. */
static bool refer_to_path(const char *command, struct buffer *script)
{
    bool has_path = false;
    char quote = '\0';
    for (const char *at = command; *at != '\0'; at++) {
        if (strncmp(at, "{}", 2) == 0) {
            buffer_puts(script, quote == '"' ? "${1}" : quote == '\'' ? "'\"$1\"'" : "\"$1\"");
            has_path = true;
            at++;
            continue;
        }
        buffer_putc(script, *at);
        if (*at == '\\' && quote != '\'' && at[1] != '\0') {
            buffer_putc(script, *++at);
        } else if (*at == quote || (quote == '\0' && (*at == '"' || *at == '\''))) {
            quote = (char)(quote == '\0' ? *at : '\0');
        }
    }
    return has_path;
}

enum { OUTPUT, ERRORS, STREAMS };

struct process {
    pid_t child;
    struct pollfd pipes[STREAMS];
    struct buffer printed[STREAMS];
};

/* With no {}, the capture is its standard input. */
static bool start(const char *command, const char *path, struct process *process,
                  struct error *error)
{
    struct buffer script = {0};
    const bool has_path = refer_to_path(command, &script);
    int descriptors[] = {open(has_path ? "/dev/null" : path, O_RDONLY | O_CLOEXEC), -1, -1};
    int cause = descriptors[0] < 0 ? errno : script.failed ? ENOMEM : 0;
    for (size_t i = 0; i < STREAMS; i++) {
        int ends[] = {-1, -1};
        cause = cause == 0 && pipe2(ends, O_CLOEXEC) != 0 ? errno : cause;
        process->pipes[i] = (struct pollfd){.fd = ends[0], .events = POLLIN};
        descriptors[1 + i] = ends[1];
    }
    if (cause == 0) {
        cause = child_start(buffer_text(&script), path, descriptors, 1 + STREAMS, &process->child);
    }
    for (size_t i = 0; i <= STREAMS; i++) {
        if (descriptors[i] >= 0) {
            close(descriptors[i]);
        }
    }
    buffer_free(&script);
    return cause == 0 || fail(error, "cannot start the decoder: %s", strerror(cause));
}

static void close_pipe(struct pollfd *pipe)
{
    if (pipe->fd >= 0) {
        close(pipe->fd);
    }
    pipe->fd = -1;
}

/* Returns whether it read anything. Of its errors, only the latest are of use. */
static bool collect(struct process *process, int wait_ms)
{
    const bool is_ready = poll(process->pipes, STREAMS, wait_ms) > 0;
    for (size_t i = 0; is_ready && i < STREAMS; i++) {
        char bytes[1 << 16];
        const ssize_t count =
            process->pipes[i].revents != 0 ? read(process->pipes[i].fd, bytes, sizeof bytes) : -1;
        if (count == 0) {
            close_pipe(&process->pipes[i]);
        }
        if (count > 0 && i == ERRORS && process->printed[i].length > MOST_PRINTED_BYTES) {
            buffer_clear(&process->printed[i]);
        }
        buffer_append(&process->printed[i], bytes, count > 0 ? (size_t)count : 0);
    }
    return is_ready;
}

static bool has_flooded(const struct process *process)
{
    return process->printed[OUTPUT].length > MOST_PRINTED_BYTES;
}

/* Returns its status, which means nothing if it hung. */
static int await(struct process *process, double timeout_s, struct decoder_run *run)
{
    const double deadline_s = monotonic_now() + timeout_s;
    int status = 0;
    bool has_ended = false;
    while (!(has_ended = child_has_ended(process->child, &status)) && !has_flooded(process) &&
           monotonic_now() < deadline_s && !signals_stop_requested()) {
        collect(process, POLL_MS);
    }
    if (has_ended) {
        kill(-process->child, SIGKILL); /* whatever it left behind */
        run->ending = status == 0                 ? ENDING_CLEAN
                      : child_signal(status) != 0 ? ENDING_CRASHED
                                                  : ENDING_FAILED;
        child_explain(run->ending == ENDING_CRASHED ? "the decoder crashed: it" : "the decoder",
                      status, &run->account);
    } else {
        child_stop(process->child);
        run->ending = ENDING_HUNG;
        if (has_flooded(process)) {
            fail(&run->account, "the decoder hung: it was stopped once it had printed %d MiB",
                 MOST_PRINTED_BYTES >> 20);
        } else {
            fail(&run->account, "the decoder hung: it was stopped at the --timeout of %g s",
                 timeout_s);
        }
    }
    while (!has_flooded(process) && collect(process, 0) && monotonic_now() < deadline_s + 1) {
    }
    return status;
}

static void quote_last_error(struct buffer *errors, struct error *account)
{
    size_t end = errors->length;
    while (end > 0 && (unsigned char)errors->data[end - 1] <= ' ') {
        end--;
    }
    if (end > 0) {
        const char *line_end = memrchr(errors->data, '\n', end);
        const char *line = line_end != NULL ? line_end + 1 : errors->data;
        const struct error before = *account;
        fail(account, "%s; it said: %.*s", before.text,
             (int)fmin((double)(errors->data + end - line), QUOTED_BYTES), line);
    }
}

static bool keep(const char *folder, const char *name, const struct buffer *text,
                 struct error *error)
{
    const struct path path = path_in(folder, name);
    return file_replace(path.text, text, error);
}

static bool run_in(const struct sweep *sweep, const struct take *take, const char *folder,
                   struct scorecard *card, struct decoder_run *run, struct error *error)
{
    const struct path capture = path_in(folder, sweep->file_name);
    struct recipe recipe = take->recipe;
    recipe.path = capture.text;
    struct process process = {.pipes = {{.fd = -1}, {.fd = -1}}};
    bool has_run =
        recipe_write(&recipe, (struct audience){take_note_truth, .context = card}, error) &&
        start(sweep->decoder, capture.text, &process, error);
    if (has_run) {
        const bool never_ran = child_never_ran(await(&process, sweep->timeout_s, run));
        const struct buffer *log = &process.printed[OUTPUT];
        quote_last_error(&process.printed[ERRORS], &run->account);
        has_run = (!never_ran || fail(error, "%s", run->account.text)) &&
                  (sweep->kept_folder == NULL ||
                   (keep(folder, "output.txt", log, error) &&
                    keep(folder, "errors.txt", &process.printed[ERRORS], error))) &&
                  decoder_log_read(
                      line_reader_create_in_memory(buffer_text(log), log->length, 2 * log->length),
                      (struct log_origin){NAN, recipe.capture.center_hz}, card, error);
    }
    for (size_t i = 0; i < STREAMS; i++) {
        close_pipe(&process.pipes[i]);
        buffer_free(&process.printed[i]);
    }
    return has_run;
}

bool other_decoder_run(const struct sweep *sweep, const struct take *take, const char *folder,
                       struct scorecard *card, struct decoder_run *run, struct error *error)
{
    char name[NAME_MAX];
    snprintf(name, sizeof name, "%g-%u", take->cn0_dbhz, take->number + 1);
    const struct path own = path_in(folder, name);
    if (mkdir(own.text, 0777) != 0 && errno != EEXIST) {
        return fail(error, "cannot make the folder %s: %s", own.text, strerror(errno));
    }
    const bool has_run = run_in(sweep, take, own.text, card, run, error);
    if (sweep->kept_folder == NULL) {
        remove_tree(own.text);
    }
    return has_run;
}
