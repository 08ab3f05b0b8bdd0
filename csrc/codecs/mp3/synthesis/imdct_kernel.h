/* The inverse MDCT, with a different channel or granule in each lane. */

#include "simd/complex_kernel.h"

/* Each lane's windows. Every lane gets the long transform, and if any needs it the short one too;
 * a window of zeros takes away the one that is not its own. */
typedef struct {
    vf long_window[MP3_LONG_WINDOW], short_window[MP3_SHORT_WINDOW];
    bool any_short;
} BS_V(windows);

BS_VECTOR void BS_V(choose_windows)(const mp3_imdct_tables *tables, const uint8_t *types,
                                    BS_V(windows) *windows) {
    const float *long_windows[VF_LANES], *short_windows[VF_LANES];
    windows->any_short = false;
    for (int lane = 0; lane < VF_LANES; lane++) {
        long_windows[lane] = tables->long_windows[types[lane]];
        short_windows[lane] = tables->short_windows[types[lane]];
        windows->any_short |= types[lane] == MP3_SHORT_BLOCK;
    }
    for (int n = 0; n < MP3_LONG_WINDOW; n += 4)
        vf_load_columns(long_windows, n, windows->long_window + n);
    for (int n = 0; n < MP3_SHORT_WINDOW; n += 4)
        vf_load_columns(short_windows, n, windows->short_window + n);
}

BS_VECTOR void BS_V(dft3)(vc *x) {
    vf half = vf_set(0.5f), sine = vf_set(0.8660254f);
    vc sum = vc_add(x[1], x[2]), difference = vc_sub(x[1], x[2]);
    vc middle = {vf_sub_product(x[0].re, sum.re, half), vf_sub_product(x[0].im, sum.im, half)};
    x[0] = vc_add(x[0], sum);
    x[1].re = vf_add_product(middle.re, difference.im, sine);
    x[1].im = vf_sub_product(middle.im, difference.re, sine);
    x[2].re = vf_sub_product(middle.re, difference.im, sine);
    x[2].im = vf_add_product(middle.im, difference.re, sine);
}

/* Add a DCT-IV's value m to the two samples that it unfolds to. The first half of a block's samples
 * goes onto the overlap from the block before; the second half is the next overlap. */
BS_VECTOR void BS_V(unfold)(int m, vf value, const vf *window, const vf *overlap, vf *next_overlap,
                            vf *out) {
    int falling = 26 - m, rising = m < 9 ? m + 27 : m - 9;
    if (m < 9) {
        next_overlap[falling - MP3_SUBBAND_LINES] = vf_mul(value, window[falling]);
        next_overlap[rising - MP3_SUBBAND_LINES] = vf_mul(value, window[rising]);
    } else {
        out[falling] = vf_add_product(overlap[falling], value, window[falling]);
        out[rising] = vf_add_product(overlap[rising], value, window[rising]);
    }
}

/* The 18-point DCT-IV is a 9-point DFT of lines[2k] + i * lines[17 - 2k], with a turn before and
 * after. Its output k holds the values 2k and 17 - 2k. */
BS_VECTOR void BS_V(long_block)(const mp3_imdct_tables *tables, const vf *restrict lines,
                                const vf *restrict window, const vf *restrict overlap,
                                vf *restrict next_overlap, vf *restrict out) {
    vc x[3][3];
    BS_UNROLL
    for (int a = 0; a < 3; a++) {
        BS_UNROLL
        for (int b = 0; b < 3; b++) {
            int k = a + 3 * b;
            x[a][b] = vc_mul((vc){lines[2 * k], lines[17 - 2 * k]}, vc_set(tables->before[k]));
        }
        BS_V(dft3)(x[a]);
    }
    BS_UNROLL
    for (int b = 0; b < 3; b++) {
        vc y[3];
        BS_UNROLL
        for (int a = 0; a < 3; a++)
            y[a] = a && b ? vc_mul(x[a][b], vc_set(tables->ninths[a * b])) : x[a][b];
        BS_V(dft3)(y);
        BS_UNROLL
        for (int a = 0; a < 3; a++) {
            int k = b + 3 * a;
            vc values = k ? vc_mul(y[a], vc_set(tables->after[k])) : y[a];
            BS_V(unfold)(2 * k, values.re, window, overlap, next_overlap, out);
            BS_V(unfold)(17 - 2 * k, values.im, window, overlap, next_overlap, out);
        }
    }
}

/* Add three short transforms, which start at samples 6, 12 and 18. */
BS_VECTOR void BS_V(add_short_blocks)(const mp3_imdct_tables *tables, const vf *restrict lines,
                                      const vf *restrict window, vf *restrict next_overlap,
                                      vf *restrict out) {
    BS_UNROLL
    for (int block = 0; block < 3; block++) {
        vf values[MP3_SHORT_LINES];
        BS_UNROLL
        for (int m = 0; m < MP3_SHORT_LINES; m++) {
            const float *cosines = tables->short_cosines[m];
            values[m] = vf_mul(lines[block], vf_set(cosines[0]));
            BS_UNROLL
            for (int k = 1; k < MP3_SHORT_LINES; k++)
                values[m] = vf_add_product(values[m], lines[3 * k + block], vf_set(cosines[k]));
        }
        BS_UNROLL
        for (int n = 0; n < MP3_SHORT_WINDOW; n++) {
            int at = MP3_SHORT_LINES * (block + 1) + n;
            vf *sample = at < MP3_SUBBAND_LINES ? out + at : next_overlap + (at - MP3_SUBBAND_LINES);
            *sample = vf_add_product(*sample, values[mp3_unfolded(MP3_SHORT_LINES, n)], window[n]);
        }
    }
}

/* One subband's 18 samples, from its lines. */
BS_VECTOR void BS_V(imdct)(const mp3_imdct_tables *tables, const BS_V(windows) *windows,
                           const vf *lines, const vf *overlap, vf *next_overlap, vf *out) {
    BS_V(long_block)(tables, lines, windows->long_window, overlap, next_overlap, out);
    if (windows->any_short)
        BS_V(add_short_blocks)(tables, lines, windows->short_window, next_overlap, out);
}
