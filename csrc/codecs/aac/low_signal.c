#include "low_signal.h"

#include "simd/compiler.h"

enum { LONG = AAC_SIGNAL_SAMPLES, SHORT = AAC_SHORT_SAMPLES, FLAT = (LONG - SHORT) / 2 };

static const double PI = 3.141592653589793;

/* The modified Bessel function of order zero, by its series. */
static double bessel(double x) {
    double sum = 1, term = 1;
    for (int k = 1; k < 40; k++) sum += term *= x * x / (4 * k * k);
    return sum;
}

/* The sine window, and the Kaiser-Bessel derived one. */
static void init_slopes(int size, double alpha, float *sine, float *derived) {
    double sums[LONG + 1], sum = 0;
    for (int n = 0; n <= size; n++) {
        double place = 2.0 * n / size - 1;
        sums[n] = sum += bessel(PI * alpha * sqrt(1 - place * place));
    }
    for (int n = 0; n < size; n++) {
        sine[n] = (float)sin(PI / (2 * size) * (n + 0.5));
        derived[n] = (float)sqrt(sums[n] / sum);
    }
}

void aac_init_signal(aac_signal_tables *tables) {
    for (int k = 0; k < LONG; k++)
        for (int n = 0; n < LONG; n++)
            tables->long_cosines[k][n] =
                (float)(cos(PI / LONG * (n + 0.5) * (k + 0.5)) / (32768.0 * AAC_LINES));
    for (int k = 0; k < SHORT; k++)
        for (int n = 0; n < 2 * SHORT; n++)
            tables->short_cosines[k][n] = (float)(cos(PI / SHORT * (n + 0.5 + SHORT / 2) * (k + 0.5)) /
                                                  (32768.0 * AAC_SHORT_LINES));
    init_slopes(LONG, 4, tables->long_slopes[0], tables->long_slopes[1]);
    init_slopes(SHORT, 6, tables->short_slopes[0], tables->short_slopes[1]);
    for (int shape = 0; shape < 2; shape++)
        for (int n = 0; n < LONG; n++)
            tables->stop_slopes[shape][n] =
                n < FLAT ? 0 : n < FLAT + SHORT ? tables->short_slopes[shape][n - FLAT] : 1;
}

#define BS_KERNEL "codecs/aac/low_signal_kernel.h"
#include "simd/each_target.h"

BS_DISPATCH_VECTOR(aac_add_signal,
                   (const aac_signal_tables *tables, const aac_windows *windows, int previous_shape,
                    const float *lines, float gain, float *signal),
                   (tables, windows, previous_shape, lines, gain, signal))
