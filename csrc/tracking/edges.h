/* The pattern graph's innermost loop, kept in C so that it can be compiled for AVX2 too. */
#ifndef BS_EDGES_H
#define BS_EDGES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* For each of `count` earlier onsets i and each lapse l:
 * best[l] = max(best[l], leaving[i][l] - costs[ticks[count] - ticks[i]][l]). */
void bs_relax_edges(bool avx2, const float *leaving, const float *costs, const int64_t *ticks,
                    ptrdiff_t count, ptrdiff_t lapses, float *best);

#endif
