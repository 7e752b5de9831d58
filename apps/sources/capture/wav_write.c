#include "apps/sources/capture/description.h"

#include "apps/sources/capture/byte_order.h"
#include "apps/sources/capture/container.h"
#include "apps/sources/capture/encoding.h"
#include "util/utc.h"

#include <math.h>
#include <string.h>

static unsigned channel_count(const struct capture_writer_config *config)
{
    return config->audio ? 1 : 2;
}

static unsigned instant_bytes(const struct capture_writer_config *config)
{
    return channel_count(config) * encoding_of_format(config->format).bytes;
}

bool wav_can_hold(const struct capture_writer_config *config, struct error *error)
{
    if (config->format == SAMPLE_CS8) {
        return fail(error, "WAV has no signed 8-bit samples; use cu8, cs16 or cf32");
    }
    if (config->rate_hz != floor(config->rate_hz) ||
        config->rate_hz * instant_bytes(config) > UINT32_MAX) {
        return fail(error, "WAV cannot state a rate of %.12g; use a whole number, or SigMF",
                    config->rate_hz);
    }
    if (config->center_hz < 0 || config->center_hz > UINT32_MAX) {
        return fail(error, "WAV cannot state a centre of %.12g Hz; use SigMF", config->center_hz);
    }
    return true;
}

static uint8_t *put_id(uint8_t *at, const char id[4])
{
    return mempcpy(at, id, 4);
}

static uint8_t *put_chunk_header(uint8_t *at, const char id[4], uint64_t size)
{
    return store_le(put_id(at, id), 4, size);
}

static uint8_t *put_fmt(uint8_t *at, const struct capture_writer_config *config)
{
    const struct encoding encoding = encoding_of_format(config->format);
    const bool is_float = encoding.kind == NUMBER_FLOAT;
    /* Anything but PCM has a field for the size of an extension. */
    const unsigned extension_bytes = is_float ? 2 : 0;
    at = put_chunk_header(at, "fmt ", FMT_BYTES + extension_bytes);
    at = store_le(at, 2, is_float ? WAV_TAG_FLOAT : WAV_TAG_PCM);
    at = store_le(at, 2, channel_count(config));
    at = store_le(at, 4, (uint64_t)config->rate_hz);
    at = store_le(at, 4, (uint64_t)config->rate_hz * instant_bytes(config));
    at = store_le(at, 2, instant_bytes(config));
    at = store_le(at, 2, 8 * encoding.bytes);
    return at + extension_bytes;
}

/* An unknown time is all zeros. */
static uint8_t *put_system_time(uint8_t *at, double utc_s)
{
    struct tm date = {0};
    int millisecond = 0;
    const bool known = utc_to_date(utc_s, &date, &millisecond);
    const int fields[] = {date.tm_year + 1900, date.tm_mon + 1, date.tm_wday, date.tm_mday,
                          date.tm_hour,        date.tm_min,     date.tm_sec,  millisecond};
    for (size_t i = 0; i < sizeof fields / sizeof fields[0]; i++) {
        at = store_le(at, 2, known ? (uint64_t)fields[i] : 0);
    }
    return at;
}

static uint8_t *put_auxi(uint8_t *at, const struct capture_writer_config *config, double duration_s)
{
    uint8_t *body = put_chunk_header(at, "auxi", AUXI_BYTES);
    at = put_system_time(body, config->start_utc_s);
    at = put_system_time(at, config->start_utc_s + duration_s);
    at = store_le(at, 4, isnan(config->center_hz) ? 0 : (uint64_t)round(config->center_hz));
    store_le(at, 4, (uint64_t)config->rate_hz);
    return body + AUXI_BYTES;
}

size_t wav_build_header(const struct capture_writer_config *config, uint64_t data_bytes,
                        uint8_t header[WAV_HEADER_MAX_BYTES])
{
    const bool known = data_bytes != WAV_LENGTH_UNKNOWN;
    const bool large = known && data_bytes >= UINT32_MAX - WAV_HEADER_MAX_BYTES;
    const bool sizes_fit = known && !large;
    const uint64_t instants = data_bytes / instant_bytes(config);

    /* A JUNK chunk keeps the place of ds64, as EBU Tech 3306 has it. */
    memset(header, 0, WAV_HEADER_MAX_BYTES);
    uint8_t *ds64 =
        put_chunk_header(header + RIFF_HEADER_BYTES, large ? "ds64" : "JUNK", DS64_BYTES);
    uint8_t *at = put_fmt(ds64 + DS64_BYTES, config);
    if (!isnan(config->center_hz) || !isnan(config->start_utc_s)) {
        at = put_auxi(at, config, known ? (double)instants / config->rate_hz : NAN);
    }
    at = put_chunk_header(at, "data", sizes_fit ? data_bytes : WAV_SIZE_ELSEWHERE);

    const size_t size = (size_t)(at - header);
    const uint64_t riff_bytes = size - CHUNK_HEADER_BYTES + data_bytes + data_bytes % 2;
    at = put_chunk_header(header, large ? "RF64" : "RIFF",
                          sizes_fit ? riff_bytes : WAV_SIZE_ELSEWHERE);
    put_id(at, "WAVE");
    if (large) {
        store_le(store_le(store_le(ds64, 8, riff_bytes), 8, data_bytes), 8, instants);
    }
    return size;
}
