/* Changes a streaming radio's gain on a thread of its own. The stream's thread is inside the
 * driver, and the receiver's must never wait for USB. */
#pragma once

#include "apps/sources/radio/radio.h"

#include <pthread.h>

/* How the latest change went. */
struct gain_change {
    double gain_db;
    double holds_from_s; /* for samples taken from then on, by the monotonic clock; INFINITY until
                            it is done */
    bool is_refused;
};

struct gain_setter {
    const struct radio *radio;
    pthread_t thread;
    pthread_mutex_t mutex;
    pthread_cond_t changed;
    bool is_running;
    double asked_db; /* NAN when there is nothing to do */
    struct gain_change change;
};

void gain_setter_init(struct gain_setter *setter, const struct radio *radio);
void gain_setter_free(struct gain_setter *setter);

/* The thread that opens the radio calls these after it has, and before it closes it. */
void gain_setter_start(struct gain_setter *setter);
void gain_setter_stop(struct gain_setter *setter);

/* Neither waits for the radio. A change is forgotten when the radio is closed. */
void gain_setter_ask(struct gain_setter *setter, double step_db);
struct gain_change gain_setter_change(struct gain_setter *setter);
