/* A line on the terminal that shows how far a long replay has come. */
#pragma once

#include <stdbool.h>

struct progress {
    bool on_terminal;
    bool shown;
    double total_s; /* NAN when unknown */
    double began_s;
    double due_s;
};

struct progress progress_begin(double total_s);

/* Redraws the line, a few times a second at most. */
void progress_update(struct progress *progress, double done_s);

/* Wipes the line until the next update. */
void progress_hide(struct progress *progress);
