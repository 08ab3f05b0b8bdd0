#include "alias.h"

#include <string.h>

#include "codecs/mp3/side_info.h"
#include "simd/vector.h"

enum { BUTTERFLIES = 8 }; /* between two subbands */

/* 1 / sqrt(1 + c * c) and c times that, for the standard's c = -0.6, -0.535, ... -0.0037. */
static const float CS[BUTTERFLIES] = {
    0.857492926f, 0.881741997f, 0.949628649f, 0.983314592f,
    0.995517816f, 0.999160558f, 0.999899195f, 0.999993155f,
};
static const float CA[BUTTERFLIES] = {
    -0.514495755f, -0.471731969f, -0.313377454f, -0.181913200f,
    -0.094574193f, -0.040965583f, -0.014198569f, -0.003699975f,
};

#define BS_KERNEL "codecs/mp3/synthesis/alias_kernel.h"
#include "simd/each_target.h"
BS_DISPATCH_VECTOR(mp3_reduce_aliases,
                   (float *lines, int subbands, int block_type, bool mixed, uint8_t *types),
                   (lines, subbands, block_type, mixed, types))
