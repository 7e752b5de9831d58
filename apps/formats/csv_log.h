/* Reads the rows of a CSV log back as messages, each with the doubts that its row shows. */
#pragma once

#include "decoder/message.h"
#include "util/buffer.h"

#define CSV_LOG_HEADER                                                                             \
    "type,time,offset_s,event,category,generation,beacon_type,hex_id,country_code,country,"        \
    "identity,latitude,longitude,position_status,range_m,bearing_deg,frequency_hz,cn0_dbhz,"       \
    "corrected_bits,complete,errors,frame_count,hex,station_name,source,level_dbfs,clipped,"       \
    "gain_db,fit,doubtful,unprotected_bits_verified,bch,station_latitude,station_longitude,"       \
    "station_fix,"                                                                                 \
    "station_accuracy_m,late_s,station_count,stations,"                                            \
    "computed_method,computed_latitude,computed_longitude,computed_uncertainty_m"

/* The last header, since a spreadsheet may have moved or deleted columns. Start from zeros, and
 * free the buffer at the end. */
struct csv_log {
    char separator; /* NUL until there is a header */
    struct buffer header;
};

enum csv_line {
    CSV_LINE_OTHER, /* it is not of a log, or has no hex to read */
    CSV_LINE_HEADER,
    CSV_LINE_MESSAGE,
    CSV_LINE_TORN, /* its hex is cut short, and would pass for another form */
};

/* A row needs no header if it is as rx406 wrote it. A NUL follows the text. */
enum csv_line csv_log_read(struct csv_log *log, const char *text, size_t length,
                           struct message *message);
