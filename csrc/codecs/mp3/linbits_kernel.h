/* See linbits.h. */

/* By two of Newton's steps. A table of powers would need a load for each lane. */
BS_VECTOR vf BS_V(inverse_cube_root)(vf x) {
    vf third = vf_mul(x, vf_set(1 / 3.0f));
    vi guess = vi_truncate(vf_mul(vf_from_vi(vi_from_bits(x)), vf_set(1 / 3.0f)));
    vf root = vf_from_bits(vi_sub(vi_set(INVERSE_CUBE_ROOT_BITS), guess));
    for (int step = 0; step < 2; step++)
        root = vf_mul(root, vf_sub_product(vf_set(4 / 3.0f), vf_mul(third, root), vf_mul(root, root)));
    return root;
}

BS_VECTOR vf BS_V(power83)(vi values) {
    vf x = vf_from_vi(values);
    return vf_mul(vf_mul(x, x), vf_mul(x, BS_V(inverse_cube_root)(x)));
}

/* All ones where a value is over `bound`. */
BS_VECTOR vi BS_V(is_over)(vi values, int bound) {
    return vi_shift_right(vi_sub(vi_set(bound), values), 31);
}

BS_VECTOR vi BS_V(choose)(vi mask, vi yes, vi no) { return vi_xor(no, vi_and(mask, vi_xor(yes, no))); }

BS_VECTOR void BS_V(mp3_linbits_energies)(const int32_t *tails, const uint8_t *xy, int linbits,
                                          int count, float *energies) {
    vi mask = vi_set((1 << linbits) - 1);
    for (int i = 0; i < count; i += VF_LANES) {
        vi both = vi_load_u8(xy + i), x = vi_shift_right(both, 4), y = vi_and(both, vi_set(15));
        vi x_escapes = BS_V(is_over)(x, MP3_ESCAPE - 1), y_escapes = BS_V(is_over)(y, MP3_ESCAPE - 1);
        /* From the end: y's sign, its linbits, x's sign, its linbits; each only if it is there. */
        vi y_bits = vi_shift_right(vi_load(tails + i), 1);
        vi x_bits = BS_V(choose)(BS_V(is_over)(y, 0), vi_shift_right(y_bits, 1), y_bits);
        x_bits = BS_V(choose)(y_escapes, vi_shift_right(x_bits, linbits), x_bits);
        vf first = BS_V(power83)(vi_add(x, vi_and(x_escapes, vi_and(x_bits, mask))));
        vf second = BS_V(power83)(vi_add(y, vi_and(y_escapes, vi_and(y_bits, mask))));
        vf_store(energies + 2 * i, vf_zip_low(first, second));
        vf_store(energies + 2 * i + VF_LANES, vf_zip_high(first, second));
    }
}

BS_VECTOR vf BS_V(power_of_two)(vi exponent) {
    return vf_from_bits(vi_shift_left(vi_add(exponent, vi_set(127)), 23));
}

/* A line's size in the low bits and its sign in the top one. `value` is its code's, and `bits` end
 * in its linbits, if any, and its sign. */
BS_VECTOR vf BS_V(signed_line)(vi value, vi linbits, vi bits) {
    vi mask = vi_sub(vi_truncate(BS_V(power_of_two)(linbits)), vi_set(1));
    vi size = vi_add(value, vi_and(vi_shift_right(bits, 1), mask));
    return vf_from_bits(vi_xor(size, vi_shift_left(bits, 31)));
}

BS_VECTOR void BS_V(mp3_linbits_lines)(const int32_t *tails, const uint8_t *xy,
                                       const int16_t *linbits, int count, const float *power43,
                                       float *lines) {
    enum { MOST_BITS = 14 }; /* of a value's linbits and sign */
    for (int i = 0; i < count; i += VF_LANES) {
        vi both = vi_load_u8(xy + i), x = vi_shift_right(both, 4), y = vi_and(both, vi_set(15));
        vi width = vi_load_s16(linbits + i), tail = vi_load(tails + i);
        vi x_width = vi_and(width, BS_V(is_over)(x, MP3_ESCAPE - 1));
        vi y_width = vi_and(width, BS_V(is_over)(y, MP3_ESCAPE - 1));
        /* SSE2 cannot shift each lane by its own amount, but so few bits are exact as floats. */
        vi shift = vi_sub(y_width, BS_V(is_over)(y, 0));
        vi mask = vi_truncate(vf_mul(BS_V(power_of_two)(shift), vf_set((1 << MOST_BITS) - 1)));
        vf x_bits =
            vf_mul(vf_from_vi(vi_and(tail, mask)), BS_V(power_of_two)(vi_sub(vi_set(0), shift)));
        vf first = BS_V(signed_line)(x, x_width, vi_truncate(x_bits));
        vf second = BS_V(signed_line)(y, y_width, tail);
        vf_store(lines + 2 * i, vf_zip_low(first, second));
        vf_store(lines + 2 * i + VF_LANES, vf_zip_high(first, second));
    }
    /* From the table that the other paths use, since a lane's neighbours decide which path it takes. */
    for (int i = 0; i < 2 * count; i += 2) {
        uint32_t both[2], powers[2];
        memcpy(both, lines + i, sizeof both);
        for (int k = 0; k < 2; k++) {
            memcpy(powers + k, power43 + (both[k] & 0xFFFF), sizeof *powers);
            powers[k] |= both[k] & 0x80000000u;
        }
        memcpy(lines + i, powers, sizeof powers);
    }
}
