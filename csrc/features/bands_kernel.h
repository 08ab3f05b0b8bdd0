/* Band rows for VF_LANES granules at once, one in each lane, so that a band is a plain sum. */

/* Held to the range of levels. */
BS_VECTOR vf BS_V(band_energy)(const vf *lines, bs_bins own, float weight) {
    vf energy = lines[own.from];
    for (ptrdiff_t k = own.from + 1; k < own.to; k++) energy = vf_add(energy, lines[k]);
    energy = vf_mul(energy, vf_set(weight));
    return vf_min(vf_max(energy, vf_set(BS_LOWEST_ENERGY)), vf_set(BS_HIGHEST_ENERGY));
}

BS_VECTOR vi BS_V(level_of)(vf energy) {
    return vi_sub(vi_shift_right(vi_from_bits(energy), BS_LEVEL_SHIFT), vi_set(BS_LEVEL_ZERO));
}

/* `energies` and `rows` point to each lane's granule. */
BS_VECTOR void BS_V(lane_rows)(const bs_band_plan *plan, const float *const *energies,
                               uint8_t *const *rows) {
    vf lines[BS_MAX_BINS], words[BS_BAND_ROW / 4], loudest = vf_set(0);
    for (int k = 0; k < plan->lines; k += 4) {
        int at = BS_MIN(k, plan->lines - 4); /* the last four may overlap those before */
        vf_load_columns(energies, at, lines + at);
    }
    /* Four levels make a word, and the words are then turned from lanes into rows. */
    for (int word = 0; word < BS_BAND_ROW / 4 - 1; word++) {
        vi four = vi_set(0);
        words[word] = vf_from_bits(four);
        if (4 * word >= BS_ONSET_BANDS && 4 * (word + 1) <= BS_ONSET_BANDS + plan->fine_semitones)
            continue;
        BS_UNROLL
        for (int i = 0; i < 4; i++) {
            vf energy =
                BS_V(band_energy)(lines, plan->bands[4 * word + i], plan->weights[4 * word + i]);
            four = vi_add(four, vi_shift_left(BS_V(level_of)(energy), byte_shift(i)));
            if (word < BS_ONSET_BANDS / 4) loudest = vf_max(loudest, energy);
        }
        words[word] = vf_from_bits(four);
    }
    words[BS_BAND_ROW / 4 - 1] = vf_from_bits(vi_shift_left(BS_V(level_of)(loudest), byte_shift(3)));
    for (int word = 0; word < BS_BAND_ROW / 4; word += VF_LANES) {
        vf_transpose(words + word);
        for (int i = 0; i < VF_LANES; i++) memcpy(rows[i] + 4 * word, &words[word + i], sizeof(vf));
    }
}

BS_VECTOR void BS_V(bs_line_band_rows)(const bs_band_plan *plan, const float *energies,
                                       int line_count, int count, uint8_t *rows) {
    for (ptrdiff_t first = 0; first < count; first += VF_LANES) {
        const float *from[VF_LANES];
        uint8_t *to[VF_LANES];
        for (int i = 0; i < VF_LANES; i++) {
            ptrdiff_t granule = BS_MIN(first + i, count - 1); /* spare lanes repeat the last */
            from[i] = energies + granule * line_count;
            to[i] = rows + granule * BS_BAND_ROW;
        }
        BS_V(lane_rows)(plan, from, to);
    }
}
