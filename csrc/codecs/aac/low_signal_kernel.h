/* The vector code of low_signal.c. The transforms are so small that they are products of matrices. */

BS_VECTOR void BS_V(add_to)(float *signal, vf values, vf window) {
    vf_store(signal, vf_add_product(vf_load(signal), values, window));
}

/* The window's falling half at samples n and up, from its rising half. */
BS_VECTOR vf BS_V(falling)(const float *slope, int size, int n) {
    return vf_reverse(vf_load(slope + size - VF_LANES - n));
}

BS_VECTOR void BS_V(add_long_window)(const aac_signal_tables *tables, const float *rise,
                                     const float *fall, const float *lines, float gain,
                                     float *signal) {
    enum { SUMS = LONG / VF_MAX_LANES, HALF = LONG / 2 };
    float values[LONG];
    for (int first = 0; first < LONG; first += SUMS * VF_LANES) {
        vf sums[SUMS];
        BS_UNROLL
        for (int i = 0; i < SUMS; i++) sums[i] = vf_set(0);
        for (int k = 0; k < LONG; k++) {
            BS_UNROLL
            for (int i = 0; i < SUMS; i++)
                sums[i] = vf_add_product(sums[i], vf_set(lines[k]),
                                         vf_load(tables->long_cosines[k] + first + i * VF_LANES));
        }
        BS_UNROLL
        for (int i = 0; i < SUMS; i++)
            vf_store(values + first + i * VF_LANES, vf_mul(sums[i], vf_set(gain)));
    }
    /* The upper half of the DCT-IV unfolds to the window's first half, the lower to its second. */
    for (int n = 0; n < HALF; n += VF_LANES) {
        vf zero = vf_set(0);
        BS_V(add_to)(signal + n, vf_load(values + HALF + n), vf_load(rise + n));
        BS_V(add_to)(signal + HALF + n, vf_sub(zero, BS_V(falling)(values, LONG, n)),
                     vf_load(rise + HALF + n));
        BS_V(add_to)(signal + LONG + n, vf_sub(zero, BS_V(falling)(values, HALF, n)),
                     BS_V(falling)(fall, LONG, n));
        BS_V(add_to)(signal + LONG + HALF + n, vf_sub(zero, vf_load(values + n)),
                     BS_V(falling)(fall, LONG, HALF + n));
    }
}

BS_VECTOR void BS_V(add_short_window)(const aac_signal_tables *tables, const float *rise,
                                      const float *fall, const float *lines, float gain,
                                      float *signal) {
    for (int n = 0; n < 2 * SHORT; n += VF_LANES) {
        vf sum = vf_set(0);
        for (int k = 0; k < SHORT; k++)
            sum = vf_add_product(sum, vf_set(lines[k]), vf_load(tables->short_cosines[k] + n));
        vf window = n < SHORT ? vf_load(rise + n) : BS_V(falling)(fall, SHORT, n - SHORT);
        BS_V(add_to)(signal + n, vf_mul(sum, vf_set(gain)), window);
    }
}

BS_VECTOR void BS_V(aac_add_signal)(const aac_signal_tables *tables, const aac_windows *windows,
                                    int previous_shape, const float *lines, float gain,
                                    float *signal) {
    int sequence = windows->sequence, shape = windows->shape;
    if (sequence == AAC_EIGHT_SHORT) {
        for (int w = 0; w < AAC_SHORT_WINDOWS; w++)
            BS_V(add_short_window)(tables, tables->short_slopes[w ? shape : previous_shape],
                                   tables->short_slopes[shape], lines + w * AAC_SHORT_LINES, gain,
                                   signal + FLAT + w * SHORT);
        return;
    }
    const float *rise = (sequence == AAC_LONG_STOP ? tables->stop_slopes : tables->long_slopes)[previous_shape];
    const float *fall = (sequence == AAC_LONG_START ? tables->stop_slopes : tables->long_slopes)[shape];
    BS_V(add_long_window)(tables, rise, fall, lines, gain, signal);
}
