/* The numbers of the WAV format, and the header of a file that is being written. */
#pragma once

#include "apps/sources/capture/capture_writer.h"

enum { WAV_TAG_PCM = 1, WAV_TAG_FLOAT = 3, WAV_TAG_EXTENSIBLE = 0xFFFE };

enum { RIFF_HEADER_BYTES = 12, CHUNK_HEADER_BYTES = 8, FMT_BYTES = 16, DS64_BYTES = 28 };

/* In a 32-bit size field: the size is in RF64's ds64 chunk, or was not known to the writer. */
#define WAV_SIZE_ELSEWHERE UINT32_MAX

/* SpectraVue's auxi chunk, which HDSDR and SDR# also write: two Windows SYSTEMTIMEs for the start
 * and the stop, then 32-bit words, of which the first is the centre frequency. */
enum { AUXI_CENTER_OFFSET = 32, AUXI_BYTES = 68 };

enum { WAV_HEADER_MAX_BYTES = 160 };

#define WAV_LENGTH_UNKNOWN UINT64_MAX

/* Refuses what a WAV header cannot say. */
bool wav_can_hold(const struct capture_writer_config *config, struct error *error);

/* Returns the header's size, which does not depend on `data_bytes`: the final header can replace
 * the first, and turns the file into RF64 if it has passed 4 GiB. */
size_t wav_build_header(const struct capture_writer_config *config, uint64_t data_bytes,
                        uint8_t header[WAV_HEADER_MAX_BYTES]);
