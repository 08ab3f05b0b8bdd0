/* The convolution, compiled for each instruction set. */

/* The registers hold a tile's sums, one time's worth of weights, an input and a product. */
#define TILE_TIMES ((V_REGISTERS - 2) / (TILE_CHANNELS / VF_LANES) - 1)
#define EACH_SUM(times, channels)                                                                 \
    BS_UNROLL for (int t = 0; t < (times); t++)                                                   \
        BS_UNROLL for (int v = 0; v < (channels) / VF_LANES; v++)

/* Add one tap to a tile. The times lie `stride` apart in `in`, and the channel groups lie
 * `group_size` apart in `weights`. */
BS_VECTOR void BS_V(add_tap)(vi sums[][MAX_TILE_VECTORS], int times, int channels, const int16_t *in,
                             ptrdiff_t stride, ptrdiff_t inputs, const int16_t *weights,
                             ptrdiff_t group_size) {
    enum { PER_GROUP = BS_CHANNEL_GROUP / VF_LANES };
    const int16_t *end = in + inputs;
    do {
        BS_UNROLL
        for (int i = 0; i < BS_CHANNEL_GROUP; i += 2) {
            EACH_SUM(times, channels) {
                const int16_t *group = weights + v / PER_GROUP * group_size + i * BS_CHANNEL_GROUP;
                sums[t][v] =
                    vi_add_pair_products(sums[t][v], vs_load_pairs(group + v % PER_GROUP * VS_LANES),
                                         vs_set_pair(in + t * stride + i));
            }
        }
        weights += BS_CHANNEL_GROUP * BS_CHANNEL_GROUP;
        in += BS_CHANNEL_GROUP;
    } while (in < end);
}

/* Turn one time's sums into outputs. A lone channel group may fill only half a vector. */
BS_VECTOR void BS_V(finish)(const vi *sums, int channels, int shift, bool accumulate, vs lowest,
                            int16_t *out) {
    bool half = channels < VS_LANES;
    BS_UNROLL
    for (int c = 0; c < channels; c += VS_LANES) {
        int16_t spare[VS_LANES] = {0}, *place = half ? spare : out + c;
        vs x = vs_pack(vi_shift_right(sums[c / VF_LANES], shift),
                       vi_shift_right(sums[c / VF_LANES + !half], shift));
        if (accumulate && half) memcpy(spare, out, sizeof spare / 2);
        if (accumulate) x = vs_add(x, vs_load(place));
        vs_store(place, vs_max(x, lowest));
        if (half) memcpy(out, spare, sizeof spare / 2);
    }
}

BS_VECTOR void BS_V(direct_tile)(const bs_layer *layer, int times, int channels, ptrdiff_t c,
                                 const int16_t *in, int16_t *out) {
    ptrdiff_t inputs = layer->inputs, size = layer->taps * inputs;
    vi sums[MAX_TILE_TIMES][MAX_TILE_VECTORS];
    EACH_SUM(times, channels) sums[t][v] = vi_load(layer->bias + c + v * VF_LANES);
    for (ptrdiff_t tap = 0; tap < layer->taps; tap++)
        BS_V(add_tap)(sums, times, channels, in + tap * layer->dilation * inputs, inputs, inputs,
                      layer->weights + c * size + tap * inputs * BS_CHANNEL_GROUP,
                      size * BS_CHANNEL_GROUP);
    vs lowest = vs_set(layer->rectify ? 0 : INT16_MIN);
    BS_UNROLL
    for (int t = 0; t < times; t++)
        BS_V(finish)(sums[t], channels, layer->shift, layer->accumulate, lowest,
                     out + t * layer->outputs + c);
}

BS_VECTOR void BS_V(direct_times)(const bs_layer *layer, int times, const int16_t *in, int16_t *out) {
    ptrdiff_t c = 0;
    for (; c + TILE_CHANNELS <= layer->outputs; c += TILE_CHANNELS)
        BS_V(direct_tile)(layer, times, TILE_CHANNELS, c, in, out);
    if (c < layer->outputs) BS_V(direct_tile)(layer, times, BS_CHANNEL_GROUP, c, in, out);
}

BS_VECTOR void BS_V(convolve_direct)(bs_layer layer, const int16_t *in, int count, int16_t *out) {
    ptrdiff_t t = 0;
    for (; t + TILE_TIMES <= count; t += TILE_TIMES)
        BS_V(direct_times)(&layer, TILE_TIMES, in + t * layer.inputs, out + t * layer.outputs);
    for (; t < count; t++)
        BS_V(direct_times)(&layer, 1, in + t * layer.inputs, out + t * layer.outputs);
}

