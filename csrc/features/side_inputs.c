#include <math.h>
#include <string.h>

#include "simd/compiler.h"
#include "inputs.h"

enum { CHUNK = 64, REACH = 6, WINDOW = 2 * REACH + 1 }; /* statistics span WINDOW chunks of rows */

static const float silent[BS_SIDE_INPUTS] = {-3, -3, -3, -3, -3, -3, -3, [BS_SIDE_INPUTS - 1] = 2};
static const float LEAST_VARIANCE = 2; /* keeps a field that hardly moves from being blown up */

typedef struct {
    int32_t count, sums[BS_SIDE_MEASURES], squares[BS_SIDE_MEASURES];
} moments;

BS_INLINE void take_moments(const uint8_t *restrict rows, int first, int stop, int silence,
                            moments *restrict m) {
    moments sum = {0};
    for (int t = first; t < stop; t++) {
        const uint8_t *row = rows + (size_t)t * BS_SIDE_ROW;
        if (row[BS_SIDE_ROW - 1] <= silence) continue;
        sum.count++;
        BS_VECTOR_LOOP
        for (int i = 0; i < BS_SIDE_MEASURES; i++) {
            sum.sums[i] += row[i];
            sum.squares[i] += row[i] * row[i];
        }
    }
    *m = sum;
}

BS_INLINE void normalise(const uint8_t *restrict row, const float *restrict mean,
                         const float *restrict scale, float *restrict out) {
    BS_VECTOR_LOOP
    for (int i = 0; i < BS_SIDE_MEASURES; i++) {
        float score = ((float)row[i] - mean[i]) * scale[i];
        score = BS_MAX(score, -4.0f);
        out[i] = BS_MIN(score, 6.0f);
    }
    float *flags = out + BS_SIDE_MEASURES + BS_CHANNEL_MEASURES;
    for (int i = 0; i < 8; i++) flags[i] = (float)row[BS_SIDE_MEASURES + i] * (1 / 64.0f);
    flags[7] = 0;
}

BS_INLINE void rise(const float *restrict now, const float *restrict before, float *restrict out) {
    for (int i = 0; i < BS_CHANNEL_MEASURES; i++) out[i] = now[i] - before[i];
}

BS_INLINE void bs_side_inputs_body(const uint8_t *rows, int count, int silence, int first, int stop,
                                   float *inputs) {
    moments ring[WINDOW], total;
    memset(ring, 0, sizeof ring);
    memset(&total, 0, sizeof total);
    for (int chunk = BS_MAX(first / CHUNK - REACH, 0) - REACH; chunk * CHUNK < stop; chunk++) {
        moments *slot = &ring[(chunk + REACH) % WINDOW], old = *slot;
        int ahead = (chunk + REACH) * CHUNK;
        take_moments(rows, ahead, BS_MIN(ahead + CHUNK, count), silence, slot);
        total.count += slot->count - old.count;
        float mean[BS_SIDE_MEASURES], scale[BS_SIDE_MEASURES];
        float share = 1.0f / (float)BS_MAX(total.count, 1);
        for (int i = 0; i < BS_SIDE_MEASURES; i++) {
            total.sums[i] += slot->sums[i] - old.sums[i];
            total.squares[i] += slot->squares[i] - old.squares[i];
            mean[i] = (float)total.sums[i] * share;
            scale[i] = 1 / sqrtf((float)total.squares[i] * share - mean[i] * mean[i] + LEAST_VARIANCE);
        }
        for (int t = BS_MAX(chunk * CHUNK, first); t < BS_MIN((chunk + 1) * CHUNK, stop); t++) {
            const uint8_t *row = rows + (size_t)t * BS_SIDE_ROW;
            float *out = inputs + (size_t)(t - first) * BS_SIDE_INPUTS;
            if (row[BS_SIDE_ROW - 1] <= silence) memcpy(out, silent, sizeof silent);
            else normalise(row, mean, scale, out);
            rise(out, t >= first + 2 ? out - 2 * BS_SIDE_INPUTS : silent, out + BS_SIDE_MEASURES);
        }
    }
}

BS_DISPATCH(bs_side_inputs,
            (const uint8_t *rows, int count, int silence, int first, int stop, float *inputs),
            (rows, count, silence, first, stop, inputs))

void bs_recent_side_inputs(bs_recent_side *state, const uint8_t *rows, float *inputs) {
    enum { MEMORY = 256, AUDIBLE_RANGE = 64 }; /* rows, and levels */
    for (int t = 0; t < BS_GROUP; t++) {
        const uint8_t *row = rows + t * BS_SIDE_ROW;
        float *out = inputs + t * BS_SIDE_INPUTS, level = row[BS_SIDE_ROW - 1];
        state->loudest = BS_MAX(state->loudest - 0.05f, level);
        if (level <= BS_MAX(state->loudest - AUDIBLE_RANGE, 0.0f)) {
            memcpy(out, silent, sizeof silent);
        } else {
            state->count += state->count < MEMORY;
            float share = 1.0f / (float)state->count, scale[BS_SIDE_MEASURES];
            for (int i = 0; i < BS_SIDE_MEASURES; i++) {
                /* The 0.001 keeps a field that stays at 0 from decaying into slow denormals. */
                float change = (float)row[i] + 0.001f - state->mean[i];
                state->mean[i] += share * change;
                float square = (1 - share) * change * change + 0.001f;
                state->variance[i] += share * (square - state->variance[i]);
                scale[i] = 1 / sqrtf(state->variance[i] + LEAST_VARIANCE);
            }
            normalise(row, state->mean, scale, out);
        }
        rise(out, state->earlier[t % 2], out + BS_SIDE_MEASURES);
        memcpy(state->earlier[t % 2], out, sizeof state->earlier[0]);
    }
}
