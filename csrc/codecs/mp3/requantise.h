/* Requantisation: scale each band by its gain, and put short windows in order of frequency. */
#ifndef MP3_REQUANTISE_H
#define MP3_REQUANTISE_H

#include "scalefactors.h"

enum { MP3_GAIN_STEPS = 512, MP3_REQUANTISE_SLACK = MP3_STEP_LINES };

/* The gains of lines, and for energies their squares by the number of channels less one. */
void mp3_init_gains(float gains[MP3_GAIN_STEPS], float energy_gains[2][MP3_GAIN_STEPS]);

/* out[0 .. count) = values * gain. Both arrays have MP3_REQUANTISE_SLACK floats to spare, which
 * may be read or overwritten. */
void mp3_requantise(bool avx2, const float *gains, const mp3_band_layout *layout,
                    const mp3_channel_info *info, const uint8_t *scalefactors,
                    const float *values, int count, float *out);

/* From band, window, line to the standard's order: line 3k + w is line k of window w. */
void mp3_reorder(const mp3_band_layout *layout, int limit, float *lines);

#endif
