/* Runs inquiries, on a thread of its own or at once, and keeps the orbits that they use. */
#pragma once

#include "apps/locator/inquiry.h"

struct solver;

/* Reads the orbits. With a thread, it goes on to follow their files. Returns NULL when out of
 * memory or threads. */
struct solver *solver_create(const struct text_list *orbit_paths, bool has_thread);
void solver_destroy(struct solver *solver);

/* Only a few may wait, so that each has fresh evidence. Some of the places are kept for a distress.
 */
bool solver_has_room(const struct solver *solver, bool is_distress);

/* Takes the inquiry over. */
void solver_submit(struct solver *solver, struct inquiry *inquiry);

/* The next one that is done, for the caller to free. It never waits. */
bool solver_next(struct solver *solver, struct inquiry *inquiry);

/* Has its thread watch the age of this system's orbits, before any burst needs them. */
void solver_expect(struct solver *solver, enum satellite satellite);

/* Waits a moment for those that are not done. False if a file of orbits could not be used. */
bool solver_finish(struct solver *solver);
