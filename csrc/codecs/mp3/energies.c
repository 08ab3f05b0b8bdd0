#include "energies.h"

#include "simd/compiler.h"

BS_INLINE void mp3_add_energies_body(const mp3_channel_info *info, int channels, const float *first,
                                     const float *second, int lines, float *restrict out) {
    float weights[2];
    /* For the same sound, a short block's lines carry three times a long block's energy. */
    for (int ch = 0; ch < 2; ch++)
        weights[ch] = info[channels == 1 ? 0 : ch].block_type == MP3_SHORT_BLOCK ? 1 / 3.0f : 1;
    if (channels == 1) second = first;
    for (int k = 0; k < lines; k++)
        out[k] = weights[0] * first[k] * first[k] + weights[1] * second[k] * second[k];
}

BS_DISPATCH(mp3_add_energies,
            (const mp3_channel_info *info, int channels, const float *first, const float *second,
             int lines, float *out),
            (info, channels, first, second, lines, out))
