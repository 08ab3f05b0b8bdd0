#include "stereo.h"

#include <math.h>

#include "simd/compiler.h"

static void mid_side(float *restrict left, float *restrict right, int start, int stop) {
    for (int i = start; i < stop; i++) {
        float mid = left[i] * 0.70710678f, side = right[i] * 0.70710678f;
        left[i] = mid + side;
        right[i] = mid - side;
    }
}

static void intensity(const mp3_header *header, const mp3_channel_info *info, int position,
                      float *left, float *right, int start, int stop) {
    /* tan(position * pi / 12) / (1 + the same) */
    static const float shares[7] = {0, 0.21132487f, 0.36602540f, 0.5f, 0.63397460f, 0.78867513f, 1};
    float to_left = 1, to_right = 1;
    if (header->lsf) {
        int quarters = (position + 1) / 2 << (info->scalefac_compress & 1);
        *(position & 1 ? &to_left : &to_right) = exp2f(-0.25f * (float)quarters);
    } else {
        to_left = shares[position];
        to_right = shares[6 - position];
    }
    for (int i = start; i < stop; i++) {
        right[i] = left[i] * to_right;
        left[i] *= to_left;
    }
}

static bool has_values(const mp3_band_layout *layout, int band, const float *lines) {
    for (int i = layout->edges[band]; i < layout->edges[band + 1]; i++)
        if (lines[i] != 0) return true;
    return false;
}

void mp3_joint_stereo(const mp3_header *header, const mp3_band_layout *layout,
                      const mp3_channel_info *info, const mp3_scalefactors *positions, int limit,
                      float *left, float *right) {
    if (!(header->joint & MP3_INTENSITY)) {
        if (header->joint & MP3_MID_SIDE) mid_side(left, right, 0, limit);
        return;
    }
    /* From the top down, each window is intensity coded until the right channel has a value. */
    bool ended[3] = {false, false, false};
    int windows = layout->long_count == layout->count ? 1 : 3;
    for (int band = layout->count - 1; band >= 0; band--) {
        int start = layout->edges[band], stop = layout->edges[band + 1], window = 0;
        if (band >= layout->long_count) window = (band - layout->long_count) % 3;
        else ended[0] |= ended[1] | ended[2];
        ended[window] |= has_values(layout, band, right);

        /* The top band has no scalefactor. It takes the position of the one below if that has one,
         * and otherwise stands in the middle. */
        int source = band >= layout->count - windows ? band - windows : band;
        int position = positions->values[source];
        if (source != band && has_values(layout, source, right)) position = header->lsf ? 0 : 3;
        if (!ended[window] && position < positions->illegal[source])
            intensity(header, info, position, left, right, start, stop);
        else if (header->joint & MP3_MID_SIDE) mid_side(left, right, start, stop);
    }
}
