#include "apps/receiving.h"

#include "apps/sources/radio_source.h"
#include "apps/tester/judge.h"
#include "apps/tester/report.h"

#include <stdlib.h>

/* Holds a dongle's samples at any rate, and 16-bit ones at 4 MS/s, on a small board. */
enum { PAGE_HISTORY_BYTES = 64 << 20 };

static void show_self_test(void *context, const struct measured_burst *burst)
{
    const struct receiving *receiving = context;
    const struct judge_settings settings = {.reference_ppm = receiving->settings->reference_ppm,
                                            .gain_db = NAN,
                                            .is_radio = receiving->settings->station.live,
                                            .may_be_far = true,
                                            .station_name =
                                                receiving->settings->station.outputs.station_name};
    struct series *series = calloc(1, sizeof *series);
    struct inspection *inspection = malloc(sizeof *inspection);
    if (series != NULL && inspection != NULL) {
        series_add(series, burst);
        judge(series, &settings, inspection);
        shelf_put(receiving->board.reports, inspection->message.hex_id, inspection);
        struct buffer record = {0};
        report_json(&record, inspection);
        if (!record.failed) {
            tracker_keep_check(reporter_tracker(station_reporter(receiving->station)),
                               inspection->message.hex_id, buffer_text(&record), false);
        }
        buffer_free(&record);
    }
    free(inspection);
    free(series);
}

static bool create_page(struct receiving *receiving, struct error *error)
{
    const struct station_settings *settings = &receiving->settings->station;
    const struct output_settings *outputs = &settings->outputs;
    receiving->examiner =
        examiner_create(&(struct examiner_config){.self_tests_only = true,
                                                  .history_bytes = PAGE_HISTORY_BYTES,
                                                  .on_burst = show_self_test,
                                                  .context = receiving});
    if (!board_open(&receiving->board) || receiving->examiner == NULL) {
        return fail(error, "out of memory");
    }
    station_add_tap(receiving->station, board_tap(&receiving->board));
    station_add_tap(receiving->station, examiner_tap(receiving->examiner));
    const struct page_subject subject = {
        .station_name = outputs->station_name,
        .station = station_moves(outputs) ? PLACE_UNKNOWN : outputs->station,
        .satellite = settings->satellite,
        .forget_after_s = outputs->forget_after_s,
        .has_receiver = !receiving->settings->is_view,
        .takes_bearings = outputs->locating.is_on,
        .tracker = reporter_tracker(station_reporter(receiving->station)),
        .board = &receiving->board,
    };
    receiving->page = page_create(&receiving->settings->page, &subject, error);
    return receiving->page != NULL;
}

/* The page answers only once the saved beacons are back, so that it never says that there are none.
 */
static bool start(struct receiving *receiving, struct error *error)
{
    const struct receiving_settings *settings = receiving->settings;
    receiving->station = station_create(&settings->station, error);
    if (receiving->station == NULL ||
        (settings->page.address != NULL && !create_page(receiving, error))) {
        return false;
    }
    struct reporter *reporter = station_reporter(receiving->station);
    reporter_start(reporter);
    if (settings->shown_state != NULL && !reporter_recall(reporter, settings->shown_state, error)) {
        return false;
    }
    return receiving->page == NULL || page_serve(receiving->page, error);
}

static void destroy(struct receiving *receiving)
{
    page_destroy(receiving->page);
    station_destroy(receiving->station);
    examiner_destroy(receiving->examiner);
    board_close(&receiving->board);
}

bool receiving_start(struct receiving *receiving, const struct receiving_settings *settings)
{
    struct error error;
    *receiving = (struct receiving){.settings = settings};
    const bool started = start(receiving, &error);
    if (!started) {
        notice("%s", error.text);
        destroy(receiving);
    }
    return started;
}

bool receiving_listen(const struct receiving *receiving, const struct tuning *tuning,
                      struct tap guest)
{
    const struct station_settings *settings = &receiving->settings->station;
    struct error error;
    struct source *radio = radio_source_create(
        tuning, settings->fault_after_s, route_list_has(&settings->outputs.routes, true), &error);
    const bool stopped = radio != NULL && station_run(receiving->station, radio, guest, &error);
    if (!stopped) {
        notice("%s", error.text);
    }
    return radio_source_destroy(radio) && stopped;
}

bool receiving_stop(struct receiving *receiving)
{
    const bool delivered = station_finish(receiving->station);
    destroy(receiving);
    return delivered;
}
