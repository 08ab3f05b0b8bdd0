#include <math.h>
#include <string.h>

#include "simd/compiler.h"
#include "inputs.h"

/* A profile is 64 semitones, then the chroma of the bass and of the treble, each padded to 16. */
enum { PITCHES = 64, CHROMA = 16, BASS_SEMITONES = 24, REGISTERS = 4, SMOOTHING = 3 };

/* How far each semitone stands above its neighbours: notes count, and drums do not. */
BS_INLINE void take_profile(const uint8_t *restrict rows, float floor, float *restrict profile) {
    float padded[PITCHES + 2 * SMOOTHING], *levels = padded + SMOOTHING;
    for (int k = 0; k < PITCHES; k++) {
        int sum = 0;
        for (int i = 0; i < BS_GROUP; i++) sum += rows[i * BS_BAND_ROW + BS_ONSET_BANDS + k];
        float level = (float)sum / BS_GROUP - floor;
        levels[k] = BS_MAX(level, 0.0f);
    }
    for (int k = -SMOOTHING; k < 0; k++) levels[k] = levels[0];
    for (int k = BS_SEMITONES; k < PITCHES + SMOOTHING; k++) levels[k] = levels[BS_SEMITONES - 1];
    for (int k = 0; k < PITCHES; k++) {
        float around = 0;
        for (int i = -SMOOTHING; i <= SMOOTHING; i++) around += levels[k + i];
        float peak = levels[k] - around * (1.0f / (2 * SMOOTHING + 1));
        profile[k] = BS_MAX(peak, 0.0f) * levels[k] * (1 / 48.0f);
    }
    float *bass = profile + PITCHES, *treble = bass + CHROMA;
    const float *upper = profile + BASS_SEMITONES;
    for (int k = 0; k < 12; k++) {
        bass[k] = profile[k] + profile[12 + k];
        treble[k] = upper[k] + upper[12 + k] + upper[24 + k];
    }
    for (int k = 12; k < CHROMA; k++) bass[k] = treble[k] = 0;
}

/* Spelt out as a tree, since a compiler may not reorder a sum of floats by itself. */
BS_INLINE float sum16(const float *x) {
    float quarter[4];
    for (int i = 0; i < 4; i++) quarter[i] = (x[i] + x[i + 8]) + (x[i + 4] + x[i + 12]);
    return (quarter[0] + quarter[2]) + (quarter[1] + quarter[3]);
}

BS_INLINE float dot16(const float *a, const float *b) {
    float products[16];
    for (int i = 0; i < 16; i++) products[i] = a[i] * b[i];
    return sum16(products);
}

BS_INLINE void compare(const float *restrict start, const float *restrict middle,
                       const float *restrict end, float span, float *restrict out) {
    float past[BS_PROFILE], future[BS_PROFILE], rises[PITCHES], falls[PITCHES];
    float share = 1 / span;
    for (int k = 0; k < BS_PROFILE; k++) {
        past[k] = (middle[k] - start[k]) * share;
        future[k] = (end[k] - middle[k]) * share;
    }
    for (int k = 0; k < PITCHES; k++) {
        float change = future[k] - past[k];
        rises[k] = BS_MAX(change, 0.0f);
        falls[k] = rises[k] - change;
    }
    for (int i = 0; i < REGISTERS; i++) {
        out[i] = sum16(rises + 16 * i) * 0.1f;
        out[REGISTERS + i] = sum16(falls + 16 * i) * 0.1f;
    }
    for (int i = 0; i < 2; i++) {
        const float *a = past + PITCHES + i * CHROMA, *b = future + PITCHES + i * CHROMA;
        float norms = (dot16(a, a) + 1) * (dot16(b, b) + 1);
        out[2 * REGISTERS + i] = 4 * (1 - (dot16(a, b) + 1) / sqrtf(norms));
    }
}

BS_INLINE void tonality(const float *profile, float *out) {
    out[30] = sum16(profile + PITCHES) * 0.04f;
    out[31] = sum16(profile + PITCHES + CHROMA) * 0.02f;
}

BS_INLINE void bs_harmony_inputs_body(const uint8_t *rows, const float *floors, int steps,
                                      float *inputs) {
    enum { LONGEST = 20, RING = 64 };
    static const int spans[3] = {3, 8, LONGEST}; /* about a short note, a beat and half a bar */
    float sums[RING][BS_PROFILE];                /* of the profiles before each step */
    memset(sums[0], 0, sizeof sums[0]);
    for (int step = 0, summed = 0; step < steps; step++) {
        for (; summed < BS_MIN(step + LONGEST, steps); summed++) {
            float profile[BS_PROFILE];
            size_t row = (size_t)summed * BS_GROUP;
            take_profile(rows + row * BS_BAND_ROW, floors[row], profile);
            tonality(profile, inputs + (size_t)summed * BS_HARMONY_INPUTS);
            for (int k = 0; k < BS_PROFILE; k++) profile[k] += sums[summed % RING][k];
            memcpy(sums[(summed + 1) % RING], profile, sizeof profile);
        }
        for (int i = 0; i < 3; i++)
            compare(sums[BS_MAX(step - spans[i], 0) % RING], sums[step % RING],
                    sums[BS_MIN(step + spans[i], steps) % RING], (float)spans[i],
                    inputs + (size_t)step * BS_HARMONY_INPUTS + 10 * i);
    }
}

BS_DISPATCH(bs_harmony_inputs, (const uint8_t *rows, const float *floors, int steps, float *inputs),
            (rows, floors, steps, inputs))

BS_INLINE void bs_recent_harmony_inputs_body(bs_recent_bands *state, const uint8_t *rows,
                                             float *inputs) {
    enum { END = BS_RECENT_PROFILES };
    static const int spans[3] = {1, 3, END / 2}; /* shorter, as a change is seen a span late */
    float sums[END + 1][BS_PROFILE];
    memmove(state->profiles[0], state->profiles[1], (END - 1) * sizeof state->profiles[0]);
    take_profile(rows, state->floor, state->profiles[END - 1]);
    memset(sums[0], 0, sizeof sums[0]);
    for (int step = 0; step < END; step++)
        for (int k = 0; k < BS_PROFILE; k++)
            sums[step + 1][k] = sums[step][k] + state->profiles[step][k];
    for (int i = 0; i < 3; i++)
        compare(sums[END - 2 * spans[i]], sums[END - spans[i]], sums[END], (float)spans[i],
                inputs + 10 * i);
    tonality(state->profiles[END - 1], inputs);
}

BS_DISPATCH(bs_recent_harmony_inputs, (bs_recent_bands *state, const uint8_t *rows, float *inputs),
            (state, rows, inputs))
