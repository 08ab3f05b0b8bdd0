/* The vector code of fft.c. */

#include "simd/complex_kernel.h"

BS_VECTOR void BS_V(dft4)(vc *x) {
    vc even_sum = vc_add(x[0], x[2]), even_difference = vc_sub(x[0], x[2]);
    vc odd_sum = vc_add(x[1], x[3]), odd_difference = vc_sub(x[1], x[3]);
    x[0] = vc_add(even_sum, odd_sum);
    x[1] = vc_sub_i(even_difference, odd_difference);
    x[2] = vc_sub(even_sum, odd_sum);
    x[3] = vc_add_i(even_difference, odd_difference);
}

/* The 8-point transform's outputs k and k + 4, from output k of the 4-point transforms of its even
 * and of its odd inputs. */
BS_VECTOR void BS_V(join_halves)(int k, vc even, vc odd, vc *low, vc *high) {
    if (k % 2) {
        vf scale = vf_set(0.70710678f);
        odd = vc_sub_i(odd, odd);
        odd = (vc){vf_mul(odd.re, scale), vf_mul(odd.im, scale)};
    }
    *low = k < 2 ? vc_add(even, odd) : vc_sub_i(even, odd);
    *high = k < 2 ? vc_sub(even, odd) : vc_add_i(even, odd);
}

/* Window the samples, and take 8-point transforms. All three arrays start at the first column. */
BS_VECTOR void BS_V(first_pass)(const bs_fft *fft, const float *window, const float *left,
                                const float *right, vc *restrict work) {
    ptrdiff_t apart = fft->size / 8;
    for (int butterfly = 0; butterfly < fft->rows / 8; butterfly++, work += 8) {
        ptrdiff_t first = fft->order[butterfly] * BS_FFT_COLUMNS;
        vc x[2][4];
        BS_UNROLL
        for (int half = 0; half < 2; half++) {
            BS_UNROLL
            for (int i = 0; i < 4; i++) {
                ptrdiff_t at = first + (2 * i + half) * apart;
                vf weight = vf_load(window + at);
                x[half][i].re = vf_mul(weight, vf_load(left + at));
                x[half][i].im = vf_mul(weight, vf_load(right + at));
            }
            BS_V(dft4)(x[half]);
        }
        BS_UNROLL
        for (int k = 0; k < 4; k++) BS_V(join_halves)(k, x[0][k], x[1][k], work + k, work + k + 4);
    }
}

/* Join each four transforms of `span` rows into one. */
BS_VECTOR void BS_V(radix4_pass)(const bs_fft *fft, ptrdiff_t span, vc *restrict work) {
    ptrdiff_t rows = fft->rows, step = rows / (4 * span);
    for (ptrdiff_t k = 0; k < span; k++) {
        vc one = vc_set(fft->roots[k * step]), two = vc_set(fft->roots[2 * k * step]);
        vc three = vc_set(fft->roots[3 * k * step]);
        for (ptrdiff_t first = k; first < rows; first += 4 * span) {
            vc *row = work + first;
            vc x[4] = {row[0], vc_mul(row[span], one), vc_mul(row[2 * span], two),
                       vc_mul(row[3 * span], three)};
            BS_V(dft4)(x);
            BS_UNROLL
            for (int i = 0; i < 4; i++) row[i * span] = x[i];
        }
    }
}

BS_VECTOR void BS_V(radix2_pass)(const bs_fft *fft, ptrdiff_t span, vc *restrict work) {
    ptrdiff_t rows = fft->rows, step = rows / (2 * span);
    for (ptrdiff_t first = 0; first < rows; first += 2 * span)
        for (ptrdiff_t k = 0; k < span; k++) {
            vc *row = work + first + k, even = row[0];
            vc odd = vc_mul(row[span], vc_set(fft->roots[k * step]));
            row[0] = vc_add(even, odd);
            row[span] = vc_sub(even, odd);
        }
}

/* The same for the radices of rarer sample rates, straight from the definition. */
BS_VECTOR void BS_V(other_pass)(const bs_fft *fft, int radix, int span, vc *restrict work) {
    int rows = fft->rows, step = rows / (radix * span);
    for (int k = 0; k < span; k++)
        for (int first = k; first < rows; first += radix * span) {
            vc x[5], *row = work + first;
            BS_UNROLL
            for (int i = 0; i < radix; i++) x[i] = row[i * span];
            BS_UNROLL
            for (int out = 0; out < radix; out++) {
                vc sum = x[0];
                BS_UNROLL
                for (int i = 1; i < radix; i++) {
                    int root = (i * k + i * out % radix * span) * step;
                    root -= root >= rows ? rows : 0;
                    sum = vc_add(sum, vc_mul(x[i], vc_set(fft->roots[root])));
                }
                row[out * span] = sum;
            }
        }
}

