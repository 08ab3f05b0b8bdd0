#include <string.h>

#include "simd/compiler.h"
#include "inputs.h"

static const float RANGE = 68;    /* levels from the loudest band down to the floor: 51 dB */
static const float DECAY = 0.05f; /* levels a row by which the floor sinks: 3 dB a second */

void bs_band_floors(const uint8_t *rows, int count, int silence, float *floors) {
    /* Below this the floor would sink into the noise of a silent passage. */
    float lowest = BS_MAX((float)silence - RANGE / 2, 0), floor = lowest;
    for (int t = 0; t < count; t++) {
        float own = (float)rows[(size_t)(t + 1) * BS_BAND_ROW - 1] - RANGE;
        own = BS_MAX(own, lowest);
        floors[t] = floor = BS_MAX(floor - DECAY, own);
    }
    for (int t = count - 1; t >= 0; t--) floors[t] = floor = BS_MAX(floor - DECAY, floors[t]);
}

BS_INLINE void band_inputs(const uint8_t *restrict now, const uint8_t *restrict before,
                           const uint8_t *restrict earlier, float floor, float *restrict out) {
    float levels[BS_ONSET_BANDS], rises[BS_ONSET_BANDS];
    for (int band = 0; band < BS_ONSET_BANDS; band++) {
        /* A steady tone's MDCT lines flicker, so a rise must top two granules. */
        float level = (float)now[band] - floor;
        float past = (float)BS_MAX(before[band], earlier[band]) - floor;
        levels[band] = level = BS_MAX(level, 0.0f);
        past = BS_MAX(past, 0.0f);
        rises[band] = BS_MAX(level - past, 0.0f);
    }
    for (int i = 0; i < BS_ONSET_BANDS / 2; i++) {
        out[i] = (levels[2 * i] + levels[2 * i + 1]) * (1 / 36.0f) - 1.5f;
        out[BS_ONSET_BANDS / 2 + i] = (rises[2 * i] + rises[2 * i + 1]) * (1 / 10.0f);
    }
}

BS_INLINE void bs_band_inputs_body(const uint8_t *rows, const float *floors, int first, int stop,
                                   float *inputs) {
    static const uint8_t silent[BS_BAND_ROW];
    for (int t = first; t < stop; t++) {
        const uint8_t *row = rows + (size_t)t * BS_BAND_ROW;
        band_inputs(row, t >= 2 ? row - 2 * BS_BAND_ROW : silent,
                    t >= 3 ? row - 3 * BS_BAND_ROW : silent, floors[t],
                    inputs + (size_t)(t - first) * BS_BAND_INPUTS);
    }
}

BS_DISPATCH(bs_band_inputs,
            (const uint8_t *rows, const float *floors, int first, int stop, float *inputs),
            (rows, floors, first, stop, inputs))

void bs_recent_band_inputs(bool avx2, bs_recent_bands *state, const uint8_t *rows, float *inputs) {
    enum { COUNT = BS_EARLIER_ROWS + BS_GROUP };
    float floors[COUNT] = {0};
    memcpy(state->rows[0], state->rows[BS_GROUP], BS_EARLIER_ROWS * BS_BAND_ROW);
    memcpy(state->rows[BS_EARLIER_ROWS], rows, BS_GROUP * BS_BAND_ROW);
    for (int t = BS_EARLIER_ROWS; t < COUNT; t++) {
        float own = BS_MAX((float)state->rows[t][BS_BAND_ROW - 1] - RANGE, 0.0f);
        floors[t] = state->floor = BS_MAX(state->floor - DECAY, own);
    }
    bs_band_inputs(avx2, (const uint8_t *)state->rows, floors, BS_EARLIER_ROWS, COUNT, inputs);
    bs_recent_harmony_inputs(avx2, state, rows, inputs + BS_GROUP * BS_BAND_INPUTS);
}
