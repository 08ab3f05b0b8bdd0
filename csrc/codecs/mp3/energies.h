/* The energy of each line, over both channels, so that no stereo image can cancel the music. */
#ifndef MP3_ENERGIES_H
#define MP3_ENERGIES_H

#include "side_info.h"

void mp3_add_energies(bool avx2, const mp3_channel_info *info, int channels, const float *first,
                      const float *second, int lines, float *out);

#endif
