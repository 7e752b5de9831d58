#include "apps/receiving.h"

#include "apps/tester/judge.h"
#include "util/thread.h"

#include <stdlib.h>

/* Holds a dongle's samples at any rate, and 16-bit ones at 4 MS/s, on a small board. */
enum { PAGE_HISTORY_BYTES = 64 << 20 };

static void show_self_test(void *context, const struct measured_burst *burst)
{
    const struct receiving *receiving = context;
    const struct judge_settings settings = {.reference_ppm = receiving->settings->reference_ppm,
                                            .gain_db = NAN,
                                            .is_radio = receiving->settings->station.live,
                                            .station_name =
                                                receiving->settings->station.outputs.station_name};
    struct series *series = calloc(1, sizeof *series);
    struct inspection *inspection = malloc(sizeof *inspection);
    if (series != NULL && inspection != NULL) {
        series_add(series, burst);
        judge(series, &settings, inspection);
        const struct observer *observer = page_observer(receiving->page);
        observer->on_inspection(observer->context, inspection);
    }
    free(inspection);
    free(series);
}

/* The station can do without, so a failure is no reason to stop. */
static void check_self_tests(struct receiving *receiving)
{
    const struct observer *observer = page_observer(receiving->page);
    if (observer != NULL && observer->on_inspection != NULL) {
        receiving->examiner = examiner_create(
            &(struct examiner_config){.self_tests_only = true,
                                      .never_waits = receiving->settings->station.live,
                                      .history_bytes = PAGE_HISTORY_BYTES,
                                      .on_burst = show_self_test,
                                      .context = receiving});
        pipeline_set_examiner(receiving->pipeline, receiving->examiner);
    }
}

/* The page answers only once the saved beacons are back, so that it never says that there are none.
 */
static bool start(struct receiving *receiving, const struct receiving_settings *settings,
                  struct error *error)
{
    if (settings->page.address == NULL) {
        pipeline_start(receiving->pipeline, NULL);
        return true;
    }
    const struct output_settings *outputs = &settings->station.outputs;
    const struct place station = station_moves(outputs) ? PLACE_UNKNOWN : outputs->station;
    receiving->page = page_create(&settings->page, outputs->station_name, station,
                                  settings->station.satellite, error);
    if (receiving->page == NULL) {
        return false;
    }
    check_self_tests(receiving);
    pipeline_start(receiving->pipeline, page_observer(receiving->page));
    const sigset_t mask = signals_block(); /* for the server's threads */
    const bool serving = page_serve(receiving->page, error);
    signals_restore(&mask);
    return serving;
}

bool receiving_start(struct receiving *receiving, const struct receiving_settings *settings)
{
    struct error error;
    *receiving = (struct receiving){.settings = settings,
                                    .pipeline = pipeline_create(&settings->station, &error)};
    if (receiving->pipeline == NULL || !start(receiving, settings, &error)) {
        notice("%s", error.text);
        pipeline_destroy(receiving->pipeline);
        examiner_destroy(receiving->examiner);
        page_destroy(receiving->page);
        return false;
    }
    return true;
}

bool receiving_stop(struct receiving *receiving)
{
    const bool delivered = pipeline_finish(receiving->pipeline);
    pipeline_destroy(receiving->pipeline);
    examiner_destroy(receiving->examiner);
    page_destroy(receiving->page);
    return delivered;
}
