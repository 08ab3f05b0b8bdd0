#include "convolve.h"

#include <stddef.h>
#include <string.h>

/* A tile is a few times by TILE_CHANNELS outputs, whose sums stay in registers. */
enum { TILE_CHANNELS = 2 * BS_CHANNEL_GROUP, MAX_TILE_TIMES = 6, MAX_TILE_VECTORS = 4 };
enum { PAIRED_TAPS = 4 };
/* The terms of BATCH pairs are made at once, and stored in slices of SLICE inputs. For each slice,
 * they and a tile's weights take 20 kB of the fastest cache. */
enum { BATCH = 4 * MAX_TILE_TIMES, SLICE = 64 };

typedef struct {
    _Alignas(64) int16_t terms[BS_PAIRED_INPUTS / SLICE][BATCH][PAIRED_TAPS][SLICE];
    int16_t *first[BATCH], *second[BATCH]; /* where each pair's two outputs go */
} pair_batch;

#define BS_KERNEL "network/convolve_kernel.h"
#include "simd/each_target.h"

BS_DISPATCH_VECTOR(bs_convolve, (const bs_layer *layer, const int16_t *in, int count, int16_t *out),
                   (layer, in, count, out))
