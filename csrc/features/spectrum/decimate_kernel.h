/* The vector code of decimate.c. */

/* Deal out whole vectors of columns. Reads up to three floats past them. */
BS_VECTOR void BS_V(deal_columns)(const float *in, int ways, int columns, float *rows,
                                  ptrdiff_t row_length) {
    for (int column = 0; column < columns; column += VF_LANES) {
        const float *from[VF_LANES];
        BS_UNROLL
        for (int lane = 0; lane < VF_LANES; lane++) from[lane] = in + (column + lane) * ways;
        for (int way = 0; way < ways; way += 4) {
            vf dealt[4];
            vf_load_columns(from, way, dealt);
            BS_UNROLL
            for (int i = 0; i < 4; i++)
                if (way + i < ways) vf_store(rows + (way + i) * row_length + column, dealt[i]);
        }
    }
}

/* Put `count` floats into the rows. `readable` of them may be read. */
BS_VECTOR void BS_V(deal)(bs_decimator *decimator, const float *in, int count, int readable) {
    int ways = decimator->ways, length = decimator->row_length;
    int head = BS_MIN(count, (ways - decimator->filled % ways) % ways);
    deal_singly(decimator, in, head);
    int columns = BS_MAX(BS_MIN(count, readable - 3) - head, 0) / ways / VF_LANES * VF_LANES;
    float *rows = row(decimator, 0) + decimator->filled / ways;
    /* The usual cases are compiled apart. */
    if (ways == 2) BS_V(deal_columns)(in + head, 2, columns, rows, length);
    else if (ways == 4) BS_V(deal_columns)(in + head, 4, columns, rows, length);
    else BS_V(deal_columns)(in + head, ways, columns, rows, length);
    decimator->filled += columns * ways;
    deal_singly(decimator, in + head + columns * ways, count - head - columns * ways);
}

BS_VECTOR void BS_V(filter)(const bs_decimator *decimator, const float *rows, int count,
                            float *out) {
    for (int first = 0; first < count; first += SUMS * VF_LANES) {
        vf sums[SUMS];
        BS_UNROLL
        for (int i = 0; i < SUMS; i++) sums[i] = vf_set(0);
        for (int k = 0; k < decimator->taps; k++) {
            const float *samples = rows + first + decimator->tap[k].place;
            vf weight = vf_set(decimator->tap[k].weight);
            BS_UNROLL
            for (int i = 0; i < SUMS; i++)
                sums[i] = vf_add_product(sums[i], weight, vf_load(samples + i * VF_LANES));
        }
        BS_UNROLL
        for (int i = 0; i < SUMS; i++) vf_store(out + first + i * VF_LANES, sums[i]);
    }
}

BS_VECTOR void BS_V(bs_decimate)(bs_decimator *decimator, const float *in, int64_t count,
                                 float *const *out) {
    int64_t done = 0;
    for (int64_t left = count * decimator->channels; left > 0;) {
        int room = (decimator->row_length - 1) * decimator->ways - decimator->filled;
        int taken = (int)BS_MIN(left, room);
        BS_V(deal)(decimator, in, taken, (int)BS_MIN(left, room + 3));
        in += taken;
        left -= taken;
        int ready = (int)bs_decimated_count(decimator, 0);
        for (int channel = 0; channel < decimator->channels; channel++)
            BS_V(filter)(decimator, row(decimator, channel), ready, out[channel] + done);
        drop_columns(decimator, ready);
        done += ready;
    }
}
