/* The power spectrum of two channels under a Hann window, by one complex FFT. */
#ifndef BS_FFT_H
#define BS_FFT_H

#include <stdbool.h>

enum {
    BS_FFT_COLUMNS = 8,
    BS_FFT_STEP = 64, /* a size is this times any of 2, 3 and 5 */
    BS_MAX_FFT = 1536,
    BS_MAX_FFT_ROWS = BS_MAX_FFT / BS_FFT_COLUMNS,
};

/* The samples are taken as rows of BS_FFT_COLUMNS. Each column is transformed in a vector's lane,
 * so that lanes never mix; then each row is, again in a lane. */
typedef struct {
    int size, rows;
    int passes, radix[4];                  /* after the first pass, whose radix is 8 */
    int order[BS_MAX_FFT / BS_FFT_STEP];   /* the first row of each butterfly of the first pass */
    float roots[BS_MAX_FFT_ROWS][2];       /* exp(-2 pi i k / rows) */
    float window[BS_MAX_FFT];
    float twiddles[BS_FFT_COLUMNS][2][BS_MAX_FFT_ROWS]; /* exp(-2 pi i column row / size) */
} bs_fft;

/* False if the size is not one that can be transformed. */
bool bs_plan_fft(bs_fft *fft, int size);

/* For k < size / 2, power[k] = 2 * (|L[k]|^2 + |R[k]|^2), where L and R are the channels'
 * transforms under a window whose sum is 1. `power` has room for size + 1 floats. */
void bs_power_spectrum(bool avx2, const bs_fft *fft, const float *left, const float *right,
                       float *power);

/* The same for two signals apart, each as if the other were silent. */
void bs_power_spectra(bool avx2, const bs_fft *fft, const float *first, const float *second,
                      float (*powers)[BS_MAX_FFT]);

#endif