/* What the four stored taps multiply, from the inputs at four times that lie `step` apart. */
BS_VECTOR void BS_V(make_terms)(const int16_t *in, ptrdiff_t step, bool has_second, int inputs,
                                int16_t terms[][SLICE]) {
    const int16_t *last = in + (has_second ? 3 : 2) * step;
    vs ceiling = vs_set(BS_PAIRED_CEILING);
    for (int i = 0; i < inputs; i += VS_LANES) {
        vs x0 = vs_min(vs_load(in + i), ceiling), x1 = vs_min(vs_load(in + step + i), ceiling);
        vs x2 = vs_min(vs_load(in + 2 * step + i), ceiling), x3 = vs_min(vs_load(last + i), ceiling);
        vs_store(terms[0] + i, vs_add(x1, x2));
        vs_store(terms[1] + i, vs_sub(x2, x1));
        vs_store(terms[2] + i, vs_sub(x0, x2));
        vs_store(terms[3] + i, vs_sub(x3, x1));
    }
}

/* With p0 to p3 the four products, the first output is p0 + p1 + p2, and the second p0 - p1 + p3. */
BS_VECTOR void BS_V(paired_tile)(const bs_layer *layer, bool sliced, const pair_batch *batch,
                                 int pair, ptrdiff_t c) {
    ptrdiff_t inputs = layer->inputs, tap_size = inputs * BS_CHANNEL_GROUP;
    const int16_t *weights = layer->weights + c * PAIRED_TAPS * inputs;
    vi sums[MAX_TILE_TIMES][MAX_TILE_VECTORS], kept[MAX_TILE_TIMES][MAX_TILE_VECTORS];
    vs lowest = vs_set(layer->rectify ? 0 : INT16_MIN);
#define ADD_TAP(tap)                                                                              \
    for (ptrdiff_t i = 0; i < (sliced ? inputs : 1); i += SLICE)                                  \
        BS_V(add_tap)(sums, TILE_TIMES, TILE_CHANNELS, batch->terms[i / SLICE][pair][tap],        \
                      PAIRED_TAPS * SLICE, sliced ? BS_MIN(inputs - i, SLICE) : inputs,           \
                      weights + tap * tap_size + i * BS_CHANNEL_GROUP, PAIRED_TAPS * tap_size)
#define FINISH(places)                                                                            \
    BS_UNROLL for (int t = 0; t < TILE_TIMES; t++)                                                \
        BS_V(finish)(sums[t], TILE_CHANNELS, layer->shift, false, lowest, places[pair + t] + c)
    EACH_SUM(TILE_TIMES, TILE_CHANNELS) sums[t][v] = vi_load(layer->bias + c + v * VF_LANES);
    ADD_TAP(0);
    EACH_SUM(TILE_TIMES, TILE_CHANNELS) kept[t][v] = vi_add(sums[t][v], sums[t][v]);
    ADD_TAP(1);
    EACH_SUM(TILE_TIMES, TILE_CHANNELS) kept[t][v] = vi_sub(kept[t][v], sums[t][v]);
    ADD_TAP(2);
    FINISH(batch->first);
    EACH_SUM(TILE_TIMES, TILE_CHANNELS) sums[t][v] = kept[t][v];
    ADD_TAP(3);
    FINISH(batch->second);
#undef ADD_TAP
#undef FINISH
}

/* Each time is paired with the one a dilation later, since those two share two of their inputs. */
BS_VECTOR void BS_V(convolve_paired)(bs_layer layer, bool sliced, const int16_t *in, int count,
                                     int16_t *out) {
    pair_batch batch;
    int16_t unwanted[BS_PAIRED_INPUTS];
    ptrdiff_t t = 0, dilation = layer.dilation, run_end = dilation;
    while (t < count) {
        int pairs = 0;
        /* Past the end, the last tile is filled up with pairs that go nowhere. */
        for (; pairs < BATCH && (t < count || pairs % TILE_TIMES); pairs++) {
            bool has_first = t < count, has_second = t + dilation < count;
            const int16_t *own = has_first ? in + t * layer.inputs : in;
            for (int i = 0; i < (sliced ? layer.inputs : 1); i += SLICE)
                BS_V(make_terms)(own + i, dilation * layer.inputs, has_second,
                                 BS_MIN(layer.inputs - i, SLICE), batch.terms[i / SLICE][pairs]);
            batch.first[pairs] = has_first ? out + t * layer.outputs : unwanted;
            batch.second[pairs] = has_second ? out + (t + dilation) * layer.outputs : unwanted;
            if (++t == run_end) {
                t += dilation;
                run_end = t + dilation;
            }
        }
        for (ptrdiff_t c = 0; c < layer.outputs; c += TILE_CHANNELS)
            for (int pair = 0; pair < pairs; pair += TILE_TIMES)
                BS_V(paired_tile)(&layer, sliced, &batch, pair, c);
    }
}

BS_VECTOR void BS_V(bs_convolve)(const bs_layer *layer, const int16_t *in, int count, int16_t *out) {
    /* A layer of one slice gets code of its own, which has no loop over slices. */
    if (!layer->paired) BS_V(convolve_direct)(*layer, in, count, out);
    else if (layer->inputs <= SLICE) BS_V(convolve_paired)(*layer, false, in, count, out);
    else BS_V(convolve_paired)(*layer, true, in, count, out);
}

#undef TILE_TIMES
#undef EACH_SUM
