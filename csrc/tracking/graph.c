#include "graph.h"

#include <math.h>

#include "simd/vector.h"

_Static_assert(BS_LAPSE_BLOCK % VF_MAX_LANES == 0, "a block of lapses is whole vectors");

enum { MOST_VECTORS = 8 }; /* of running maxima at once: half of x86's registers */

void bs_slot_rates(const float *logits, ptrdiff_t slots, int classes, const double *places,
                   const double *base, int lapses, float weight, float *restrict rates) {
    for (int l = 0; l < lapses; l++) {
        int below = (int)BS_MIN(BS_MAX(places[l], 0), classes - 2);
        float upper = weight * (float)(places[l] - below), lower = weight - upper;
        for (ptrdiff_t slot = 0; slot < slots; slot++) {
            const float *pair = logits + slot * classes + below;
            rates[slot * lapses + l] = (float)base[l] - lower * pair[0] - upper * pair[1];
        }
    }
}

void bs_start_graph(bs_graph *graph) {
    const double *times = graph->onsets.times;
    for (ptrdiff_t j = 0; j < graph->onsets.count; j++)
        graph->ticks[j] = (int32_t)rint((times[j] - times[0]) / graph->costs.tick);
    graph->lanes = bs_graph_lanes(graph->first_lapse, graph->stop_lapse);
    graph->base = graph->first_lapse / BS_LAPSE_BLOCK * BS_LAPSE_BLOCK;
    graph->done = graph->nearest = 0;
    graph->slot = -1;
    for (int lane = 0; lane < graph->lanes; lane++) {
        int lapse = graph->base + lane;
        graph->per_tick[lane] = graph->spent[lane] = 0;
        graph->distant[lane] = 0; /* a path may start anywhere */
        graph->closed[lane] = lapse >= graph->first_lapse && lapse < graph->stop_lapse ? 0 : INFINITY;
        graph->highest[lane] = -INFINITY;
    }
}

/* Charge the time up to onset j. A day's sum needs doubles; `spent` gets it as floats. */
BS_INLINE void spend_time(bs_graph *graph, ptrdiff_t j, float *restrict spent) {
    if (graph->slot != graph->onsets.slots[j]) {
        graph->slot = graph->onsets.slots[j];
        const float *rates = graph->costs.rates + graph->slot * graph->costs.lapses + graph->base;
        float tick = (float)graph->costs.tick;
        for (int lane = 0; lane < graph->stop_lapse - graph->base; lane++)
            graph->per_tick[lane] = rates[lane] * tick;
    }
    double elapsed = j ? graph->ticks[j] - graph->ticks[j - 1] : 0;
    for (int lane = 0; lane < graph->lanes; lane++) {
        graph->spent[lane] += elapsed * graph->per_tick[lane];
        spent[lane] = (float)graph->spent[lane];
    }
}

#define BS_KERNEL "tracking/graph_kernel.h"
#include "simd/each_target.h"
BS_DISPATCH_VECTOR(bs_advance_graph, (bs_graph * graph, ptrdiff_t stop), (graph, stop))
