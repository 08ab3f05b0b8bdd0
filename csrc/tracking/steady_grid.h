/* Carry a long stretch's line over its neighbours. steady_grid.py tells the idea. */
#ifndef BS_TRACKING_STEADY_GRID_H
#define BS_TRACKING_STEADY_GRID_H

#include "types.h"

typedef struct {
    double near, on_line_share, off_beat, adrift, enclosed, vague, outer_share;
    double lag, longest_break, spread;
} bs_steady_rules;

typedef struct {
    ptrdiff_t first, last; /* the stretches that the line takes */
    bs_line line;
    double centre;  /* the weighted mean of the beats' numbers, about which the line would turn */
    double scatter; /* the weighted root mean square of their distances from it, in seconds */
} bs_steady_line;

/* Follow the line of the stretch `anchor` both ways, up to any stretch that is already `taken`. */
bs_steady_line bs_follow_line(const bs_beats *beats, const bs_grid *grid, ptrdiff_t anchor,
                              const uint8_t *taken, const bs_steady_rules *rules);

#endif