/* Four columns of VF_LANES rows, a row in each lane, times their twiddles. */
BS_VECTOR void BS_V(take_columns)(const bs_fft *fft, const vc *work, int row, int column, vc *x) {
    const float *from[VF_LANES];
    vf re[4], im[4];
    work += column / VF_LANES * fft->rows + row;
    BS_UNROLL
    for (int lane = 0; lane < VF_LANES; lane++) from[lane] = (const float *)(work + lane);
    vf_load_columns(from, column % VF_LANES, re);
    vf_load_columns(from, column % VF_LANES + VF_LANES, im);
    BS_UNROLL
    for (int i = 0; i < 4; i++) {
        const float(*twiddles)[BS_MAX_FFT_ROWS] = fft->twiddles[column + i];
        x[i] = (vc){re[i], im[i]};
        if (column + i)
            x[i] = vc_mul(x[i], (vc){vf_load(twiddles[0] + row), vf_load(twiddles[1] + row)});
    }
}

/* The bins' power; or their real parts, if there is room for the imaginary ones. */
BS_VECTOR void BS_V(store_bins)(float *to, float *imaginary, ptrdiff_t at, vc x) {
    vf_store(to + at, imaginary ? x.re : vf_add_product(vf_mul(x.re, x.re), x.im, x.im));
    if (imaginary) vf_store(imaginary + at, x.im);
}

/* Transform the rows. Output k of row r is bin r + k * rows. */
BS_VECTOR void BS_V(last_pass)(const bs_fft *fft, const vc *work, float *restrict to,
                               float *restrict imaginary) {
    ptrdiff_t rows = fft->rows;
    for (int row = 0; row < rows; row += VF_LANES) {
        vc x[8];
        BS_V(take_columns)(fft, work, row, 0, x);
        BS_V(take_columns)(fft, work, row, 4, x + 4);
        vc even[4] = {x[0], x[2], x[4], x[6]}, odd[4] = {x[1], x[3], x[5], x[7]};
        BS_V(dft4)(even);
        BS_V(dft4)(odd);
        BS_UNROLL
        for (int k = 0; k < 4; k++) {
            vc low, high;
            BS_V(join_halves)(k, even[k], odd[k], &low, &high);
            BS_V(store_bins)(to, imaginary, row + k * rows, low);
            BS_V(store_bins)(to, imaginary, row + (k + 4) * rows, high);
        }
    }
}

BS_VECTOR void BS_V(transform)(const bs_fft *fft, const float *left, const float *right, float *to,
                               float *imaginary) {
    vc work[BS_MAX_FFT / VF_LANES];
    for (int column = 0; column < BS_FFT_COLUMNS; column += VF_LANES) {
        vc *own = work + column / VF_LANES * fft->rows;
        BS_V(first_pass)(fft, fft->window + column, left + column, right + column, own);
        for (int pass = 0, span = 8; pass < fft->passes; span *= fft->radix[pass++]) {
            int radix = fft->radix[pass];
            if (radix == 4) BS_V(radix4_pass)(fft, span, own);
            else if (radix == 2) BS_V(radix2_pass)(fft, span, own);
            else if (radix == 3) BS_V(other_pass)(fft, 3, span, own);
            else BS_V(other_pass)(fft, 5, span, own);
        }
    }
    BS_V(last_pass)(fft, work, to, imaginary);
}

/* The bins from -k downwards. `bins` has a copy of its first after its last. */
BS_VECTOR vf BS_V(mirrored)(const float *bins, int size, int k) {
    return vf_reverse(vf_load(bins + size - k - (VF_LANES - 1)));
}

BS_VECTOR void BS_V(bs_power_spectrum)(const bs_fft *fft, const float *left, const float *right,
                                       float *power) {
    int size = fft->size;
    BS_V(transform)(fft, left, right, power, NULL);
    /* Of left + i * right, bins k and -k together hold both channels' energy at k. */
    power[size] = power[0];
    for (int k = 0; k < size / 2; k += VF_LANES)
        vf_store(power + k, vf_add(vf_load(power + k), BS_V(mirrored)(power, size, k)));
}

BS_VECTOR vf BS_V(half_power)(vf re, vf im) {
    return vf_mul(vf_add_product(vf_mul(re, re), im, im), vf_set(0.5f));
}

BS_VECTOR void BS_V(bs_power_spectra)(const bs_fft *fft, const float *first, const float *second,
                                      float (*powers)[BS_MAX_FFT]) {
    _Alignas(32) float re[BS_MAX_FFT + VF_MAX_LANES], im[BS_MAX_FFT + VF_MAX_LANES];
    int size = fft->size;
    BS_V(transform)(fft, first, second, re, im);
    re[size] = re[0];
    im[size] = im[0];
    /* Bin k plus the conjugate of bin -k is the first signal's, and their difference the second's. */
    for (int k = 0; k < size / 2; k += VF_LANES) {
        vc own = {vf_load(re + k), vf_load(im + k)};
        vc other = {BS_V(mirrored)(re, size, k), BS_V(mirrored)(im, size, k)};
        vf_store(powers[0] + k, BS_V(half_power)(vf_add(own.re, other.re), vf_sub(own.im, other.im)));
        vf_store(powers[1] + k, BS_V(half_power)(vf_sub(own.re, other.re), vf_add(own.im, other.im)));
    }
}
