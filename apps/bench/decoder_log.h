/* Reads whatever text a decoder has printed: its messages, and any time, frequency and level that
 * stand beside them. docs/bench.md has the forms. */
#pragma once

#include "apps/bench/remarks.h"
#include "apps/bench/scorecard.h"
#include "util/line_reader.h"

enum { DECODER_LOG_MAX_LINE_BYTES = 16 << 20 };

/* Adds each message to the card. It destroys the reader, which may be NULL with errno set. */
bool decoder_log_read(struct line_reader *reader, struct log_origin origin, struct scorecard *card,
                      struct error *error);
