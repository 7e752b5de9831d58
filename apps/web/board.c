/* What the page shows besides the tracker's memory: the waterfall, and self-tests' reports. */
#include "apps/web/site.h"

#include "apps/tester/inspection.h"

#include <string.h>

bool board_open(struct board *board)
{
    board->lines = shelf_create(BOARD_LINES, sizeof(struct spectrum), NULL, NULL);
    board->marks = shelf_create(BOARD_MARKS, sizeof(struct mark), NULL, NULL);
    board->reports = shelf_create(TRACKER_CAPACITY, sizeof(struct inspection), NULL, NULL);
    return board->lines != NULL && board->marks != NULL && board->reports != NULL;
}

void board_close(struct board *board)
{
    shelf_destroy(board->lines);
    shelf_destroy(board->marks);
    shelf_destroy(board->reports);
}

static void put_line(void *context, const struct spectrum *spectrum)
{
    struct board *board = context;
    shelf_put(board->lines, "", spectrum);
    board->newest_line_s = spectrum->offset_s;
}

static void put_mark(const struct board *board, const struct record *record, double delay_s,
                     double frequency_hz)
{
    const struct frame *frame = record->frame;
    struct mark mark = {
        .first_line = (double)shelf_changes(board->lines) +
                      (frame->offset_s + delay_s - board->newest_line_s) * LINES_PER_S,
        .line_count = frame->duration_s * LINES_PER_S,
        .frequency_hz = frequency_hz,
        .relayed = frame->relayed,
        .generation = frame->generation,
        .category = record->message->category,
    };
    memcpy(mark.hex_id, record->message->hex_id, sizeof mark.hex_id);
    shelf_put(board->marks, "", &mark);
}

static void put_marks(void *context, const struct intake *intake, const struct tapped_burst *burst)
{
    (void)intake;
    const struct board *board = context;
    if (burst->record == NULL || shelf_changes(board->lines) == 0) {
        return;
    }
    const struct frame *frame = burst->record->frame;
    for (unsigned i = 0; i < frame->copy_count; i++) {
        put_mark(board, burst->record, frame->copies[i].delay_s, frame->copies[i].frequency_hz);
    }
    if (!frame->relayed && !isnan(frame->frequency_hz)) {
        put_mark(board, burst->record, 0, frame->frequency_hz);
    }
}

struct tap board_tap(struct board *board)
{
    return (struct tap){board, .burst = put_marks, .spectrum = put_line};
}
