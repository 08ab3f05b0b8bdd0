/* The inputs from band levels, compiled for each instruction set. */
#include "fixed_kernel.h"
#include "harmony_kernel.h"

/* `frame` is the frame's place in its group. */
BS_VECTOR void BS_V(band_frame)(bs_band_state *state, int frame, const uint8_t *row, float floor,
                                float unit, int16_t *out) {
    /* A steady tone's MDCT lines flicker, so a rise must top the frames two and three ago. */
    float *now = state->onsets[frame];
    const float *before = state->onsets[(frame + 2) % BS_GROUP];
    const float *earlier = state->onsets[(frame + 1) % BS_GROUP];
    vf zero = vf_set(0), bottom = vf_set(floor);
    for (int first = 0; first < BAND_PAIRS; first += VS_LANES) {
        vf levels[2], rises[2];
        BS_UNROLL
        for (int v = 0; v < 2; v++) {
            int pair = first + v * VF_LANES;
            vi bytes[2];
            vi_unzip_u8(row + 2 * pair, bytes);
            vf level[2], rise[2];
            BS_UNROLL
            for (int odd = 0; odd < 2; odd++) {
                int at = odd * BAND_PAIRS + pair;
                vf band = vf_from_vi(bytes[odd]);
                vf past = vf_sub(vf_max(vf_load(before + at), vf_load(earlier + at)), bottom);
                vf_store(now + at, band);
                level[odd] = vf_max(vf_sub(band, bottom), zero);
                rise[odd] = vf_max(vf_sub(level[odd], vf_max(past, zero)), zero);
            }
            levels[v] =
                vf_add_product(vf_set(LEVEL_OFFSET), vf_add(level[0], level[1]), vf_set(LEVEL_SCALE));
            rises[v] = vf_mul(vf_add(rise[0], rise[1]), vf_set(RISE_SCALE));
        }
        BS_V(store_fixed)(out + first, levels[0], levels[1], unit);
        BS_V(store_fixed)(out + BAND_PAIRS + first, rises[0], rises[1], unit);
    }
}

/* Add the next groups' profiles to the running sums. Sum k is of the groups before group k. */
BS_VECTOR void BS_V(profile_ahead)(bs_band_state *state, const bs_block *block) {
    float levels[PROFILE_BATCH][BS_PITCHES + 2 * VF_MAX_LANES], profiles[PROFILE_BATCH][BS_PROFILE];
    int first = state->profiled, count = BS_MIN(PROFILE_BATCH, block->length / BS_GROUP - first);
    for (int i = 0; i < count; i++) {
        const uint8_t *rows[BS_GROUP];
        int frame = (first + i) * BS_GROUP;
        for (int t = 0; t < BS_GROUP; t++) rows[t] = bs_block_row(block, frame + t, BS_BAND_ROW);
        BS_V(pitch_levels)(rows, block->floors[frame], levels[i] + VF_MAX_LANES);
    }
    for (int i = 0; i < count; i++) BS_V(pitch_peaks)(levels[i] + VF_MAX_LANES, profiles[i]);
    for (int i = 0; i < count; i++) {
        int slot = (first + i) % BS_KEPT_PROFILES;
        BS_V(fold_octaves)(profiles[i], state->tonality[slot]);
        BS_V(add_profiles)(state->profiles[slot], profiles[i],
                           state->profiles[(slot + 1) % BS_KEPT_PROFILES]);
    }
    state->profiled += count;
}

BS_VECTOR void BS_V(bs_block_band_inputs)(bs_band_state *state, const bs_block *block, int groups,
                                          float unit, int16_t *out, int16_t *harmony) {
    int first = state->groups, stop = state->groups += groups, all = block->length / BS_GROUP;
    for (int group = first; group < stop; group++, harmony += BS_HARMONY_INPUTS) {
        while (state->profiled < BS_MIN(group + LONGEST_SPAN, all)) BS_V(profile_ahead)(state, block);
        const float *sums[SPANS][3];
        for (int i = 0; i < SPANS; i++) {
            sums[i][0] = state->profiles[BS_MAX(group - BLOCK_SPANS[i], 0) % BS_KEPT_PROFILES];
            sums[i][1] = state->profiles[group % BS_KEPT_PROFILES];
            sums[i][2] = state->profiles[BS_MIN(group + BLOCK_SPANS[i], all) % BS_KEPT_PROFILES];
        }
        BS_V(harmony_inputs)(sums, BLOCK_SPANS, state->tonality[group % BS_KEPT_PROFILES], unit,
                             harmony);
        for (int t = 0, frame = group * BS_GROUP; t < BS_GROUP; t++, frame++, out += BS_BAND_INPUTS)
            BS_V(band_frame)(state, t, bs_block_row(block, frame, BS_BAND_ROW), block->floors[frame],
                             unit, out);
    }
}

BS_VECTOR void BS_V(bs_recent_band_inputs)(bs_band_state *state, const uint8_t *rows, int groups,
                                           float unit, int16_t *out, int16_t *harmony) {
    enum { KEPT = 2 * LONGEST_RECENT_SPAN };
    for (int group = 0; group < groups; group++, harmony += BS_HARMONY_INPUTS) {
        const uint8_t *own[BS_GROUP];
        for (int t = 0; t < BS_GROUP; t++, rows += BS_BAND_ROW, out += BS_BAND_INPUTS) {
            float floor = BS_MAX((float)rows[LEVEL] - RANGE, 0.0f);
            state->floor = BS_MAX(state->floor - BS_LOUDNESS_DECAY, floor);
            BS_V(band_frame)(state, t, rows, state->floor, unit, out);
            own[t] = rows;
        }
        float levels[BS_PITCHES + 2 * VF_MAX_LANES], tonality[2], *profile = state->profiles[state->groups];
        state->groups = (state->groups + 1) % KEPT;
        BS_V(pitch_levels)(own, state->floor, levels + VF_MAX_LANES);
        BS_V(pitch_peaks)(levels + VF_MAX_LANES, profile);
        BS_V(fold_octaves)(profile, tonality);

        /* The sums start afresh, since running ones would lose their precision in a long stream. */
        float running[KEPT + 1][BS_PROFILE];
        const float *sums[SPANS][3];
        memset(running[0], 0, sizeof running[0]);
        for (int i = 0; i < KEPT; i++)
            BS_V(add_profiles)(running[i], state->profiles[(state->groups + i) % KEPT], running[i + 1]);
        for (int i = 0; i < 3 * SPANS; i++)
            sums[i / 3][i % 3] = running[KEPT - (2 - i % 3) * RECENT_SPANS[i / 3]];
        BS_V(harmony_inputs)(sums, RECENT_SPANS, tonality, unit, harmony);
    }
}
