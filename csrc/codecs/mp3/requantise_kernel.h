/* See requantise.h. */

BS_VECTOR void BS_V(mp3_requantise)(const float *gains, const mp3_band_layout *layout,
                                    const mp3_channel_info *info, const uint8_t *scalefactors,
                                    const float *values, int count, float *out) {
    float band_gains[MP3_MAX_BANDS];
    find_band_gains(gains, layout, info, scalefactors, band_gains);
    /* Whole vectors: what spills into the next band is overwritten in its turn. */
    const mp3_band_step *step = layout->steps;
    for (size_t line; (line = step->line) < (size_t)count; step++) {
        vf gain = vf_set(band_gains[step->band]);
        for (size_t i = 0; i < MP3_STEP_LINES; i += VF_LANES)
            vf_store(out + line + i, vf_mul(vf_load(values + line + i), gain));
    }
}
