/* Rows of band levels, as in bands.h, from Fourier transforms. */
#ifndef BS_SPECTRUM_H
#define BS_SPECTRUM_H

#include "features/bands.h"

/* Spectra of left + i * right, as (real, imaginary) pairs. One pitch spectrum serves a group. */
typedef struct {
    const float *onset, *pitch;
    int onset_size, pitch_size;
    double onset_width, pitch_width; /* of a bin, in Hz */
} bs_spectra;

void bs_fft_band_rows(const bs_spectra *spectra, int count, uint8_t *rows);

#endif
