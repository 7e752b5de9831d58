/* A pretend radio from its antenna to its samples: the air, the gain, a converter that clips, and a
 * link that loses samples. mock_bus.h says how a test steers it. */
#pragma once

#include <stddef.h>
#include <stdint.h>

/* The air is at its own level at this gain, an R820T's nearest to 40 dB. */
#define MOCK_UNITY_GAIN_DB 40.2

enum { MOCK_MOST_SAMPLES = 128 * 1024 }; /* in one read */

struct mock_front_end;

struct mock_front_end *mock_front_end_create(double rate_hz, double center_hz);

/* Accepts NULL. */
void mock_front_end_destroy(struct mock_front_end *front_end);

/* Lets samples pass unseen. */
void mock_front_end_skip(struct mock_front_end *front_end, size_t count);

/* Makes the loss that the file `loss` asks for, if it is due, and returns its count. Call it before
 * each read. */
size_t mock_front_end_lose(struct mock_front_end *front_end);

/* I and Q, with 1 as full scale. */
void mock_front_end_read(struct mock_front_end *front_end, float *values, size_t count,
                         double gain_db);

/* As cu8, with half a step of the converter's own noise. */
void mock_front_end_read_bytes(struct mock_front_end *front_end, uint8_t *bytes, size_t count,
                               double gain_db);
