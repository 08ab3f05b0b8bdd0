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

/* How far the step of each band lies under that of global_gain; for short blocks, in the mean. */
BS_VECTOR vf BS_V(attenuation)(const mp3_envelope_plan *plan, const mp3_envelope_job *job,
                               int first) {
    const mp3_channel_info *info = job->info;
    vf unit = vf_set((float)(1 + info->scalefac_scale));
    if (info->block_type != MP3_SHORT_BLOCK) {
        vf own = vf_from_vi(vi_load_u8(job->scalefactors[0] + first));
        return vf_mul(unit, vf_add_product(own, vf_set(info->preflag), vf_load(plan->pretab + first)));
    }
    vf sum = vf_set(0);
    for (int window = 0; window < 3; window++) {
        vf own = vf_from_vi(vi_load_u8(job->scalefactors[window] + first));
        vf gain = vf_sub_product(vf_set(-4.0f * info->subblock_gain[window]), unit, own);
        sum = vf_add(sum, BS_V(rough_exp)(gain));
    }
    return vf_sub(vf_set(0), BS_V(rough_log)(vf_mul(sum, vf_set(1 / 3.0f))));
}

/* The logarithm of the energy of a value of 1 at global_gain. */
BS_VECTOR vf BS_V(step_of)(const mp3_envelope_job *job) {
    return vf_set((float)(job->info->global_gain - 210) / 2);
}

BS_VECTOR void BS_V(finish_clues)(const mp3_envelope_plan *plan, const mp3_envelope_job *job,
                                  float *clues) {
    enum { EACH = BS_ENVELOPE_BANDS };
    static const int ends[3] = {FIRST_END, SECOND_END, BIG_END};
    static const float are_energies[EACH] = {1, 1, 1};
    for (int first = 0; first < EACH; first += VF_LANES) {
        vf centre = vf_load(plan->centres + first), table = vf_set(0);
        BS_UNROLL
        for (int region = 2; region >= 0; region--)
            table = vf_if_greater(vf_set(job->amounts[ends[region]]), centre,
                                  vf_set(TABLE_BITS[job->info->table_select[region]]), table);
        vf logarithms = vf_sub_product(BS_V(rough_log)(vf_load(job->amounts + first)),
                                       BS_V(step_of)(job), vf_load(are_energies + first));
        vf_store(clues + first, vf_load(job->plain + first));
        vf_store(clues + EACH + first, vf_max(logarithms, vf_set(-4)));
        vf_store(clues + 2 * EACH + first, BS_V(attenuation)(plan, job, first));
        vf_store(clues + 3 * EACH + first, table);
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

/* Each stage goes through all the jobs, so that the processor can work on several at once. */
BS_VECTOR void BS_V(mp3_add_envelopes)(const mp3_envelope_model *model, const mp3_envelope_plan *plan,
                                       const mp3_envelope_job *jobs, int count) {
    _Alignas(32) float clues[MP3_ENVELOPE_JOBS][MP3_ENVELOPE_CLUES];
    _Alignas(32) float units[MP3_ENVELOPE_JOBS][MP3_ENVELOPE_UNITS];
    vf sums[MP3_ENVELOPE_UNITS / VF_LANES];
    for (int i = 0; i < count; i++) BS_V(finish_clues)(plan, &jobs[i], clues[i]);
    for (int i = 0; i < count; i++) {
        BS_V(multiply)(clues[i], MP3_ENVELOPE_CLUES, (const float *)&model->hidden, MP3_ENVELOPE_UNITS,
                       sums);
        BS_UNROLL
        for (int v = 0; v < MP3_ENVELOPE_UNITS / VF_LANES; v++)
            vf_store(units[i] + v * VF_LANES, vf_max(sums[v], vf_set(0)));
    }
    for (int i = 0; i < count; i++) {
        BS_V(multiply)(units[i], MP3_ENVELOPE_UNITS, (const float *)&model->out, BS_ENVELOPE_BANDS,
                       sums);
        /* An empty short window may have a huge step, which the model takes for a loud sound. So in
         * short blocks no line is estimated at over a quarter of all the low lines' energy. */
        float most = jobs[i].plain[IS_SHORT] > 0 ? 0 : INFINITY;
        for (int part = 0; part < MP3_LOW_PARTS; part++) most += jobs[i].amounts[part] / 4;
        for (int first = 0; first < BS_ENVELOPE_BANDS; first += VF_LANES) {
            float *own = jobs[i].envelope + first;
            vf energy = BS_V(rough_exp)(vf_add(sums[first / VF_LANES], BS_V(step_of)(&jobs[i])));
            energy = vf_min(energy, vf_set(most));
            vf scale = vf_mul(vf_set(jobs[i].weight), vf_load(plan->present + first));
            vf_store(own, vf_add_product(vf_load(own), energy, scale));
        }
    }
}
