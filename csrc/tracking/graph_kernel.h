/* The forward pass of graph.c, which reads this once for each instruction set. */

/* Onsets that the table of edges no longer reaches from onset j join `distant`. */
BS_VECTOR void BS_V(retire_onsets)(bs_graph *graph, ptrdiff_t j) {
    int lanes = graph->lanes;
    vf shift = vf_set(graph->costs.shift);
    while (graph->ticks[j] - graph->ticks[graph->nearest] >= graph->costs.edge_ticks) {
        const float *leaving = graph->leaving + graph->nearest++ * lanes;
        for (int l = 0; l < lanes; l += VF_LANES) {
            vf score = vf_sub(vf_load(leaving + l), shift);
            vf_store(graph->distant + l, vf_max(vf_load(graph->distant + l), score));
        }
    }
}

/* The best edge into onset j, for `vectors` vectors from `lane` on. */
BS_VECTOR void BS_V(best_edges)(const bs_graph *graph, ptrdiff_t j, int lane, int vectors,
                                float *best) {
    vf tops[MOST_VECTORS];
    BS_UNROLL
    for (int v = 0; v < vectors; v++) tops[v] = vf_load(graph->distant + lane + v * VF_LANES);
    const float *edges = graph->costs.edges + graph->base + lane;
    for (ptrdiff_t i = graph->nearest; i < j; i++) {
        const float *leaving = graph->leaving + i * graph->lanes + lane;
        const float *cost = edges + (graph->ticks[j] - graph->ticks[i]) * graph->costs.stride;
        BS_UNROLL
        for (int v = 0; v < vectors; v++) {
            vf score = vf_sub(vf_load(leaving + v * VF_LANES), vf_load(cost + v * VF_LANES));
            tops[v] = vf_max(tops[v], score);
        }
    }
    BS_UNROLL
    for (int v = 0; v < vectors; v++) vf_store(best + lane + v * VF_LANES, tops[v]);
}

/* Fills in `arrived` for onset j, and a copy in `scores`. Returns the highest. */
BS_VECTOR float BS_V(arrive)(bs_graph *graph, ptrdiff_t j, const float *spent, float *scores) {
    int lanes = graph->lanes, lane = 0;
    /* The number of vectors is a constant in each call, so that they stay in registers. */
    BS_UNROLL
    for (int halvings = 0; halvings < 4; halvings++) {
        int vectors = MOST_VECTORS >> halvings;
        for (; lane + vectors * VF_LANES <= lanes; lane += vectors * VF_LANES)
            BS_V(best_edges)(graph, j, lane, vectors, scores);
    }
    float *arrived = graph->arrived + j * lanes;
    vf weight = vf_set(graph->onsets.weights[j]), top = vf_set(-INFINITY);
    for (int l = 0; l < lanes; l += VF_LANES) {
        vf score = vf_sub(vf_add(vf_load(scores + l), weight), vf_load(spent + l));
        score = vf_sub(score, vf_load(graph->closed + l));
        vf_store(scores + l, score);
        vf_store(arrived + l, score);
        top = vf_max(top, score);
    }
    return vf_largest(top);
}

/* A path leaves onset j at the lapse at which it came, at one nearby, or after a jump from `top`.
 * `scores` has -inf on either side. */
BS_VECTOR void BS_V(leave)(bs_graph *graph, ptrdiff_t j, const float *spent, const float *scores,
                           float top) {
    int lanes = graph->lanes;
    float *leaving = graph->leaving + j * lanes;
    float *highest = graph->highest + j / BS_RUN_ONSETS * lanes;
    const float *highest_before = graph->highest + BS_MAX(j - 1, 0) / BS_RUN_ONSETS * lanes;
    vf jump = vf_set(top - graph->costs.changes[BS_CHANGE_REACH + 1]), changes[BS_CHANGE_REACH];
    BS_UNROLL
    for (int k = 1; k <= BS_CHANGE_REACH; k++) changes[k - 1] = vf_set(graph->costs.changes[k]);
    for (int l = 0; l < lanes; l += VF_LANES) {
        vf score = vf_max(vf_load(scores + l), jump);
        BS_UNROLL
        for (int k = 1; k <= BS_CHANGE_REACH; k++) {
            vf nearby = vf_max(vf_load(scores + l - k), vf_load(scores + l + k));
            score = vf_max(score, vf_sub(nearby, changes[k - 1]));
        }
        score = vf_add(score, vf_load(spent + l));
        vf_store(leaving + l, score);
        vf_store(highest + l, vf_max(vf_load(highest_before + l), score));
    }
}

BS_VECTOR void BS_V(bs_advance_graph)(bs_graph *graph, ptrdiff_t stop) {
    _Alignas(64) float spent[BS_MAX_LAPSES], padded[BS_MAX_LAPSES + 2 * BS_LAPSE_BLOCK];
    float *scores = padded + BS_LAPSE_BLOCK;
    for (int k = 0; k < BS_CHANGE_REACH; k++) scores[-1 - k] = scores[graph->lanes + k] = -INFINITY;
    for (; graph->done < stop; graph->done++) {
        ptrdiff_t j = graph->done;
        BS_V(retire_onsets)(graph, j);
        spend_time(graph, j, spent);
        float top = BS_V(arrive)(graph, j, spent, scores);
        BS_V(leave)(graph, j, spent, scores, top);
    }
}
