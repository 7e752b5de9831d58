/* The alert that tries the routes. It is never on the air. */
#pragma once

#include "apps/tracker/record.h"

/* The frame record that raises it now. It points to the other two, which it fills in. */
struct record test_alert_record(struct frame *frame, struct message *message);

/* No other message may pass for one, whatever its record says. */
bool is_test_alert_message(const struct message *message);
