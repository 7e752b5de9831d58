#include "apps/bench/sweep.h"

#include "apps/bench/take.h"
#include "util/directory.h"
#include "util/signals.h"
#include "util/thread.h"
#include "util/utc.h"

#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define PROGRESS_S 0.25

struct run {
    const struct sweep *sweep;
    struct curve *curve;
    struct path folder;
    size_t takes; /* of each level */

    pthread_mutex_t lock; /* for the curve's results, and all below */
    pthread_cond_t changed;
    size_t next_take; /* of all levels */
    size_t finished[CURVE_MAX_POINTS];
    uint64_t trials_done;
    bool has_told[ENDING_COUNT];
    bool is_stopped;
    struct error error; /* why */
};

static void stop(struct run *run, const char *why)
{
    if (!run->is_stopped) {
        fail(&run->error, "%s", why);
    }
    run->is_stopped = true;
}

static bool measure(const struct run *run, struct take *take, struct curve_point *result,
                    struct error *account)
{
    const struct sweep *sweep = run->sweep;
    struct scorecard card = {0};
    struct decoder_run decoder = {.ending = ENDING_CLEAN};
    const bool is_measured =
        sweep->decoder != NULL
            ? other_decoder_run(sweep, take, run->folder.text, &card, &decoder, account)
            : own_receiver_run(sweep, take, &card, account);
    *result = (struct curve_point){.tally = scorecard_tally_beacons(&card)};
    result->endings[decoder.ending] = sweep->decoder != NULL;
    *account = is_measured ? decoder.account : *account;
    scorecard_free(&card);
    return is_measured;
}

static void add_result(struct run *run, size_t level, const struct curve_point *result,
                       const struct error *account)
{
    struct curve_point *point = &run->curve->points[level];
    curve_point_add(point, result);
    run->finished[level]++;
    run->trials_done += result->tally.sent;
    for (enum ending ending = ENDING_CLEAN + 1; ending < ENDING_COUNT; ending++) {
        if (result->endings[ending] > 0 && !run->has_told[ending]) {
            run->has_told[ending] = true;
            notice("'%.100s' at %g dB-Hz: %s", run->sweep->decoder, point->cn0_dbhz, account->text);
        }
    }
}

static void *work(void *context)
{
    struct run *run = context;
    struct take *take = malloc(sizeof *take);
    pthread_mutex_lock(&run->lock);
    while (take != NULL && !run->is_stopped && run->next_take < run->curve->count * run->takes) {
        const size_t level = run->next_take / run->takes;
        const size_t number = run->next_take++ % run->takes;
        const double cn0_dbhz = run->curve->points[level].cn0_dbhz;
        pthread_mutex_unlock(&run->lock);
        struct curve_point result;
        struct error account = {""};
        take_cast(take, run->sweep, cn0_dbhz, (unsigned)number);
        const bool is_measured = measure(run, take, &result, &account);
        pthread_mutex_lock(&run->lock);
        if (!is_measured) {
            stop(run, account.text);
        } else if (!signals_stop_requested()) {
            add_result(run, level, &result, &account);
        }
        if (signals_stop_requested()) {
            stop(run, "the sweep was stopped before its end");
        }
        pthread_cond_signal(&run->changed);
    }
    if (take == NULL) {
        stop(run, "out of memory");
    }
    pthread_mutex_unlock(&run->lock);
    free(take);
    return NULL;
}

/* Returns how many levels it has passed on. */
static size_t watch(struct run *run, struct sweep_listener listener)
{
    const struct curve *curve = run->curve;
    size_t told = 0;
    pthread_mutex_lock(&run->lock);
    while (told < curve->count) {
        if (run->finished[told] == run->takes) {
            if (listener.on_point != NULL) {
                listener.on_point(listener.context, &curve->points[told]);
            }
            told++;
        } else if (run->is_stopped) {
            break;
        } else if (listener.on_progress == NULL ||
                   listener.on_progress(listener.context, run->trials_done,
                                        curve->count * run->sweep->trials)) {
            condition_wait_until(&run->changed, &run->lock, monotonic_now() + PROGRESS_S);
        } else {
            stop(run, "the sweep was stopped, since its results cannot be written");
        }
    }
    pthread_mutex_unlock(&run->lock);
    return told;
}

/* The path is absolute, so that it cannot pass for an option, and holds in any directory. */
static bool make_folder(const struct sweep *sweep, struct path *folder, struct error *error)
{
    const char *temporary = getenv("TMPDIR");
    struct path wanted =
        sweep->kept_folder != NULL
            ? path_in(expand_home(sweep->kept_folder).text, "")
            : path_in(temporary != NULL && *temporary != '\0' ? temporary : "/tmp", "rx406-XXXXXX");
    if (sweep->kept_folder != NULL) {
        make_parent_directories(wanted.text, 0777);
    }
    return ((sweep->kept_folder != NULL || mkdtemp(wanted.text) != NULL) &&
            realpath(wanted.text, folder->text) != NULL) ||
           fail(error, "cannot make the folder %s for the captures: %s", wanted.text,
                strerror(errno));
}

bool sweep_run(const struct sweep *sweep, struct sweep_listener listener, struct curve *curve,
               struct error *error)
{
    struct run run = {.sweep = sweep,
                      .curve = curve,
                      .takes = sweep_take_count(sweep),
                      .lock = PTHREAD_MUTEX_INITIALIZER};
    if (sweep->decoder != NULL && !make_folder(sweep, &run.folder, error)) {
        curve->count = 0;
        return false;
    }
    condition_init(&run.changed);
    pthread_t threads[SWEEP_MAX_THREADS];
    const size_t wanted = sweep->threads > 0 ? sweep->threads : core_count();
    size_t started = 0;
    while (started < wanted && started < SWEEP_MAX_THREADS && started < curve->count * run.takes &&
           thread_start(&threads[started], work, &run)) {
        started++;
    }
    if (started == 0) {
        stop(&run, "cannot start a thread");
    }
    const size_t finished = watch(&run, listener);
    for (size_t i = 0; i < started; i++) {
        pthread_join(threads[i], NULL);
    }
    pthread_cond_destroy(&run.changed);
    if (sweep->decoder != NULL && sweep->kept_folder == NULL) {
        remove_tree(run.folder.text);
    }
    const bool is_whole = finished == curve->count;
    curve->count = finished;
    return is_whole || fail(error, "%s", run.error.text);
}
