#include "fft.h"

#include <math.h>
#include <stddef.h>

#include "simd/vector.h"

static const double TURN = 6.283185307179586;

static bool plan_passes(bs_fft *fft) {
    static const int radices[] = {4, 2, 3, 5};
    int butterflies = fft->size / BS_FFT_STEP, left = butterflies;
    fft->passes = 0;
    for (size_t i = 0; i < sizeof radices / sizeof *radices; i++)
        for (; left % radices[i] == 0; left /= radices[i]) fft->radix[fft->passes++] = radices[i];
    /* Decimation in time wants its input in the order of reversed digits. */
    for (int butterfly = 0; butterfly < butterflies; butterfly++) {
        int digits = butterfly, reversed = 0;
        for (int pass = 0; pass < fft->passes; digits /= fft->radix[pass++])
            reversed = reversed * fft->radix[pass] + digits % fft->radix[pass];
        fft->order[butterfly] = reversed;
    }
    return left == 1;
}

bool bs_plan_fft(bs_fft *fft, int size) {
    if (size < BS_FFT_STEP || size > BS_MAX_FFT || size % BS_FFT_STEP) return false;
    fft->size = size;
    fft->rows = size / BS_FFT_COLUMNS;
    for (int n = 0; n < size; n++) fft->window[n] = (float)((1 - cos(TURN * n / size)) / size);
    for (int row = 0; row < fft->rows; row++) {
        fft->roots[row][0] = (float)cos(TURN * row / fft->rows);
        fft->roots[row][1] = (float)-sin(TURN * row / fft->rows);
        for (int column = 0; column < BS_FFT_COLUMNS; column++) {
            fft->twiddles[column][0][row] = (float)cos(TURN * column * row / size);
            fft->twiddles[column][1][row] = (float)-sin(TURN * column * row / size);
        }
    }
    return plan_passes(fft);
}

#define BS_KERNEL "features/spectrum/fft_kernel.h"
#include "simd/each_target.h"
BS_DISPATCH_VECTOR(bs_power_spectrum,
                   (const bs_fft *fft, const float *left, const float *right, float *power),
                   (fft, left, right, power))
BS_DISPATCH_VECTOR(bs_power_spectra,
                   (const bs_fft *fft, const float *first, const float *second,
                    float (*powers)[BS_MAX_FFT]),
                   (fft, first, second, powers))
