/* The vector code of granules.c. */

BS_VECTOR void BS_V(measure)(channel *own, int lines) {
    int ends[MP3_LOW_PARTS] = {lines / 16 * 8, lines - lines / 32 * 8, lines}, k = 0;
    vf sums[MP3_LOW_PARTS + 1];
    BS_UNROLL
    for (int part = 0; part < MP3_LOW_PARTS; part++) {
        vf sum = vf_set(0);
        for (; k < ends[part]; k += VF_LANES)
            sum = vf_add_product(sum, vf_load(own->lines + k), vf_load(own->lines + k));
        sums[part] = vf_mul(sum, vf_set(own->weight));
    }
    sums[MP3_LOW_PARTS] = vf_add(vf_add(sums[0], sums[1]), sums[2]);
    vf_store_sums(own->energies, sums);
}

/* `is_first` tells whether the record has no energies yet. */
BS_VECTOR void BS_V(add_energies)(const channel *own, int lines, float weight, bool is_first,
                                  float *record) {
    vf scale = vf_set(weight * own->weight);
    for (int k = 0; k < lines; k += VF_LANES) {
        vf line = vf_load(own->lines + k), energy = vf_mul(vf_mul(line, scale), line);
        vf_store(record + k, is_first ? energy : vf_add(vf_load(record + k), energy));
    }
}

BS_VECTOR void BS_V(to_mid_side)(channel *pair, int lines) {
    for (int k = 0; k < lines; k += VF_LANES) {
        vf left = vf_mul(vf_load(pair[0].lines + k), vf_set(ROOT_HALF));
        vf right = vf_mul(vf_load(pair[1].lines + k), vf_set(ROOT_HALF));
        vf_store(pair[0].lines + k, vf_add(left, right));
        vf_store(pair[1].lines + k, vf_sub(left, right));
    }
    for (int ch = 0; ch < 2; ch++) BS_V(measure)(&pair[ch], lines);
}

BS_VECTOR void BS_V(write_granule)(mp3_low_reader *reader, const mp3_queued_frame *frame,
                                   channel *pair, backlog *left, float *record) {
    const bool avx2 = VF_LANES == (int)VF_MAX_LANES;
    bs_channel_choice *choice = &reader->choice;
    bool has_two = frame->channels == 2, is_left_right = has_two && !frame->is_mid_side;
    int lines = reader->lines;
    memset(record + lines, 0, BS_ENVELOPE_BANDS * sizeof(float));
    if (is_left_right) {
        const mp3_channel_info *first = &pair[0].lane->info, *second = &pair[1].lane->info;
        for (int ch = 0; ch < 2; ch++) add_envelope(reader, &pair[ch], BS_UNKNOWN_SHARE, left, record);
        if (first->block_type != second->block_type ||
            first->mixed_block_flag != second->mixed_block_flag) {
            for (int ch = 0; ch < 2; ch++) {
                float gain = ch && choice->uses_side ? -ROOT_HALF : ROOT_HALF;
                BS_V(add_energies)(&pair[ch], lines, bs_chosen_share(choice), !ch, record);
                add_signal(avx2, reader, &pair[ch], gain, !ch, left);
            }
            return;
        }
        BS_V(to_mid_side)(pair, lines);
    }
    float side = has_two ? pair[1].energies[MP3_LOW_PARTS] : 0;
    bs_choose_channel(choice, pair[0].energies[MP3_LOW_PARTS], side);
    const channel *own = has_two && choice->uses_side ? &pair[1] : &pair[0];
    bool is_mono = !has_two && !frame->is_mid_side;
    if (!is_left_right) add_envelope(reader, own, is_mono ? 2 : 1, left, record);
    BS_V(add_energies)(own, lines, is_mono ? 2 : 1, true, record);
    add_signal(avx2, reader, own, is_mono ? 1 / ROOT_HALF : 1, true, left);
}

BS_VECTOR void BS_V(mp3_write_low_frame)(mp3_low_reader *reader, const mp3_queued_frame *frame,
                                     channel *channels, backlog *left) {
    float *record = frame->out;
    for (int i = 0; i < frame->granules * frame->channels; i++)
        BS_V(measure)(&channels[i], reader->lines);
    for (int gr = 0; gr < frame->granules; gr++, record = put_signal(reader, record)) {
        BS_V(write_granule)(reader, frame, channels + gr * frame->channels, left, record);
        left->record = record;
    }
}
