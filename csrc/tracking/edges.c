#include "edges.h"

#include "simd/compiler.h"

BS_INLINE void bs_relax_edges_body(const float *restrict leaving, const float *restrict costs,
                                   const int64_t *ticks, ptrdiff_t count, ptrdiff_t lapses,
                                   float *restrict best) {
    /* Four onsets at once, which spares three loads and stores; the last may count repeatedly. */
    for (ptrdiff_t first = 0; first < count; first += 4) {
        const float *from[4], *cost[4];
        for (int k = 0; k < 4; k++) {
            ptrdiff_t i = BS_MIN(first + k, count - 1);
            from[k] = leaving + i * lapses;
            cost[k] = costs + (ticks[count] - ticks[i]) * lapses;
        }
        for (ptrdiff_t l = 0; l < lapses; l++) {
            float top = best[l];
            for (int k = 0; k < 4; k++) {
                float score = from[k][l] - cost[k][l];
                top = BS_MAX(top, score);
            }
            best[l] = top;
        }
    }
}

BS_DISPATCH(bs_relax_edges,
            (const float *leaving, const float *costs, const int64_t *ticks, ptrdiff_t count,
             ptrdiff_t lapses, float *best),
            (leaving, costs, ticks, count, lapses, best))
