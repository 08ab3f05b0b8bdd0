/* Divide beats into stretches of constant tempo. */
#ifndef BS_TRACKING_GRID_H
#define BS_TRACKING_GRID_H

#include "types.h"

typedef struct {
    double tolerance, stray_limit, off_line, benefit_of_doubt;
    int shortest, run_beats;
} bs_grid_rules;

/* For two or more beats. Each array of `grid` needs room for one more than there are beats. */
void bs_fit_grid(const bs_beats *beats, const bs_grid_rules *rules, bs_grid *grid);

#endif
