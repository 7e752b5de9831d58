/* The distresses whose latest news a route has not been given. Any thread may call it. */
#pragma once

#include "apps/store/outbox.h"

struct arrears;

/* Returns NULL when out of memory. */
struct arrears *arrears_create(void);
void arrears_destroy(struct arrears *arrears);

/* In a full list, it takes the place of the oldest. */
void arrears_add(struct arrears *arrears, const char *hex_id, struct debt debt);

/* Nothing is owed of a beacon that is not listed. */
struct debt arrears_find(struct arrears *arrears, const char *hex_id);

void arrears_clear(struct arrears *arrears, const char *hex_id);
