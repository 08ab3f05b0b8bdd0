/* The convolution, compiled for each instruction set. */

/* `rows` rows of one group of channels, whose sums stay in registers throughout. */
BS_VECTOR void BS_V(convolve_tile)(bs_layer layer, ptrdiff_t inputs, const int16_t *in,
                                   const int16_t *weights, const int32_t *bias, int rows,
                                   int16_t *out) {
    enum { VECTORS = BS_CHANNEL_GROUP / VF_LANES };
    vi sums[BS_ROW_GROUP][VECTORS];
    BS_UNROLL
    for (int r = 0; r < rows; r++) {
        BS_UNROLL
        for (int v = 0; v < VECTORS; v++) sums[r][v] = vi_load(bias + v * VF_LANES);
    }
    for (int tap = 0; tap < layer.taps; tap++, in += layer.dilation * inputs) {
        BS_VECTOR_LOOP
        for (ptrdiff_t i = 0; i < inputs; i += 2, weights += 2 * BS_CHANNEL_GROUP) {
            BS_UNROLL
            for (int r = 0; r < rows; r++) {
                vs pair = vs_set_pair(in + r * inputs + i);
                BS_UNROLL
                for (int v = 0; v < VECTORS; v++)
                    sums[r][v] =
                        vi_add_pair_products(sums[r][v], vs_load_pairs(weights + v * VS_LANES), pair);
            }
        }
    }
    vs lowest = vs_set(layer.rectify ? 0 : INT16_MIN);
    BS_UNROLL
    for (int r = 0; r < rows; r++) {
        BS_UNROLL
        for (int v = 0; v < VECTORS; v += 2) {
            int16_t *place = out + r * layer.outputs + v * VF_LANES;
            vs x = vs_pack(vi_shift_right(sums[r][v], layer.shift),
                           vi_shift_right(sums[r][v + 1], layer.shift));
            if (layer.accumulate) x = vs_add(x, vs_load(place));
            vs_store(place, vs_max(x, lowest));
        }
    }
}

BS_VECTOR void BS_V(convolve_rows)(bs_layer layer, ptrdiff_t inputs, const int16_t *in, int rows,
                                   int16_t *out) {
    /* The sums take three quarters of the registers; weights, inputs and products take the rest. */
    enum { ROWS = V_REGISTERS * 3 / 4 * VF_LANES / BS_CHANNEL_GROUP };
    for (ptrdiff_t t = 0; t < rows; t += ROWS)
        for (int c = 0; c < layer.outputs; c += BS_CHANNEL_GROUP)
            BS_V(convolve_tile)(layer, inputs, in + t * inputs, layer.weights + c * layer.taps * inputs,
                                layer.bias + c, ROWS, out + t * layer.outputs + c);
}

BS_VECTOR void BS_V(bs_convolve)(const bs_layer *layer, const int16_t *in, int rows, int16_t *out) {
    /* A width known at compile time turns the rows' addresses into constant offsets. */
    switch (layer->inputs) {
    case 32: BS_V(convolve_rows)(*layer, 32, in, rows, out); break;
    case 48: BS_V(convolve_rows)(*layer, 48, in, rows, out); break;
    case 64: BS_V(convolve_rows)(*layer, 64, in, rows, out); break;
    default: BS_V(convolve_rows)(*layer, layer->inputs, in, rows, out);
    }
}
