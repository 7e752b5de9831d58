#include "apps/sources/radio/block_ring.h"
#include "dsp/sample_format.h"
#include "synth/random.h"
#include "tests/unit.h"
#include <stdlib.h>

enum { CAPACITY = 3 * BLOCK_SAMPLES, MAX_WRITE = 50000 };

static size_t sample_bytes;

/* Tells each sample's place, and each byte's place in it. */
static uint8_t byte_at(uint64_t index)
{
    return (uint8_t)(index % (31 * sample_bytes));
}

static void write_next(struct block_ring *ring, uint64_t *written, size_t count)
{
    static uint8_t bytes[MAX_WRITE * MAX_SAMPLE_BYTES];
    for (size_t i = 0; i < count; i++) {
        bytes[i] = byte_at((*written)++);
    }
    block_ring_write(ring, bytes, count, 0);
}

static bool read_and_check(struct block_ring *ring, uint64_t *position, uint64_t *dropped)
{
    static struct block block;
    if (!block_ring_read(ring, &block)) {
        return false;
    }
    *position += block.seam.dropped;
    *dropped += block.seam.dropped;
    for (size_t i = 0; i < block.count * sample_bytes; i++) {
        assert_int_equal(block.bytes[i], byte_at(*position * sample_bytes + i));
    }
    *position += block.count;
    return true;
}

static void write_and_read_at_random(enum sample_format format)
{
    sample_bytes = sample_format_bytes(format);
    struct synth_random random = {1};
    struct block_ring *ring = block_ring_create(CAPACITY, sample_bytes);
    uint64_t written = 0;
    uint64_t position = 0;
    uint64_t dropped = 0;
    for (int i = 0; i < 400; i++) {
        const uint64_t draw = synth_random_next(&random);
        write_next(ring, &written,
                   (size_t)(draw >> 8) % (draw % 3 == 0 ? 4 : MAX_WRITE * sample_bytes / 2));
        if (i % 100 >= 50 || draw % 5 == 0) {
            read_and_check(ring, &position, &dropped);
        }
    }
    while (read_and_check(ring, &position, &dropped)) {
    }
    write_next(ring, &written, sample_bytes);
    assert_true(read_and_check(ring, &position, &dropped));
    assert_int_equal(position, written / sample_bytes);
    assert_true(dropped > 0 && dropped < position);
    assert_int_equal(block_ring_samples(ring), 0);
    free(ring);
}

static void every_sample_is_read_in_its_place_or_counted(void **state)
{
    (void)state;
    write_and_read_at_random(SAMPLE_CU8);
    write_and_read_at_random(SAMPLE_CS16);
    write_and_read_at_random(SAMPLE_CF32);
}

static void a_new_stream_has_its_own_block_and_no_stray_byte(void **state)
{
    (void)state;
    static struct block block;
    struct block_ring *ring = block_ring_create(CAPACITY, sample_format_bytes(SAMPLE_CU8));
    block_ring_write(ring, (const uint8_t[]){1, 2, 3}, 3, 10);
    block_ring_restart(ring);
    block_ring_write(ring, (const uint8_t[]){4, 5}, 2, 20);
    assert_true(block_ring_read(ring, &block) && !block.seam.starts_stream && block.count == 1);
    assert_true(block_ring_read(ring, &block) && block.seam.starts_stream && block.arrival_s == 20);
    assert_memory_equal(block.bytes, "\4\5", 2);
    free(ring);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_sample_is_read_in_its_place_or_counted),
        cmocka_unit_test(a_new_stream_has_its_own_block_and_no_stray_byte),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
