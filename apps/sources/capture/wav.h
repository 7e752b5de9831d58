/* The numbers of the WAV format. */
#pragma once

#include <stdint.h>

enum { WAV_TAG_PCM = 1, WAV_TAG_FLOAT = 3, WAV_TAG_EXTENSIBLE = 0xFFFE };

enum { RIFF_HEADER_BYTES = 12, CHUNK_HEADER_BYTES = 8, FMT_BYTES = 16, DS64_BYTES = 28 };

/* In a 32-bit size field: the size is in RF64's ds64 chunk, or was not known to the writer. */
#define WAV_SIZE_ELSEWHERE UINT32_MAX

/* SpectraVue's auxi chunk, which HDSDR and SDR# also write: two Windows SYSTEMTIMEs for the start
 * and the stop, then 32-bit words, of which the first is the centre frequency. */
enum { AUXI_CENTER_OFFSET = 32, AUXI_BYTES = 68 };
