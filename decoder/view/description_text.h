/* A message's fields as people type them: KEY=VALUE. docs/encode.md */
#pragma once

#include "decoder/description.h"
#include "util/error.h"

/* As description_set, with an error that names the limits. */
bool description_read_value(struct description *description, const char *key, const char *text,
                            struct error *error);

/* An empty value removes the key. */
bool description_read_assignment(struct description *description, const char *text,
                                 struct error *error);

/* Encodes fields that have spaces between them. A value may have spaces too, and double quotes. */
bool message_from_fields(struct message *message, const char *text, struct error *error);
