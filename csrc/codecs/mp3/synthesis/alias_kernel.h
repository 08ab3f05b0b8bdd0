/* The vector code of alias.c. */

BS_VECTOR void BS_V(mp3_reduce_aliases)(float *lines, int subbands, int block_type, bool mixed,
                                        uint8_t *types) {
    int low = mixed ? MP3_MIXED_SUBBANDS : 0;
    memset(types, block_type, (size_t)subbands);
    for (int subband = 0; subband < low; subband++) types[subband] = MP3_NORMAL_BLOCK;

    int long_subbands = block_type == MP3_SHORT_BLOCK ? low : subbands;
    for (int subband = 1; subband < long_subbands; subband++) {
        float *edge = lines + subband * MP3_SUBBAND_LINES;
        BS_UNROLL
        for (int i = 0; i < BUTTERFLIES; i += VF_LANES) {
            float *below = edge - i - VF_LANES;
            vf lower = vf_reverse(vf_load(below)), upper = vf_load(edge + i);
            vf cs = vf_load(CS + i), ca = vf_load(CA + i);
            vf_store(below, vf_reverse(vf_sub_product(vf_mul(lower, cs), upper, ca)));
            vf_store(edge + i, vf_add_product(vf_mul(upper, cs), lower, ca));
        }
    }
}
