/* A candidate's stages as a page that needs no other file. */
#pragma once

#include "demod/candidate.h"
#include "util/buffer.h"

/* What any such page begins and ends with. */
void stages_page_begin(struct buffer *buffer, const char *title);
#define STAGES_PAGE_END "</body></html>\n"

/* The candidate has its stages. `account` is the line of --trace. */
void stages_page(struct buffer *buffer, const struct candidate *candidate, const char *source,
                 const char *account);
