/* Threads that leave signals to the main thread, and waits on the monotonic clock. */
#pragma once

#include <pthread.h>
#include <stdbool.h>

bool thread_start(pthread_t *thread, void *(*run)(void *), void *context);

/* That this process may run on. */
unsigned core_count(void);

void condition_init(pthread_cond_t *condition);

/* `deadline_s` is a time of monotonic_now, or INFINITY. False once it has passed. */
bool condition_wait_until(pthread_cond_t *condition, pthread_mutex_t *mutex, double deadline_s);

/* A signal cuts it short. */
void sleep_for(double seconds);
