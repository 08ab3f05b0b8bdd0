/* Even out the jitter of single beats. */
#ifndef BS_TRACKING_SMOOTHING_H
#define BS_TRACKING_SMOOTHING_H

#include "types.h"

enum { BS_SMOOTHING_WORK = 4 }; /* values of `work` for each beat */

typedef struct {
    double stiffness, sudden_seconds, sudden_share, marked_move, unmarked_move, interval_share;
    double line_slack;
    int line_beats;
} bs_smoothing_rules;

/* Put the new times of two or more beats in `times`. */
void bs_smooth_beats(const bs_beats *beats, const bs_grid *grid, const bs_smoothing_rules *rules,
                     double *work, double *times);

#endif
