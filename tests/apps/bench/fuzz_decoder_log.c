/* Any text as a decoder's log, and into every report of the score. */
#include "apps/bench/decoder_log.h"
#include "apps/bench/score_report.h"

#include <math.h>
#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct scorecard card = {0};
    struct stated truth;
    struct error error;
    if (!stated_from_hex(&truth, "8E3E4060012F60D4C02EB709A2691F") ||
        !scorecard_add_burst(&card, &truth, "", &error) ||
        !decoder_log_read(line_reader_create_in_memory(data, size, 2 * size + 4),
                          (struct log_origin){0, BAND_CENTER_HZ}, &card, &error)) {
        abort();
    }
    struct buffer text = {0};
    score_text(&text, &card);
    score_json(&text, &card, "");
    score_csv(&text, &card, "");
    score_junit(&text, &card, "", &(struct gate){{50, 0, NAN}});
    buffer_free(&text);
    scorecard_free(&card);
    return 0;
}
