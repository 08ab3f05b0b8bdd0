#include <math.h>
#include <string.h>

#include "inputs.h"

enum { FLAGS = BS_SIDE_ROW - BS_SIDE_MEASURES, LEVEL = BS_SIDE_ROW - 1 };
enum { MEMORY_FRAMES = 256 }; /* over which a stream's statistics are averaged: 3.3 seconds */

/* Added to each variance, in squared steps of a measure, so that one that hardly moves is not
 * blown up. */
static const float LEAST_VARIANCE = 2;
/* Standard deviations at which an outlier is cut off. Onsets lie above the mean. */
static const float LOWEST_SCORE = -4, HIGHEST_SCORE = 6;
/* Keeps the statistics of a measure that stays at 0 from decaying into slow denormal numbers. */
static const float TRICKLE = 0.001f;

/* A silent frame has low measures and one flag of its own, in the place of the row's level. */
static const float SILENT_MEASURES[BS_SIDE_MEASURES] = {-3, -3, -3, -3, -3, -3, -3};
static const float SILENT_FLAGS[FLAGS] = {[FLAGS - 1] = 2};
#define FLAG (1 / 64.0f)
static const float FLAG_SCALES[FLAGS] = {FLAG, FLAG, FLAG, FLAG, FLAG, FLAG, FLAG, 0};

#define BS_KERNEL "features/inputs/side_kernel.h"
#include "simd/each_target.h"

BS_DISPATCH_VECTOR(bs_block_side_inputs,
                   (bs_side_state *state, const bs_block *block, int groups, float unit, int16_t *out),
                   (state, block, groups, unit, out))
BS_DISPATCH_VECTOR(bs_recent_side_inputs,
                   (bs_side_state *state, const uint8_t *rows, int groups, float unit, int16_t *out),
                   (state, rows, groups, unit, out))
