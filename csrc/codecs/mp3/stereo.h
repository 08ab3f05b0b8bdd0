/* Joint stereo: from mid/side and intensity coding to left and right. */
#ifndef MP3_STEREO_H
#define MP3_STEREO_H

#include "scalefactors.h"

/* Works in place on lines in bitstream order. `layout`, `info` and `positions` are the right
 * channel's. Intensity coding needs all lines, as it starts where the right channel ends. */
void mp3_joint_stereo(const mp3_header *header, const mp3_band_layout *layout,
                      const mp3_channel_info *info, const mp3_scalefactors *positions, int limit,
                      float *left, float *right);

#endif
