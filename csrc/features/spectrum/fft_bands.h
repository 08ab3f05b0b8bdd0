/* The energies of a set of bands, from an FFT. */
#ifndef BS_FFT_BANDS_H
#define BS_FFT_BANDS_H

#include "features/bands.h"
#include "fft.h"

/* The semitones are fewer than the onset bands, and are made up to as many with empty ones. */
typedef struct {
    bs_fft fft;
    double rate;                  /* Hz */
    int first_bin[BS_ONSET_BANDS];
    float bins[BS_ONSET_BANDS];
    int widest[BS_ONSET_BANDS]; /* the most bins in this band or a lower one */
} bs_fft_bands;

/* For the onset bands or the semitones. False if the FFT cannot have that size. */
bool bs_plan_fft_bands(bs_fft_bands *plan, bool semitones, double rate, int size);

/* BS_ONSET_BANDS energies, from a power spectrum of fft.h. */
void bs_add_up_bands(bool avx2, const bs_fft_bands *plan, const float *power, float *energies);

/* BS_ONSET_BANDS energies, from plan->fft.size samples of each channel. */
void bs_fft_band_energies(bool avx2, const bs_fft_bands *plan, const float *left,
                          const float *right, float *energies);

#endif
