/* The vector code of fft_bands.c. */

/* A band in each lane. Bins past a band's end are read, but not added. */
BS_VECTOR void BS_V(bs_add_up_bands)(const bs_fft_bands *plan, const float *power,
                                     float *energies) {
    vf zero = vf_set(0);
    for (int band = 0; band < BS_ONSET_BANDS; band += VF_LANES) {
        const float *from[VF_LANES];
        BS_UNROLL
        for (int lane = 0; lane < VF_LANES; lane++) from[lane] = power + plan->first_bin[band + lane];
        vf left = vf_load(plan->bins + band), sum = zero;
        for (int bin = 0; bin < plan->widest[band + VF_LANES - 1]; bin += 4) {
            vf x[4];
            vf_load_columns(from, bin, x);
            BS_UNROLL
            for (int i = 0; i < 4; i++) x[i] = vf_if_greater(left, vf_set((float)i), x[i], zero);
            sum = vf_add(sum, vf_add(vf_add(x[0], x[1]), vf_add(x[2], x[3])));
            left = vf_sub(left, vf_set(4));
        }
        vf_store(energies + band, sum);
    }
}
