#include "apps/formats/record_json.h"
#include "apps/tester/report.h"
#include "util/json.h"
#include "util/xml.h"

#include <string.h>

void report_batch_json(struct buffer *buffer, const struct batch *batch)
{
    for (size_t i = 0; i < batch->count; i++) {
        if (batch->beacons[i] != NULL) {
            continue;
        }
        const struct label *label = &batch->labels[i];
        struct json json = json_start(buffer);
        json_begin_object(&json, NULL);
        json_string(&json, "type", "missing");
        json_integer(&json, "format_version", RECORD_FORMAT_VERSION);
        json_string(&json, "identity", label->identities[0].text);
        json_number(&json, "line", label->line > 0 ? (double)label->line : NAN, 0);
        json_end_object(&json);
        buffer_putc(buffer, '\n');
    }
}

void report_batch_text(struct buffer *buffer, const struct batch *batch,
                       const struct outcome *outcomes, size_t count)
{
    size_t verdicts[VERDICT_FAIL + 1] = {0};
    for (size_t i = 0; i < count; i++) {
        verdicts[outcomes[i].verdict]++;
    }
    buffer_printf(buffer, "Heard %zu: %zu passed, %zu failed, %zu inconclusive.\n", count,
                  verdicts[VERDICT_PASS], verdicts[VERDICT_FAIL], verdicts[VERDICT_INCONCLUSIVE]);
    for (size_t i = 0; i < count; i++) {
        if (outcomes[i].verdict == VERDICT_FAIL) {
            buffer_printf(buffer, "Failed: %s\n", outcomes[i].hex_id);
        }
    }
    for (size_t i = 0; i < count; i++) {
        if (outcomes[i].is_unexpected) {
            buffer_printf(buffer, "Unexpected: %s\n", outcomes[i].hex_id);
        }
    }
    for (size_t i = 0; i < batch->count; i++) {
        const struct label *label = &batch->labels[i];
        if (batch->beacons[i] == NULL && label->line > 0) {
            buffer_printf(buffer, "Missing: %s, from line %zu of the list\n",
                          label->identities[0].text, label->line);
        } else if (batch->beacons[i] == NULL) {
            buffer_printf(buffer, "Missing: %s\n", label->identities[0].text);
        }
    }
}

void report_batch_html(struct buffer *buffer, const struct batch *batch,
                       const struct outcome *outcomes, size_t count)
{
    struct buffer lines = {0};
    report_batch_text(&lines, batch, outcomes, count);
    buffer->failed |= lines.failed;
    buffer_puts(buffer, "<article><h1>406 MHz beacon check</h1><h2>The batch</h2>\n");
    char *rest = NULL;
    for (char *line = lines.length > 0 ? strtok_r(lines.data, "\n", &rest) : NULL; line != NULL;
         line = strtok_r(NULL, "\n", &rest)) {
        xml_element(buffer, "p", line);
    }
    buffer_puts(buffer, "</article>\n");
    buffer_free(&lines);
}
