/* The options that describe a capture. */
#pragma once

#include "apps/options/options.h"
#include "apps/sources/capture/capture_reader.h"

option_parser option_format; /* struct capture_facts */

/* Sets the defaults. */
struct option_group capture_option_group(struct capture_options *options);
