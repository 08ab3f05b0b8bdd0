/* The low semitones of the band rows of rows.h, from one unbroken signal at a low rate. What it
 * writes does not depend on how the signal is cut. */
#ifndef BS_PITCHES_H
#define BS_PITCHES_H

#include "fft_bands.h"

enum { BS_PITCH_HISTORY = 4 * BS_MAX_FFT, BS_MAX_GRANULE_SAMPLES = 256 };

typedef struct {
    const bs_fft_bands *bands;
    int semitones;
    double time;        /* of the signal's first sample, in seconds after the first row */
    int64_t group;      /* the next to be written */
    int64_t first, end; /* the numbers of the first sample that is kept, and of the next to come */
    float samples[BS_PITCH_HISTORY];
} bs_pitches;

/* Silence comes before the signal. */
void bs_init_pitches(bs_pitches *pitches, const bs_fft_bands *bands, int semitones, double time,
                     int64_t first_group);

/* Take `samples` samples of each of `granules` granules, which start `stride` floats apart. Write the
 * groups whose windows are now there. `rows` are all the `count` rows so far. */
void bs_push_pitches(bool avx2, bs_pitches *pitches, const float *signal, ptrdiff_t stride,
                     int samples, ptrdiff_t granules, uint8_t *rows, int64_t count);

/* Write all the rows that are left, with silence after the signal. */
void bs_flush_pitches(bool avx2, bs_pitches *pitches, uint8_t *rows, int64_t count);

#endif
