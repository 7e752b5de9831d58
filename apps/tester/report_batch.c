#include "apps/formats/record_json.h"
#include "apps/tester/report.h"
#include "util/json.h"

void report_batch_json(struct buffer *buffer, const struct batch *batch)
{
    for (size_t i = 0; i < batch->count; i++) {
        if (batch->beacons[i] != NULL) {
            continue;
        }
        const struct label *label = &batch->labels[i];
        struct json json = json_begin_record(buffer, "missing");
        json_string(&json, "identity", label->identities[0].text);
        json_number(&json, "line", label->line > 0 ? (double)label->line : NAN, 0);
        json_end_object(&json);
        buffer_putc(buffer, '\n');
    }
}

/* An identity has nothing that HTML must escape. */
void report_batch(struct buffer *buffer, const struct batch *batch, const struct outcome *outcomes,
                  size_t count, bool as_html)
{
    const char *open = as_html ? "<p>" : "";
    const char *close = as_html ? "</p>" : "\n";
    buffer_puts(buffer,
                as_html ? "<article><h1>406 MHz beacon check</h1><h2>The batch</h2>\n" : "");
    size_t verdicts[VERDICT_FAIL + 1] = {0};
    for (size_t i = 0; i < count; i++) {
        verdicts[outcomes[i].verdict]++;
    }
    buffer_printf(buffer, "%sHeard %zu: %zu passed, %zu failed, %zu inconclusive.%s", open, count,
                  verdicts[VERDICT_PASS], verdicts[VERDICT_FAIL], verdicts[VERDICT_INCONCLUSIVE],
                  close);
    for (size_t i = 0; i < count; i++) {
        if (outcomes[i].verdict == VERDICT_FAIL) {
            buffer_printf(buffer, "%sFailed: %s%s", open, outcomes[i].hex_id, close);
        }
    }
    for (size_t i = 0; i < count; i++) {
        if (outcomes[i].is_unexpected) {
            buffer_printf(buffer, "%sUnexpected: %s%s", open, outcomes[i].hex_id, close);
        }
    }
    for (size_t i = 0; i < batch->count; i++) {
        const struct label *label = &batch->labels[i];
        if (batch->beacons[i] == NULL && label->line > 0) {
            buffer_printf(buffer, "%sMissing: %s, from line %zu of the list%s", open,
                          label->identities[0].text, label->line, close);
        } else if (batch->beacons[i] == NULL) {
            buffer_printf(buffer, "%sMissing: %s%s", open, label->identities[0].text, close);
        }
    }
    buffer_puts(buffer, as_html ? "</article>\n" : "");
}
