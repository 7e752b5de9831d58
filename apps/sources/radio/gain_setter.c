#include "apps/sources/radio/gain_setter.h"

#include "util/thread.h"
#include "util/utc.h"

#include <math.h>

/* The time of a sample is known only to within the delay of a driver's buffer, 64 ms on an SDRplay.
 */
#define LOCAL_SETTLING_S 0.15
/* rtl_tcp acknowledges nothing, so this allows for the way there and back. */
#define REMOTE_SETTLING_S 1.0

/* A tuner's I2C bus fails now and then while the dongle streams. */
enum { TRIES = 3 };
#define RETRY_S 0.05

static const struct gain_change pending = {.gain_db = NAN, .holds_from_s = INFINITY};

void gain_setter_init(struct gain_setter *setter, const struct radio *radio)
{
    *setter = (struct gain_setter){.radio = radio, .asked_db = NAN, .change = pending};
    pthread_mutex_init(&setter->mutex, NULL);
    condition_init(&setter->changed);
}

void gain_setter_free(struct gain_setter *setter)
{
    pthread_cond_destroy(&setter->changed);
    pthread_mutex_destroy(&setter->mutex);
}

static struct gain_change set(const struct radio *radio, double step_db)
{
    for (int attempt = 0; attempt < TRIES; attempt++) {
        const double gain_db = radio->set_gain(radio->context, step_db);
        if (!isnan(gain_db)) {
            const double settling_s = radio->remote ? REMOTE_SETTLING_S : LOCAL_SETTLING_S;
            return (struct gain_change){.gain_db = gain_db,
                                        .holds_from_s = monotonic_now() + settling_s};
        }
        sleep_for(RETRY_S);
    }
    return (struct gain_change){.gain_db = NAN, .holds_from_s = INFINITY, .is_refused = true};
}

static void *run(void *context)
{
    struct gain_setter *setter = context;
    pthread_mutex_lock(&setter->mutex);
    while (setter->is_running) {
        const double step_db = setter->asked_db;
        if (isnan(step_db)) {
            condition_wait_until(&setter->changed, &setter->mutex, INFINITY);
            continue;
        }
        setter->asked_db = NAN;
        pthread_mutex_unlock(&setter->mutex);
        const struct gain_change change = set(setter->radio, step_db);
        pthread_mutex_lock(&setter->mutex);
        setter->change = isnan(setter->asked_db) && setter->is_running ? change : pending;
    }
    pthread_mutex_unlock(&setter->mutex);
    return NULL;
}

void gain_setter_start(struct gain_setter *setter)
{
    pthread_mutex_lock(&setter->mutex);
    setter->asked_db = NAN;
    setter->change = pending;
    setter->is_running = thread_start(&setter->thread, run, setter);
    setter->change.is_refused = !setter->is_running;
    pthread_mutex_unlock(&setter->mutex);
}

void gain_setter_stop(struct gain_setter *setter)
{
    pthread_mutex_lock(&setter->mutex);
    const bool was_running = setter->is_running;
    setter->is_running = false;
    pthread_cond_signal(&setter->changed);
    pthread_mutex_unlock(&setter->mutex);
    if (was_running) {
        pthread_join(setter->thread, NULL);
    }
}

void gain_setter_ask(struct gain_setter *setter, double step_db)
{
    pthread_mutex_lock(&setter->mutex);
    setter->asked_db = step_db;
    setter->change.holds_from_s = INFINITY;
    pthread_cond_signal(&setter->changed);
    pthread_mutex_unlock(&setter->mutex);
}

struct gain_change gain_setter_change(struct gain_setter *setter)
{
    pthread_mutex_lock(&setter->mutex);
    const struct gain_change change = setter->change;
    pthread_mutex_unlock(&setter->mutex);
    return change;
}
