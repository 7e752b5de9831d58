/* The values of a message under the keys of docs/json.md. The JSON is written from this table, and
 * the encoder checks its work against it. */
#pragma once

#include "decoder/message.h"

enum member_type {
    MEMBER_FLAG,
    MEMBER_INTEGER,
    MEMBER_REAL,
    MEMBER_CHARACTERS, /* an array */
    MEMBER_TEXT,       /* a pointer */
    MEMBER_UNSIGNED,   /* a count, or an enumeration if it has names */
    MEMBER_WORDED,     /* by a function */
};

struct member {
    const char *key; /* "rls.enabled" for one in an object of its own; those come last */
    enum member_type type;
    size_t offset; /* in struct message */
    const char *const *names;
    const char *(*word)(const struct message *message);
    unsigned decimals; /* in the JSON */
    bool is_derived;   /* worked out from the others, so that it is not encoded */
};

/* Ends with a NULL key. */
extern const struct member message_members[];

/* One of the two, or neither. */
struct member_value {
    const char *text;
    double number;
};

struct member_value member_read(const struct member *member, const struct message *message);

/* Whether its text is "true" or "false". */
bool member_is_truth(const struct member *member);

/* Makes every value unknown. */
void message_begin(struct message *message, enum origin origin, enum generation generation);
