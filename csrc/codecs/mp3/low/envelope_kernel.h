/* The vector code of envelope.c, with a band in each lane. Logarithms are of energy, to base 2. */

/* A float's bits are within 0.09 of its logarithm, which is close enough for an estimate. */
BS_VECTOR vf BS_V(rough_log)(vf x) {
    return vf_add_product(vf_set(-127), vf_from_vi(vi_from_bits(x)), vf_set(0x1p-23f));
}

BS_VECTOR vf BS_V(clamp)(vf x, float low, float high) {
    return vf_min(vf_max(x, vf_set(low)), vf_set(high));
}

BS_VECTOR vf BS_V(rough_exp)(vf x) {
    x = BS_V(clamp)(x, -100, 60);
    return vf_from_bits(vi_round(vf_mul(vf_add(x, vf_set(127)), vf_set(0x1p23f))));
}

/* The scalefactors of one window at the centres of the bands from `first` on. */
BS_VECTOR vf BS_V(pick_scalefactors)(const uint8_t *scalefactors, const uint8_t *bands, int first) {
    uint8_t picked[VF_LANES];
    BS_UNROLL
    for (int i = 0; i < VF_LANES; i++) picked[i] = scalefactors[bands[first + i]];
    return vf_from_vi(vi_load_u8(picked));
}

/* How far the step of each band lies under that of global_gain; for short blocks, in the mean. */
BS_VECTOR vf BS_V(attenuation)(const mp3_envelope_plan *plan, const mp3_envelope_clues *clues,
                               int first) {
    const mp3_channel_info *info = clues->info;
    int kind = mp3_layout_kind(info);
    vf unit = vf_set((float)(1 + info->scalefac_scale));
    if (kind == MP3_LONG_LAYOUT) {
        vf own = BS_V(pick_scalefactors)(clues->scalefactors, plan->bands[kind], first);
        return vf_mul(unit, vf_add_product(own, vf_set(info->preflag), vf_load(plan->pretab + first)));
    }
    vf sum = vf_set(0);
    for (int window = 0; window < 3; window++) {
        vf own = BS_V(pick_scalefactors)(clues->scalefactors + window, plan->bands[kind], first);
        vf gain = vf_sub_product(vf_set(-4.0f * info->subblock_gain[window]), unit, own);
        sum = vf_add(sum, BS_V(rough_exp)(gain));
    }
    return vf_sub(vf_set(0), BS_V(rough_log)(vf_mul(sum, vf_set(1 / 3.0f))));
}

/* `step` is the logarithm of the energy of a value of 1 at global_gain. */
BS_VECTOR void BS_V(gather_clues)(const mp3_envelope_plan *plan, const mp3_envelope_clues *clues,
                                  float step, float *out) {
    enum { EACH = BS_ENVELOPE_BANDS };
    const mp3_channel_info *info = clues->info;
    const uint8_t *tables = info->table_select;
    int ends[3];
    mp3_region_ends(info, plan->rate_index, ends);
    float bits = (float)clues->bits_left, big = (float)ends[2];
    const float plain[EACH] = {
        1, info->block_type == MP3_SHORT_BLOCK, info->block_type & 1, info->count1table_select,
        bits, big, TABLE_BITS[tables[1]], TABLE_BITS[tables[2]],
    };
    const float amounts[EACH] = {
        clues->energies[0], clues->energies[1], clues->energies[2], (float)plan->low_lines,
        bits, big, (float)ends[0], (float)ends[1],
    };
    static const float are_energies[EACH] = {1, 1, 1};
    for (int first = 0; first < EACH; first += VF_LANES) {
        vf centre = vf_load(plan->centres + first), table = vf_set(0);
        BS_UNROLL
        for (int region = 2; region >= 0; region--)
            table = vf_if_greater(vf_set((float)ends[region]), centre,
                                  vf_set(TABLE_BITS[tables[region]]), table);
        vf logarithms = vf_sub_product(BS_V(rough_log)(vf_load(amounts + first)), vf_set(step),
                                       vf_load(are_energies + first));
        vf_store(out + first, vf_load(plain + first));
        vf_store(out + EACH + first, vf_max(logarithms, vf_set(-4)));
        vf_store(out + 2 * EACH + first, BS_V(attenuation)(plan, clues, first));
        vf_store(out + 3 * EACH + first, table);
    }
}

/* Multiply `count` values by a matrix of `width` columns. Several rows take turns, so that no sum
 * waits for itself. */
BS_VECTOR void BS_V(multiply)(const float *values, int count, const float *matrix, int width,
                              vf *out) {
    enum { SUMS = 8 };
    int vectors = width / VF_LANES;
    vf sums[SUMS];
    BS_UNROLL
    for (int i = 0; i < SUMS; i++) sums[i] = vf_set(0);
    for (int row = 0; row < count; row += SUMS / vectors) {
        BS_UNROLL
        for (int i = 0; i < SUMS; i++)
            sums[i] = vf_add_product(sums[i], vf_set(values[row + i / vectors]),
                                     vf_load(matrix + row * width + i * VF_LANES));
    }
    BS_UNROLL
    for (int half = SUMS / 2; half >= vectors; half /= 2) {
        BS_UNROLL
        for (int i = 0; i < half; i++) sums[i] = vf_add(sums[i], sums[half + i]);
    }
    BS_UNROLL
    for (int i = 0; i < vectors; i++) out[i] = sums[i];
}

BS_VECTOR void BS_V(mp3_add_envelope)(const mp3_envelope_model *model, const mp3_envelope_plan *plan,
                                      const mp3_envelope_clues *clues, float weight,
                                      float *envelope) {
    float step = (float)(clues->info->global_gain - 210) / 2;
    float values[MP3_ENVELOPE_CLUES], units[MP3_ENVELOPE_UNITS];
    vf sums[MP3_ENVELOPE_UNITS / VF_LANES];
    BS_V(gather_clues)(plan, clues, step, values);
    BS_V(multiply)(values, MP3_ENVELOPE_CLUES, (const float *)&model->hidden, MP3_ENVELOPE_UNITS, sums);
    BS_UNROLL
    for (int v = 0; v < MP3_ENVELOPE_UNITS / VF_LANES; v++)
        vf_store(units + v * VF_LANES, vf_max(sums[v], vf_set(0)));
    BS_V(multiply)(units, MP3_ENVELOPE_UNITS, (const float *)&model->out, BS_ENVELOPE_BANDS, sums);
    for (int first = 0; first < BS_ENVELOPE_BANDS; first += VF_LANES) {
        vf energy = BS_V(rough_exp)(vf_add(sums[first / VF_LANES], vf_set(step)));
        vf scale = vf_mul(vf_set(weight), vf_load(plan->present + first));
        vf_store(envelope + first, vf_add_product(vf_load(envelope + first), energy, scale));
    }
}
