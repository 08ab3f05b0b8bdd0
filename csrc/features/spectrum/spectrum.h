/* Rows of band levels, as in bands.h, from a stream of stereo samples.
 *
 * The samples are decimated once for the onset bands, which get an FFT at each frame, and again for
 * the semitones, which get one for each group. Nothing depends on how the stream is cut.
 */
#ifndef BS_SPECTRUM_H
#define BS_SPECTRUM_H

#include "decimate.h"
#include "fft_bands.h"

enum { BS_HISTORY = 16384 }; /* samples: over twice what a group needs at the highest rate */

/* The latest samples at one rate. */
typedef struct {
    const bs_fft_bands *bands;
    int64_t first, end; /* the numbers in the stream of the first sample, and after the last */
    float samples[2][BS_HISTORY + BS_DECIMATOR_SLACK];
} bs_history;

typedef struct {
    double first_time; /* of the first frame, in seconds after the first sample */
    int64_t frames;    /* so far */
    bs_decimator to_onset, to_pitch[2]; /* for both channels, and for each; set up by the caller */
    bs_history onset, pitch;
} bs_spectrum;

/* Call this after the decimators are set up. The plans must outlast the spectrum. False if their
 * rates do not fit the decimators, or a group's windows would not fit in a history. */
bool bs_init_spectrum(bs_spectrum *spectrum, const bs_fft_bands *onset, const bs_fft_bands *pitch,
                      double first_time);

/* How many rows `count` more samples will give: whole groups. */
int64_t bs_spectrum_row_count(const bs_spectrum *spectrum, int64_t count);

/* Take `count` (left, right) pairs, and write the rows that they complete. */
void bs_spectrum_rows(bool avx2, bs_spectrum *spectrum, const float *samples, int64_t count,
                      uint8_t *rows);

#endif
