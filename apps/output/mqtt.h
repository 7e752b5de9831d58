/* An MQTT broker as a destination. A parcel's label is the last level of its topic. */
#pragma once

#include "apps/output/broker.h"
#include "apps/output/sink.h"

/* It connects later, on the sink's thread. */
bool mqtt_destination(struct destination *destination, const struct broker *broker,
                      struct error *error);
