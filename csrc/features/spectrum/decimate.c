#include "decimate.h"

#include <stddef.h>
#include <string.h>

#include "simd/vector.h"

enum {
    EARLIER = BS_TAPS_PER_PHASE - 1, /* columns that the next output shares with the last one */
    MAX_ROW = 512 + BS_TAPS_PER_PHASE, /* so that the usual four rows stay in the fastest cache */
    SUMS = BS_DECIMATOR_SLACK / VF_MAX_LANES, /* vectors of outputs that are added up at once */
};

/* A row's first float is left out, which puts the first new column on a vector's boundary. */
static float *row(bs_decimator *decimator, int way) {
    return decimator->rows + 1 + way * decimator->row_length;
}

void bs_init_decimator(bs_decimator *decimator, const float *taps, int factor, int channels) {
    decimator->factor = factor;
    decimator->channels = channels;
    decimator->ways = factor * channels;
    decimator->row_length = BS_MIN(BS_DECIMATOR_FLOATS / decimator->ways & ~3, MAX_ROW);
    decimator->filled = (BS_TAPS_PER_PHASE / 2 * factor - 1) * channels; /* silence */
    decimator->taps = 0;
    for (int k = 0; k < BS_TAPS_PER_PHASE * factor; k++) {
        if (taps[k] == 0) continue;
        decimator->tap[decimator->taps].place =
            k % factor * channels * decimator->row_length + k / factor;
        decimator->tap[decimator->taps++].weight = taps[k];
    }
    size_t used = (size_t)(decimator->ways * decimator->row_length + BS_DECIMATOR_SLACK);
    memset(decimator->rows, 0, used * sizeof(float));
}

int64_t bs_decimated_count(const bs_decimator *decimator, int64_t count) {
    int64_t columns = (decimator->filled + count * decimator->channels) / decimator->ways;
    return BS_MAX(columns - EARLIER, 0);
}

static void deal_singly(bs_decimator *decimator, const float *in, int count) {
    int way = decimator->filled % decimator->ways, column = decimator->filled / decimator->ways;
    for (int i = 0; i < count; i++) {
        row(decimator, way)[column] = in[i];
        if (++way == decimator->ways) way = 0, column++;
    }
    decimator->filled += count;
}

static void drop_columns(bs_decimator *decimator, int count) {
    decimator->filled -= count * decimator->ways;
    for (int way = 0; way < decimator->ways; way++) {
        float *own = row(decimator, way);
        memmove(own, own + count, BS_TAPS_PER_PHASE * sizeof(float));
    }
}

#define BS_KERNEL "features/spectrum/decimate_kernel.h"
#include "simd/each_target.h"
BS_DISPATCH_VECTOR(bs_decimate,
                   (bs_decimator *decimator, const float *in, int64_t count, float *const *out),
                   (decimator, in, count, out))
