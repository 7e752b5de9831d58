/* Lines of a JSON or CSV log, through the tracker and into every format. */
#include "apps/formats/log_reader.h"

#include "apps/delivery/reporter.h"
#include "apps/formats/csv_log.h"
#include "apps/options/groups.h"

#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static struct output_settings settings;
    static struct reporter *reporter;
    if (reporter == NULL) {
        add_output_options(&(struct command_line){0}, &settings);
        settings.outputs = (struct text_list){
            {"gpx:/dev/null", "geojson:/dev/null", "sit185:/dev/null", "sit122:/dev/null",
             "sit142:/dev/null", "toa-foa:/dev/null", "text:/dev/null", "json:/dev/null",
             "csv:/dev/null"},
            9,
        };
        struct error error;
        reporter = reporter_create(&settings, false, &error);
    }
    struct log_reader reader = {.on_record = reporter_record, .context = reporter};
    if (reporter == NULL) {
        abort();
    }
    if (log_reader_claims((const char *)data, size)) {
        struct error error;
        log_reader_execute(&reader, (const char *)data, size, &error);
    }
    struct csv_log table = {0};
    struct message message;
    if (csv_log_read(&table, (const char *)data, size, &message) == CSV_LINE_MESSAGE) {
        reporter_message(reporter, &message, NULL);
    }
    buffer_free(&table.header);
    return 0;
}
