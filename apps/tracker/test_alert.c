#include "apps/tracker/test_alert.h"

#include "decoder/decode.h"

#include <string.h>

/* A test-coded ELT(DT) in the open sea. Every format can carry it. */
#define TEST_ALERT_HEX "93C90000000D12CFEDD65DCF990108"

struct record test_alert_record(struct frame *frame, struct message *message)
{
    message_from_hex(message, FGB_NORMAL_SYNC_HEX TEST_ALERT_HEX);
    *frame = (struct frame){
        .generation = message->generation,
        .complete = true,
        .bursts = 1,
        .duration_s = FGB_CARRIER_S + FGB_LONG_BITS / FGB_BIT_RATE_HZ,
        .frequency_hz = NAN,
        .drift_hz_per_s = NAN,
        .cn0_dbhz = NAN,
        .level_dbfs = NAN,
        .bit_rate_hz = NAN,
        .chip_rate_hz = NAN,
    };
    memcpy(frame->bits, message->bits, sizeof frame->bits);
    frame_message(frame, message);
    struct record record = record_begin(RECORD_FRAME, moment_now(), "--test-alert");
    record.frame = frame;
    record.message = message;
    record.is_test_alert = true;
    return record;
}

bool is_test_alert_message(const struct message *message)
{
    return strcmp(message->hex, TEST_ALERT_HEX) == 0;
}
