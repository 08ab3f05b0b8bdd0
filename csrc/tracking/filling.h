/* From a path to beats: its onsets, and the beats that its edges skip. */
#ifndef BS_TRACKING_FILLING_H
#define BS_TRACKING_FILLING_H

#include "types.h"

enum { BS_MAX_RECENT_EDGES = 64 };

typedef struct {
    double longest_break, unmarked, sure_steps, same_tempo;
    int recent_edges;
} bs_filling_rules;

/* Put the beats that each of the path's edges spans in `steps`. Returns the number of beats. */
ptrdiff_t bs_count_beats(const bs_onsets *onsets, const bs_path *path, const double *lapses,
                         const bs_filling_rules *rules, double *steps);

void bs_fill_beats(const bs_onsets *onsets, const bs_path *path, const double *steps,
                   const bs_filling_rules *rules, bs_beats *beats);

#endif
