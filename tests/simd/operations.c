/* Checks the vector operations on seeded operands, and exits with 1 if any is wrong. */
#include <math.h>
#include <stdint.h>
#include <stdio.h>

#include "simd/vector.h"

typedef struct {
    float floats[VF_MAX_LANES * VF_MAX_LANES];
    int32_t ints[2 * VF_MAX_LANES];
    int16_t shorts[4 * VF_MAX_LANES];
    uint8_t bytes[2 * VF_MAX_LANES];
} operands;

static int saturate(int x) { return BS_MIN(BS_MAX(x, INT16_MIN), INT16_MAX); }

#define CHECK(type, lanes, store, vector, lane_i)                                                 \
    do {                                                                                          \
        type got[lanes];                                                                          \
        store(got, vector);                                                                       \
        for (int i = 0; i < lanes; i++)                                                           \
            if (got[i] != (lane_i) && !(*failures)++)                                             \
                fprintf(stderr, "%s:%d: lane %d is not %s\n", __FILE__, __LINE__, i, #lane_i);    \
    } while (0)
#define FLOATS(vector, lane_i) CHECK(float, VF_LANES, vf_store, vector, lane_i)
#define INTS(vector, lane_i) CHECK(int32_t, VF_LANES, vi_store, vector, lane_i)
#define SHORTS(vector, lane_i) CHECK(int16_t, VS_LANES, vs_store, vector, lane_i)

#define BS_KERNEL "../../tests/simd/operations_kernel.h"
#include "simd/each_target.h"

BS_DISPATCH_VECTOR(check_operations, (const operands *o, int *failures), (o, failures))

/* A signed number of `bits` bits. */
static int32_t draw(uint32_t *seed, int bits) {
    *seed = *seed * 1664525u + 1013904223u;
    return (int32_t)*seed >> (32 - bits);
}

int main(void) {
    uint32_t seed = 1;
    int failures = 0;
    for (int round = 0; round < 200; round++) {
        operands o;
        /* Small quarters, whose sums and products are exact, fused or not. */
        for (int i = 0; i < VF_MAX_LANES * VF_MAX_LANES; i++) o.floats[i] = (float)draw(&seed, 7) / 4;
        for (int i = 0; i < 2 * VF_MAX_LANES; i++) o.ints[i] = draw(&seed, 17);
        for (int i = 0; i < 4 * VF_MAX_LANES; i++) o.shorts[i] = (int16_t)draw(&seed, round % 2 ? 16 : 10);
        for (int i = 0; i < 2 * VF_MAX_LANES; i++) o.bytes[i] = (uint8_t)draw(&seed, 8);
        check_operations(false, &o, &failures);
        check_operations(bs_cpu_has_avx2(), &o, &failures);
    }
    return failures > 0;
}
