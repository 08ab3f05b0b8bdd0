/* Pitch profiles, and the harmonic change between them. Part of band_kernel.h. */

/* The semitones' levels above the floor, from a group's rows. The ends are continued outwards. */
BS_VECTOR void BS_V(pitch_levels)(const uint8_t *const *rows, float floor, float *levels) {
    for (int k = 0; k < BS_PITCHES; k += VF_LANES) {
        vi sum = vi_set(0);
        BS_UNROLL
        for (int i = 0; i < BS_GROUP; i++) sum = vi_add(sum, vi_load_u8(rows[i] + BS_ONSET_BANDS + k));
        vf level = vf_add_product(vf_set(-floor), vf_from_vi(sum), vf_set(1.0f / BS_GROUP));
        vf_store(levels + k, vf_max(level, vf_set(0)));
    }
    for (int k = -NEIGHBOURS; k < 0; k++) levels[k] = levels[0];
    for (int k = BS_SEMITONES; k < BS_PITCHES + NEIGHBOURS; k++) levels[k] = levels[BS_SEMITONES - 1];
}

/* How far each semitone stands above its neighbours: notes count, and drums do not. */
BS_VECTOR void BS_V(pitch_peaks)(const float *levels, float *profile) {
    for (int k = 0; k < BS_PITCHES; k += VF_LANES) {
        vf level = vf_load(levels + k), around = vf_load(levels + k - NEIGHBOURS);
        BS_UNROLL
        for (int i = 1 - NEIGHBOURS; i <= NEIGHBOURS; i++)
            around = vf_add(around, vf_load(levels + k + i));
        vf peak = vf_sub_product(level, around, vf_set(1.0f / (2 * NEIGHBOURS + 1)));
        vf_store(profile + k, vf_mul(vf_mul(vf_max(peak, vf_set(0)), level), vf_set(PEAK_SCALE)));
    }
}

/* Fold the profile's octaves into its two chromas, and sum those. */
BS_VECTOR void BS_V(fold_octaves)(float *profile, float *tonality) {
    vf bass_sum = vf_set(0), treble_sum = bass_sum;
    BS_UNROLL
    for (int k = 0; k < BS_CHROMA; k += VF_LANES) {
        const float *low = profile + k, *high = low + BASS_SEMITONES;
        vf bass = vf_add(vf_load(low), vf_load(low + OCTAVE));
        vf treble = vf_add(vf_add(vf_load(high), vf_load(high + OCTAVE)), vf_load(high + 2 * OCTAVE));
        bass = vf_mul(bass, vf_load(IS_PITCH_CLASS + k));
        treble = vf_mul(treble, vf_load(IS_PITCH_CLASS + k));
        vf_store(profile + BS_PITCHES + k, bass);
        vf_store(profile + BS_PITCHES + BS_CHROMA + k, treble);
        bass_sum = vf_add(bass_sum, bass);
        treble_sum = vf_add(treble_sum, treble);
    }
    tonality[0] = vf_sum(bass_sum) * BASS_SCALE;
    tonality[1] = vf_sum(treble_sum) * TREBLE_SCALE;
}

BS_VECTOR void BS_V(add_profiles)(const float *a, const float *b, float *sum) {
    for (int k = 0; k < BS_PROFILE; k += VF_LANES)
        vf_store(sum + k, vf_add(vf_load(a + k), vf_load(b + k)));
}

/* Compare the mean profile over the span before a moment with that over the span after. The three
 * arguments are running sums of profiles. `dots` gets, for each chroma, the dot products of past
 * and past, future and future, and past and future; the chromas lie four apart. */
BS_VECTOR void BS_V(compare)(const float *start, const float *middle, const float *end, int span,
                             float *inputs, float *dots) {
    vf share = vf_set(1 / (float)span), zero = vf_set(0), rises[REGISTERS], falls[REGISTERS];
    vf scale = vf_mul(share, vf_set(CHANGE_SCALE));
    BS_UNROLL
    for (int i = 0; i < REGISTERS; i++) {
        vf rise = zero, net = zero;
        BS_UNROLL
        for (int k = i * REGISTER; k < (i + 1) * REGISTER; k += VF_LANES) {
            vf now = vf_load(middle + k);
            vf change = vf_add(vf_sub(vf_load(end + k), now), vf_sub(vf_load(start + k), now));
            rise = k % REGISTER ? vf_add(rise, vf_max(change, zero)) : vf_max(change, zero);
            net = k % REGISTER ? vf_add(net, change) : change;
        }
        rises[i] = vf_mul(rise, scale);
        falls[i] = vf_sub_product(rises[i], net, scale);
    }
    vf_store_sums(inputs, rises);
    vf_store_sums(inputs + REGISTERS, falls);
    BS_UNROLL
    for (int i = 0; i < 2; i++) {
        vf products[4] = {zero, zero, zero, zero};
        BS_UNROLL
        for (int k = 0; k < OCTAVE; k += VF_LANES) {
            int at = BS_PITCHES + i * BS_CHROMA + k;
            vf past = vf_mul(vf_sub(vf_load(middle + at), vf_load(start + at)), share);
            vf future = vf_mul(vf_sub(vf_load(end + at), vf_load(middle + at)), share);
            products[0] = vf_add_product(products[0], past, past);
            products[1] = vf_add_product(products[1], future, future);
            products[2] = vf_add_product(products[2], past, future);
        }
        vf_store_sums(dots + 4 * i, products);
    }
}

/* `sums[i]` are the running sums at the start, the middle and the end of the two spans `spans[i]`. */
BS_VECTOR void BS_V(harmony_inputs)(const float *sums[SPANS][3], const int *spans,
                                    const float *tonality, float unit, int16_t *out) {
    float inputs[BS_HARMONY_INPUTS], dots[SPANS][8];
    for (int i = 0; i < SPANS; i++)
        BS_V(compare)(sums[i][0], sums[i][1], sums[i][2], spans[i], inputs + i * SPAN_INPUTS, dots[i]);
    for (int i = 0; i < 2 * SPANS; i++) {
        /* A cosine distance. The ones make two silences alike. */
        const float *dot = dots[i / 2] + i % 2 * 4;
        float cosine = (dot[2] + 1) / sqrtf((dot[0] + 1) * (dot[1] + 1));
        inputs[i / 2 * SPAN_INPUTS + 2 * REGISTERS + i % 2] = DISTANCE_SCALE * (1 - cosine);
    }
    memcpy(inputs + SPANS * SPAN_INPUTS, tonality, 2 * sizeof *tonality);
    for (int k = 0; k < BS_HARMONY_INPUTS; k += VS_LANES)
        BS_V(store_fixed)(out + k, vf_load(inputs + k), vf_load(inputs + k + VF_LANES), unit);
}
