/* Carry a long stretch's line over its neighbours. steady_grid.py tells the idea. */
#ifndef BS_TRACKING_STEADY_GRID_H
#define BS_TRACKING_STEADY_GRID_H

#include "types.h"

typedef struct {
    double near, near_share, reach, growth, tolerance, longest_break, unmarked;
    double slight_evidence, ample_evidence, on_line_share, outweighing_end;
    double vague, clear, wandering, other_tempo, sway, sway_share, brief_sway, aligned_share;
    int anchor_beats, finest_subdivision;
} bs_steady_rules;

/* What becomes of one stretch. */
typedef struct {
    bool taken;     /* by an anchor's line, its own included */
    ptrdiff_t last; /* if `taken` and the first on that line: the last stretch on it */
    bs_line line;
} bs_fate;

typedef struct {
    double seconds;
    ptrdiff_t stretch;
} bs_anchor;

/* Decide each stretch's fate, and return the number of beats that this gives. `anchors` is room for
 * one for each stretch, and `work` for one value for each beat. */
ptrdiff_t bs_follow_anchors(const bs_beats *beats, const bs_grid *grid, const bs_steady_rules *rules,
                            bs_anchor *anchors, double *work, bs_fate *fates);

/* Write out those beats and their grid, which has no more stretches than before. */
void bs_join_stretches(const bs_beats *beats, const bs_grid *grid, const bs_steady_rules *rules,
                       const bs_fate *fates, bs_beats *new_beats, bs_grid *new_grid);

#endif
