#include "apps/sinks/active_topics.h"

#include "apps/tracker/tracker.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void active_topics_init(struct active_topics *topics)
{
    TAILQ_INIT(&topics->list);
    topics->count = 0;
}

void active_topics_free(struct active_topics *topics)
{
    for (struct active_topic *topic = TAILQ_FIRST(&topics->list), *next; topic != NULL;
         topic = next) {
        next = TAILQ_NEXT(topic, link);
        free(topic);
    }
}

/* The beacon's own; or in a full list, the first to expire. May be NULL. */
static struct active_topic *find_replaced(const struct active_topics *topics, const char *hex_id)
{
    struct active_topic *soonest = TAILQ_FIRST(&topics->list);
    for (struct active_topic *topic = soonest; topic != NULL; topic = TAILQ_NEXT(topic, link)) {
        if (strcmp(topic->hex_id, hex_id) == 0) {
            return topic;
        }
        soonest = topic->expiry_s < soonest->expiry_s ? topic : soonest;
    }
    return topics->count == TRACKER_CAPACITY ? soonest : NULL;
}

void active_topics_set(struct active_topics *topics, const char *hex_id, const char *text,
                       size_t length, double expiry_s)
{
    struct active_topic *replaced = find_replaced(topics, hex_id);
    if (replaced != NULL) {
        TAILQ_REMOVE(&topics->list, replaced, link);
        topics->count--;
        free(replaced);
    }
    struct active_topic *topic = malloc(sizeof *topic + length);
    if (topic != NULL) {
        *topic = (struct active_topic){.expiry_s = expiry_s, .length = length};
        snprintf(topic->hex_id, sizeof topic->hex_id, "%s", hex_id);
        memcpy(topic->text, text, length);
        TAILQ_INSERT_TAIL(&topics->list, topic, link);
        topics->count++;
    }
}

void active_topics_owe_all(struct active_topics *topics)
{
    for (struct active_topic *topic = TAILQ_FIRST(&topics->list); topic != NULL;
         topic = TAILQ_NEXT(topic, link)) {
        topic->is_owed = true;
    }
}

struct active_topic *active_topics_next_owed(const struct active_topics *topics, double now_s)
{
    struct active_topic *topic = TAILQ_FIRST(&topics->list);
    while (topic != NULL && (!topic->is_owed || topic->expiry_s <= now_s)) {
        topic = TAILQ_NEXT(topic, link);
    }
    return topic;
}
