/* Each line is a message of one of two stations. Its first byte chooses the station and the topic.
 */
#include "apps/formats/format.h"
#include "apps/hub/network.h"
#include "apps/tracker/tracker.h"

#include <stdlib.h>
#include <string.h>

static void write_record(void *context, const struct record *record)
{
    (void)context;
    struct buffer text = {0};
    format_json.write(&text, record, &(struct view){0});
    format_text.write(&text, record, &(struct view){0});
    if (record->type == RECORD_ALERT || record->type == RECORD_FAULT) {
        format_mail.write(&text, record, &(struct view){0});
        format_ntfy.write(&text, record, &(struct view){0});
    }
    buffer_free(&text);
}

static void take_record(void *context, const struct record *record)
{
    if (record->type == RECORD_FRAME) {
        tracker_execute(context, record);
    } else {
        write_record(NULL, record);
    }
}

static uint64_t count_alerts(void *context)
{
    return shelf_changes(tracker_alerts(context));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const char *const labels[] = {"reception", "health", "online", "active/0"};
    struct tracker *tracker = tracker_create(&(struct tracker_config){
        .forget_after_s = 3600, .notify_categories = ~0U, .on_record = write_record});
    struct network *network =
        tracker == NULL ? NULL
                        : network_create(&(struct network_config){
                              0, 3600, tracker_peers(tracker), take_record, count_alerts, tracker});
    if (network == NULL) {
        abort();
    }
    struct instant now = {1767268800, 0};
    for (const char *line = (const char *)data, *end = line + size; line < end;) {
        const char *line_end = memchr(line, '\n', (size_t)(end - line));
        line_end = line_end != NULL ? line_end : end;
        const unsigned choice = (unsigned char)*line;
        const char *payload = line + (*line != '{' && line < line_end);
        network_take_publication(network,
                                 &(struct publication){choice & 4U ? "north" : "south",
                                                       labels[choice % 4], payload,
                                                       (size_t)(line_end - payload), choice & 16U},
                                 now);
        now = (struct instant){now.utc_s + 3, now.steady_s + 3};
        network_tick(network, now, false);
        line = line_end + (line_end < end);
    }
    network_destroy(network);
    tracker_destroy(tracker);
    return 0;
}
