/* The vector code of signal.c. */

BS_VECTOR void BS_V(mp3_add_waveforms)(const mp3_waveforms *waveforms, int block_type,
                                       const float *lines, float gain, int skipped, float *signal) {
    enum { SUMS = MP3_WAVEFORM_SAMPLES / VF_MAX_LANES }; /* they all stay in registers */
    for (int first = 0; first < MP3_WAVEFORM_SAMPLES; first += SUMS * VF_LANES) {
        vf sums[SUMS];
        BS_UNROLL
        for (int i = 0; i < SUMS; i++) sums[i] = vf_set(0);
        for (int line = 0; line < MP3_SIGNAL_SAMPLES; line++) {
            const float *waveform = waveforms->samples[block_type][line] + first;
            vf value = vf_set(lines[line]);
            BS_UNROLL
            for (int i = 0; i < SUMS; i++)
                sums[i] = vf_add_product(sums[i], value, vf_load(waveform + i * VF_LANES));
        }
        BS_UNROLL
        for (int i = 0; i < SUMS; i++) {
            float *own = signal + first + i * VF_LANES;
            vf_store(own, vf_add_product(vf_load(own + skipped), sums[i], vf_set(gain)));
        }
    }
}
