/* The metadata of a SigMF recording that is being written. */
#pragma once

#include "apps/sources/capture/capture_writer.h"

#include <cJSON.h>

/* With no annotations yet. NULL when memory runs out. */
cJSON *sigmf_describe(const struct capture_writer_config *config);

/* Keeps them in order of their starts, as SigMF requires. False when memory runs out. */
bool sigmf_annotate(cJSON *root, const struct capture_annotation *annotation);
