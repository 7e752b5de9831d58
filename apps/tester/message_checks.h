/* Whether a beacon's message is sound. */
#pragma once

#include "apps/tester/judge.h"

/* Fills in the inspection's checks. */
void check_message(const struct series *series, const struct judge_settings *settings,
                   struct inspection *inspection);

struct message_check *add_check(struct inspection *inspection, const char *key, const char *label,
                                const char *clause);
void conclude(struct message_check *check, enum verdict verdict, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* A fault in a message may be the receiver's, if the frame is doubtful. */
enum verdict verdict_of_fault(const struct frame *frame);
