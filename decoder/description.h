/* A message as named values, which is what the encoder takes: docs/encode.md.
 * The names are the keys of docs/json.md, and the values are text. */
#pragma once

#include "decoder/members.h"

enum { DESCRIPTION_MAX_VALUES = 64, VALUE_KEY_SIZE = 32 };

struct named_value {
    char key[VALUE_KEY_SIZE];
    char text[ROW_BITS_SIZE];
    double number;               /* NAN unless the text is one */
    const struct member *member; /* NULL for the key of a row, and for a key that is unknown */
};

/* A plain value, which is empty when it is all zeros. */
struct description {
    size_t count;
    struct named_value values[DESCRIPTION_MAX_VALUES];
};

/* Why no message has those values, in one line. */
struct refusal {
    char text[400];
};

/* Replaces any value of that key. False if the key or the text is too long, or there is no room. */
bool description_set(struct description *description, const char *key, const char *text);
bool description_set_number(struct description *description, const char *key, double number);
void description_remove(struct description *description, const char *key);

/* NULL if there is none. */
const struct named_value *description_find(const struct description *description, const char *key);

/* Whether the key has this text, in any letter case. */
bool description_says(const struct description *description, const char *key, const char *text);

/* For a key at the top of the JSON. NULL if it is unknown, or worked out from the others. */
const struct member *coded_member(const char *key);

/* Whether the message has this value, as nearly as its coding allows. */
bool value_holds(const struct named_value *value, const struct message *message);

/* What the message has under the value's key; "" for nothing. */
void value_in_message(const struct named_value *value, const struct message *message,
                      char text[ROW_BITS_SIZE]);

/* Whether every coded value is the same in both, though their bits may differ. */
bool messages_say_the_same(const struct message *first, const struct message *second);
