/* The low semitones of the rows of bands.h, from a signal at a low rate. */
#ifndef BS_PITCHES_H
#define BS_PITCHES_H

#include "fft_bands.h"

/* Write the levels of the lowest `semitones` into `count` rows, which start with a whole group. The
 * window of group i starts at signal[starts[i]]. */
void bs_pitch_rows(bool avx2, const bs_fft_bands *plan, int semitones, const float *signal,
                   const int64_t *starts, int count, uint8_t *rows);

#endif
