/* The way back through the graph. The forward pass keeps no predecessors, which would cost more
 * than to find those of the one best path again. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "graph.h"
#include "simd/compiler.h"

/* The lane in which the best path reached onset j, given that it leaves in `lane`. */
static int lane_on_arrival(const bs_graph *graph, ptrdiff_t j, int lane) {
    const float *scores = graph->arrived + j * graph->lanes, *changes = graph->costs.changes;
    int best = lane, last = BS_MIN(lane + BS_CHANGE_REACH, graph->lanes - 1);
    float top = scores[lane];
    for (int l = BS_MAX(lane - BS_CHANGE_REACH, 0); l <= last; l++) {
        float score = scores[l] - changes[abs(l - lane)];
        if (score > top) top = score, best = l;
    }
    /* Jumps are rare, so ask first whether there was one: that loop is vectorised. */
    int jumps = 0;
    for (int l = 0; l < graph->lanes; l++) jumps += scores[l] - changes[BS_CHANGE_REACH + 1] > top;
    if (!jumps) return best;
    best = 0;
    for (int l = 1; l < graph->lanes; l++)
        if (scores[l] > scores[best]) best = l;
    return best;
}

/* The onset up to i that leaves best in `lane`, if that beats `top`; otherwise `best`. */
static ptrdiff_t best_up_to(const bs_graph *graph, ptrdiff_t i, int lane, float top,
                            ptrdiff_t best) {
    for (; i >= 0 && graph->highest[i / BS_RUN_ONSETS * graph->lanes + lane] > top; i--) {
        float score = graph->leaving[i * graph->lanes + lane];
        if (score > top) top = score, best = i;
    }
    return best;
}

/* The onset from which the best path reaches onset j in `lane`; -1 if it starts at j. */
static ptrdiff_t predecessor(const bs_graph *graph, ptrdiff_t j, int lane) {
    const float *edges = graph->costs.edges + graph->base + lane;
    ptrdiff_t i = j - 1, best = -1;
    float top = 0;
    for (; i >= 0 && graph->ticks[j] - graph->ticks[i] < graph->costs.edge_ticks; i--) {
        float cost = edges[(graph->ticks[j] - graph->ticks[i]) * graph->costs.stride];
        float score = graph->leaving[i * graph->lanes + lane] - cost;
        if (score > top) top = score, best = i;
    }
    return best_up_to(graph, i, lane, top + graph->costs.shift, best);
}

double bs_trace_path(const bs_graph *graph, bs_path *path) {
    ptrdiff_t count = graph->onsets.count, first = count;
    const float *ends = graph->highest + (count - 1) / BS_RUN_ONSETS * graph->lanes;
    int lane = graph->first_lapse - graph->base;
    for (int l = lane + 1; l < graph->stop_lapse - graph->base; l++)
        if (ends[l] - graph->spent[l] > ends[lane] - graph->spent[lane]) lane = l;
    double score = ends[lane] - graph->spent[lane];

    ptrdiff_t j = best_up_to(graph, count - 1, lane, -INFINITY, -1);
    for (; j >= 0; j = predecessor(graph, j, lane)) {
        lane = lane_on_arrival(graph, j, lane);
        path->onsets[--first] = j;
        path->lapses[first] = graph->base + lane;
    }
    path->count = count - first;
    memmove(path->onsets, path->onsets + first, (size_t)path->count * sizeof *path->onsets);
    memmove(path->lapses, path->lapses + first, (size_t)path->count * sizeof *path->lapses);
    return score;
}
