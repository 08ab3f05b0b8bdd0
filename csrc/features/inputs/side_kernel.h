/* The inputs from side information, compiled for each instruction set. */
#include "fixed_kernel.h"

/* `earlier` holds the leading channel's inputs of two frames ago, and gets this frame's. */
BS_VECTOR void BS_V(side_frame)(const bs_side_state *state, const uint8_t *row, bool silent,
                                float *earlier, float unit, int16_t *out) {
    vf inputs[BS_SIDE_INPUTS / VF_LANES], *rises = inputs + BS_SIDE_MEASURES / VF_LANES;
    vf *flags = rises + BS_CHANNEL_MEASURES / VF_LANES;
    BS_UNROLL
    for (int i = 0; i < BS_SIDE_MEASURES; i += VF_LANES) {
        vf change = vf_sub(vf_from_vi(vi_load_u8(row + i)), vf_load(state->mean + i));
        vf score = vf_max(vf_mul(change, vf_load(state->scale + i)), vf_set(LOWEST_SCORE));
        inputs[i / VF_LANES] =
            BS_RARE(silent) ? vf_load(SILENT_MEASURES + i) : vf_min(score, vf_set(HIGHEST_SCORE));
    }
    BS_UNROLL
    for (int i = 0; i < BS_CHANNEL_MEASURES; i += VF_LANES) {
        rises[i / VF_LANES] = vf_sub(inputs[i / VF_LANES], vf_load(earlier + i));
        vf_store(earlier + i, inputs[i / VF_LANES]);
    }
    BS_UNROLL
    for (int i = 0; i < FLAGS; i += VF_LANES) {
        vf bytes = vf_from_vi(vi_load_u8(row + BS_SIDE_MEASURES + i));
        flags[i / VF_LANES] =
            BS_RARE(silent) ? vf_load(SILENT_FLAGS + i) : vf_mul(bytes, vf_load(FLAG_SCALES + i));
    }
    BS_UNROLL
    for (int v = 0; v < BS_SIDE_INPUTS / VF_LANES; v += 2)
        BS_V(store_fixed)(out + v * VF_LANES, inputs[v], inputs[v + 1], unit);
}

/* Move the window on, so that it ends with `chunk`. Silent rows take no part. */
BS_VECTOR void BS_V(add_chunk)(bs_side_state *state, const bs_block *block, int chunk) {
    enum { VECTORS = BS_SIDE_MEASURES / VF_LANES };
    vf sums[VECTORS], squares[VECTORS]; /* a chunk's are small enough for floats to be exact */
    int count = 0, stop = BS_MIN((chunk + 1) * BS_CHUNK_FRAMES, block->length);
    for (int v = 0; v < VECTORS; v++) sums[v] = squares[v] = vf_set(0);
    for (int t = chunk * BS_CHUNK_FRAMES; t < stop; t++) {
        const uint8_t *row = bs_block_row(block, t, BS_SIDE_ROW);
        if (row[LEVEL] <= block->silence) continue;
        count++;
        BS_UNROLL
        for (int v = 0; v < VECTORS; v++) {
            vf x = vf_from_vi(vi_load_u8(row + v * VF_LANES));
            sums[v] = vf_add(sums[v], x);
            squares[v] = vf_add_product(squares[v], x, x);
        }
    }
    bs_moments *window = &state->window, *slot = &state->chunks[chunk % BS_CHUNK_WINDOW], old = *slot;
    BS_UNROLL
    for (int v = 0; v < VECTORS; v++) {
        vi_store(slot->sums + v * VF_LANES, vi_truncate(sums[v]));
        vi_store(slot->squares + v * VF_LANES, vi_truncate(squares[v]));
    }
    slot->count = count;
    window->count += count - old.count;
    float share = 1.0f / (float)BS_MAX(window->count, 1);
    for (int i = 0; i < BS_SIDE_MEASURES; i++) {
        window->sums[i] += slot->sums[i] - old.sums[i];
        window->squares[i] += slot->squares[i] - old.squares[i];
        float mean = state->mean[i] = (float)window->sums[i] * share;
        state->scale[i] = 1 / sqrtf((float)window->squares[i] * share - mean * mean + LEAST_VARIANCE);
    }
}

BS_VECTOR void BS_V(bs_block_side_inputs)(bs_side_state *state, const bs_block *block, int groups,
                                          float unit, int16_t *out) {
    int first = state->frames, stop = state->frames += groups * BS_GROUP;
    for (int t = first; t < stop; t++, out += BS_SIDE_INPUTS) {
        if (t < 2) memcpy(state->earlier[t], SILENT_MEASURES, sizeof state->earlier[t]);
        if (t % BS_CHUNK_FRAMES == 0) {
            int last = t / BS_CHUNK_FRAMES + BS_CHUNK_REACH;
            for (int chunk = t ? last : 0; chunk <= last; chunk++) BS_V(add_chunk)(state, block, chunk);
        }
        const uint8_t *row = bs_block_row(block, t, BS_SIDE_ROW);
        BS_V(side_frame)(state, row, row[LEVEL] <= block->silence, state->earlier[t & 1], unit, out);
    }
}

BS_VECTOR void BS_V(bs_recent_side_inputs)(bs_side_state *state, const uint8_t *rows, int groups,
                                           float unit, int16_t *out) {
    for (int t = 0; t < groups * BS_GROUP; t++, rows += BS_SIDE_ROW, out += BS_SIDE_INPUTS) {
        float level = rows[LEVEL];
        state->loudest = BS_MAX(state->loudest - BS_LOUDNESS_DECAY, level);
        bool silent = level <= BS_MAX(state->loudest - BS_AUDIBLE_RANGE, 0.0f);
        if (!silent) {
            state->frames += state->frames < MEMORY_FRAMES;
            float share = 1.0f / (float)state->frames;
            for (int i = 0; i < BS_SIDE_MEASURES; i++) {
                float change = (float)rows[i] + TRICKLE - state->mean[i];
                float square = (1 - share) * change * change + TRICKLE;
                state->mean[i] += share * change;
                state->variance[i] += share * (square - state->variance[i]);
                state->scale[i] = 1 / sqrtf(state->variance[i] + LEAST_VARIANCE);
            }
        }
        BS_V(side_frame)(state, rows, silent, state->earlier[t & 1], unit, out);
    }
}
