/* The polyphase synthesis filterbank, with a different channel or granule in each lane.
 *
 * `slots` is [subband][SLOTS]: the slots that earlier granules left, then this granule's. With the
 * upper 16 subbands silent, every second sample needs only every second DCT value, and those are
 * the DCT of the lower 16: so half the subbands give half the rate, on the same clock.
 */

/* Split each DCT of size n among `size` values into two of half the size (B. G. Lee, 1984). */
BS_VECTOR void BS_V(split_dcts)(const float *secants, int size, int n, const vf *in, vf *out) {
    BS_UNROLL
    for (int i = 0; i < size / 2; i++) {
        int first = i / (n / 2) * n, k = i % (n / 2);
        vf low = in[first + k], high = in[first + n - 1 - k];
        out[first + k] = vf_add(low, high);
        out[first + n / 2 + k] = vf_mul(vf_sub(low, high), vf_set(secants[n / 2 + k]));
    }
}

/* Join the results of what split_dcts made. */
BS_VECTOR void BS_V(join_dcts)(int size, int n, const vf *in, vf *out) {
    BS_UNROLL
    for (int i = 0; i < size / 2; i++) {
        int first = i / (n / 2) * n, k = i % (n / 2);
        const vf *odd = in + first + n / 2 + k;
        out[first + 2 * k] = in[first + k];
        out[first + 2 * k + 1] = k + 1 < n / 2 ? vf_add(odd[0], odd[1]) : odd[0];
    }
}

/* In place. One of size 8 fits in the registers, so each is finished before the next. */
BS_VECTOR void BS_V(dct16)(const float *secants, vf *x) {
    vf y[16];
    BS_V(split_dcts)(secants, 16, 16, x, y);
    BS_UNROLL
    for (int i = 0; i < 16; i += 8) {
        BS_V(split_dcts)(secants, 8, 8, y + i, x + i);
        BS_V(split_dcts)(secants, 8, 4, x + i, y + i);
        BS_V(split_dcts)(secants, 8, 2, y + i, x + i);
        vf joined[8];
        BS_V(join_dcts)(8, 4, x + i, joined);
        BS_V(join_dcts)(8, 8, joined, y + i);
    }
    BS_V(join_dcts)(16, 16, y, x);
}

/* Turn this granule's slots into their DCTs. */
BS_VECTOR void BS_V(matrix)(const mp3_polyphase_tables *tables, int subbands, vf *slots) {
    for (int slot = EARLIER_SLOTS; slot < SLOTS; slot++) {
        /* Frequency inversion: odd subbands have every second sample negated. */
        vf x[MP3_SUBBANDS], sign = vf_set((slot - EARLIER_SLOTS) % 2 ? -1.0f : 1.0f);
        BS_UNROLL
        for (int i = 0; i < subbands; i++)
            x[i] = i % 2 ? vf_mul(slots[i * SLOTS + slot], sign) : slots[i * SLOTS + slot];
        if (subbands == MP3_SUBBANDS) {
            vf y[MP3_SUBBANDS];
            BS_V(split_dcts)(tables->secants, 32, 32, x, y);
            BS_V(dct16)(tables->secants, y);
            BS_V(dct16)(tables->secants, y + 16);
            BS_V(join_dcts)(32, 32, y, x);
        } else {
            BS_V(dct16)(tables->secants, x);
        }
        BS_UNROLL
        for (int i = 0; i < subbands; i++) slots[i * SLOTS + slot] = x[i];
    }
}

/* Samples `sample` and `sample` + 1 of WINDOWED_SLOTS slots. `slots` starts at the first of them. */
BS_VECTOR void BS_V(window_pair)(const mp3_polyphase_tables *tables, int subbands, const vf *slots,
                                 int sample, vf sums[2][WINDOWED_SLOTS]) {
    int step = MP3_SUBBANDS / subbands;
    BS_UNROLL
    for (int i = 0; i < 2 * WINDOWED_SLOTS; i++) sums[i % 2][i / 2] = vf_set(0);
    for (int parity = 0; parity < 2; parity++)
        for (int age = parity; age < MP3_TAPS; age += 2) {
            BS_UNROLL
            for (int i = 0; i < 2; i++) {
                int own = (sample + i) * step;
                const vf *values = slots + tables->values[own][parity] / step * SLOTS - age;
                vf tap = vf_set(tables->taps[own][age]);
                BS_UNROLL
                for (int slot = 0; slot < WINDOWED_SLOTS; slot++)
                    sums[i][slot] = vf_add_product(sums[i][slot], tap, values[slot]);
            }
        }
}

/* Write the granule's samples. Lanes 2i and 2i + 1 are the left and right channels of out[i]. */
BS_VECTOR void BS_V(window)(const mp3_polyphase_tables *tables, int subbands, const vf *slots,
                            float *const *out) {
    for (int sample = 0; sample < subbands; sample += 2)
        for (int first = 0; first < MP3_SUBBAND_LINES; first += WINDOWED_SLOTS) {
            vf sums[2][WINDOWED_SLOTS];
            BS_V(window_pair)(tables, subbands, slots + EARLIER_SLOTS + first, sample, sums);
            BS_UNROLL
            for (int slot = 0; slot < WINDOWED_SLOTS; slot++)
                vf_store_pairs(out, 2 * ((first + slot) * subbands + sample), sums[0][slot],
                               sums[1][slot]);
        }
}

/* Move the latest slots to the front, for the next granule. */
BS_VECTOR void BS_V(keep_slots)(int subbands, vf *slots) {
    for (int i = 0; i < subbands; i++, slots += SLOTS) {
        BS_UNROLL
        for (int slot = 0; slot < EARLIER_SLOTS; slot++) slots[slot] = slots[slot + MP3_SUBBAND_LINES];
    }
}
