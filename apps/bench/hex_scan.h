/* Finds messages in whatever a decoder prints. Unlike apps/formats/hex_finder.h, which serves
 * people, it corrects nothing, and keeps a message that is plainly wrong. */
#pragma once

#include "apps/bench/stated.h"

/* Takes the next one from `*cursor`, and moves on past it. False if there is none before the NUL.
 */
bool hex_scan_next(const char **cursor, struct stated *stated);
