#include "util/names.h"

#include "util/hash.h"

#include <stdlib.h>

const char *names_keep(struct names *names, const char *name)
{
    if (name == NULL) {
        return NULL;
    }
    size_t place = hash_text(name) % NAMES_PLACES;
    while (names->places[place] != NULL && strcmp(names->places[place], name) != 0) {
        place = (place + 1) % NAMES_PLACES;
    }
    if (names->places[place] == NULL && names->count < NAMES_PLACES / 2) {
        names->places[place] = strdup(name);
        names->count++;
    }
    return names->places[place];
}

void names_free(struct names *names)
{
    for (size_t i = 0; i < NAMES_PLACES; i++) {
        free(names->places[i]);
    }
}
