/* The processor's own correlator against the portable one, and that against plain arithmetic. */
#include "demod/sgb/chip_sums.h"
#include "demod/sgb/search.h"
#include "dsp/arithmetic.h"
#include "dsp/instruction_set.h"
#include "synth/random.h"
#include "tests/unit.h"

enum { DELAYS = 2 * CORRELATOR_DELAY_MULTIPLE, SIZE = CORRELATOR_MAX_SEGMENTS, ROW = DELAYS + 8 };

/* Each segment has a row of its own, and a row of zeros fills its other terms. */
struct search {
    int8_t real[SIZE + 1][ROW];
    int8_t imaginary[SIZE + 1][ROW];
    struct correlator_segment segments[SIZE];
    struct correlator_twiddle twiddles[SIZE];
};

/* A term of Q turns by -j, so its row is stored turned by j. */
static void set_correlation(struct search *search, size_t segment, size_t delay, int real,
                            int imaginary)
{
    const bool is_quadrature = segment % 4 >= 2;
    search->real[segment][delay] = (int8_t)(is_quadrature ? -imaginary : real);
    search->imaginary[segment][delay] = (int8_t)(is_quadrature ? real : imaginary);
}

static float complex correlation(const struct search *search, size_t segment, size_t delay)
{
    const float complex stored =
        complex_of(search->real[segment][delay], search->imaginary[segment][delay]);
    return segment % 4 >= 2 ? -I * stored : stored;
}

static struct correlator make_correlator(struct search *search, unsigned size)
{
    for (uint32_t i = 0; i < SIZE; i++) {
        uint32_t rows[4] = {SIZE * ROW, SIZE * ROW + 1, SIZE * ROW + 2, SIZE * ROW + 3};
        rows[i % 4] = i * ROW;
        search->segments[i] = (struct correlator_segment){.in_phase = {rows[0], rows[1]},
                                                          .quadrature = {rows[2], rows[3]}};
    }
    correlator_twiddles(search->twiddles);
    return (struct correlator){.table = {.real = (const int8_t *)search->real,
                                         .imaginary = (const int8_t *)search->imaginary},
                               .segments = search->segments,
                               .segment_count = size,
                               .twiddles = search->twiddles};
}

static void correlate_alike(const struct correlator *correlator, uint16_t peaks[DELAYS])
{
    uint16_t portable[DELAYS];
    correlate_portable(correlator, DELAYS, portable);
    FASTEST_OF(correlate)(correlator, DELAYS, peaks);
    assert_memory_equal(portable, peaks, sizeof portable);
}

static double exact_peak(const struct search *search, const struct correlator *correlator,
                         size_t delay)
{
    double peak = 0;
    double complex previous = 0;
    const int reach = (int)correlator_reach(correlator->segment_count);
    for (int bin = -reach; bin < reach; bin++) {
        double complex sum = 0;
        for (size_t i = 0; i < correlator->segment_count; i++) {
            sum += correlation(search, i, delay) *
                   phasor_of(-(double)i * bin / correlator->segment_count);
        }
        peak = fmax(peak, pow(cabs(sum), 2));
        peak = bin > -reach ? fmax(peak, pow(cabs(sum - previous), 2) / 2) : peak;
        previous = sum;
    }
    return peak * correlator_gain(correlator->segment_count);
}

static const unsigned sizes[] = {32, 128, 256, 512};
enum { SIZES = sizeof sizes / sizeof *sizes };

static void fill_with_noise(struct search *search, unsigned spread)
{
    struct synth_random random = {2};
    for (size_t i = 0; i < SIZE * ROW; i++) {
        const int real = (int)synth_random_integer(&random, 0, 2 * spread) - (int)spread;
        const int imaginary = (int)synth_random_integer(&random, 0, 2 * spread) - (int)spread;
        set_correlation(search, i / ROW, i % ROW, real, imaginary);
    }
}

static void noise_gives_the_peaks_of_the_plain_dft(void **state)
{
    (void)state;
    static struct search search;
    enum { COMPARED = DELAYS / 7 };
    fill_with_noise(&search, 20); /* as loud as a sub-band's */
    for (size_t size = 0; size < SIZES; size++) {
        const struct correlator correlator = make_correlator(&search, sizes[size]);
        uint16_t peaks[DELAYS];
        correlate_alike(&correlator, peaks);
        double error = 0;
        for (size_t i = 0; i < COMPARED; i++) {
            const size_t delay = 7 * i;
            const double excess = peaks[delay] / exact_peak(&search, &correlator, delay) - 1;
            assert_true(fabs(excess) < 0.06);
            error += excess * excess;
        }
        assert_true(sqrt(error / COMPARED) < 0.025);
    }
}

static void every_instruction_set_saturates_alike(void **state)
{
    (void)state;
    static struct search search;
    fill_with_noise(&search, 128);
    for (size_t i = 0; i < SIZE * ROW; i += 3) {
        search.real[i / ROW][i % ROW] = INT8_MIN;
        search.imaginary[i / ROW][i % ROW] = INT8_MIN;
    }
    for (size_t size = 0; size < SIZES; size++) {
        const struct correlator correlator = make_correlator(&search, sizes[size]);
        uint16_t peaks[DELAYS];
        correlate_alike(&correlator, peaks);
    }
}

/* Each delay has a tone of its own, half a bin above the one before. */
static void fill_with_tones(struct search *search, unsigned size, int first_half_bin, bool loud)
{
    for (size_t i = 0; i < size * DELAYS; i++) {
        const size_t segment = i / DELAYS;
        const double bin = (first_half_bin + (int)(i % DELAYS)) / 2.0;
        const float complex tone = 14 * phasor_of((double)segment * bin / size + 0.1);
        const float real = loud ? copysignf(120, crealf(tone)) : crealf(tone);
        const float imaginary = loud ? copysignf(120, cimagf(tone)) : cimagf(tone);
        set_correlation(search, segment, i % DELAYS, (int)lrintf(real), (int)lrintf(imaginary));
    }
}

/* Midway, each bin has 2 / pi of the amplitude, so the power is 8 / pi^2 of the whole. A tone at
 * full scale is the worst case for overflow. */
static void check_tones(unsigned size, bool loud)
{
    static struct search search;
    const struct correlator correlator = make_correlator(&search, size);
    const int reach = (int)correlator_reach(size);
    const double whole = pow(14.0 * size, 2) * correlator_gain(size);
    for (int first = -2 * reach; first < 2 * reach; first += DELAYS) {
        fill_with_tones(&search, size, first, loud);
        uint16_t peaks[DELAYS];
        correlate_alike(&correlator, peaks);
        for (int delay = 0; delay < DELAYS && first + delay < 2 * reach - 1; delay++) {
            const double expected = delay % 2 == 0 ? whole : whole * 8 / (M_PI * M_PI);
            if (loud) {
                assert_in_range(peaks[delay], 4000, 32768);
            } else {
                assert_true(fabs(peaks[delay] / expected - 1) < 0.06);
            }
        }
    }
}

static void a_tone_stands_out_at_every_frequency_in_reach(void **state)
{
    (void)state;
    for (size_t size = 0; size < SIZES; size++) {
        assert_true(correlator_reach(sizes[size]) - 1 >=
                    sizes[size] * SGB_SUBBAND_REACH_HZ / SEGMENT_RATE_HZ);
        check_tones(sizes[size], false);
        check_tones(sizes[size], true);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(noise_gives_the_peaks_of_the_plain_dft),
        cmocka_unit_test(every_instruction_set_saturates_alike),
        cmocka_unit_test(a_tone_stands_out_at_every_frequency_in_reach)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
