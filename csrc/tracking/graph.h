/* The best path through the weighted pattern graph. graph.py defines the graph and its costs.
 *
 * Fill in a bs_graph, then call bs_start_graph, bs_advance_graph until every onset is done, and
 * bs_trace_path. Scores are held only for the lapses that are tried, widened to whole blocks: a
 * "lane" is a place among those. */
#ifndef BS_TRACKING_GRAPH_H
#define BS_TRACKING_GRAPH_H

#include "types.h"

enum {
    BS_LAPSE_BLOCK = 8,  /* lapses that the widest vector holds */
    BS_CHANGE_REACH = 3, /* lapses within which a change of tempo has a cost of its own */
    BS_RUN_ONSETS = 16,  /* onsets that share one entry of `highest` */
};

typedef struct {
    const float *edges; /* [ticks between two onsets, lapse]; no cost is negative */
    int edge_ticks, stride; /* the table's shape; `stride` is a multiple of BS_LAPSE_BLOCK */
    const float *changes;   /* of a move by 0 to BS_CHANGE_REACH lapses, then of any further jump */
    float shift;            /* of an edge that is longer than the table */
    const float *rates;     /* [slot, lapse]: of each second that leads up to an onset */
    int lapses;
    double tick; /* seconds */
} bs_costs;

typedef struct {
    bs_onsets onsets;
    bs_costs costs;
    int first_lapse, stop_lapse; /* the lapses that are tried */

    /* Room that the caller provides. */
    int32_t *ticks; /* [onset]: its time since the first */
    float *arrived; /* [onset, lane]: the best score of a path that reaches the onset at a lapse */
    /* [onset, lane]: the best score of a path that leaves it at a lapse, with `spent` added back,
     * so that an edge need not know the rates of the time that it spans. */
    float *leaving;
    /* [onset / BS_RUN_ONSETS, lane]: the best of `leaving` up to the end of that run. It cuts short
     * the search back over a long gap. */
    float *highest;

    /* The state between calls. The arrays are indexed by lane. */
    int lanes, base;                /* lane 0 is lapse `base` */
    ptrdiff_t done, nearest;        /* `nearest` is the earliest onset within the table's reach */
    int64_t slot;                   /* to which `per_tick` belongs */
    double per_tick[BS_MAX_LAPSES]; /* its rates */
    double spent[BS_MAX_LAPSES];    /* the cost of all time so far at each lapse */
    float distant[BS_MAX_LAPSES];   /* the best score from before `nearest`, less `shift` */
    float closed[BS_MAX_LAPSES];    /* infinite for a lane whose lapse is not tried; otherwise 0 */
} bs_graph;

static inline int bs_graph_lanes(int first_lapse, int stop_lapse) {
    int blocks = (stop_lapse - 1) / BS_LAPSE_BLOCK - first_lapse / BS_LAPSE_BLOCK + 1;
    return blocks * BS_LAPSE_BLOCK;
}

/* rates[slot, lapse] is the lapse's `base`, less `weight` times the slot's logit at the lapse's
 * place, which lies between two of the `classes`. */
void bs_slot_rates(const float *logits, ptrdiff_t slots, int classes, const double *places,
                   const double *base, int lapses, float weight, float *rates);

void bs_start_graph(bs_graph *graph);

/* Score every onset before `stop`. */
void bs_advance_graph(bool avx2, bs_graph *graph, ptrdiff_t stop);

/* Returns the path's score. `path` needs room for every onset. */
double bs_trace_path(const bs_graph *graph, bs_path *path);

#endif
