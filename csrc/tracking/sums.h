/* Weighted least squares of a straight line, from running sums. */
#ifndef BS_TRACKING_SUMS_H
#define BS_TRACKING_SUMS_H

#include "types.h"

typedef struct {
    double w, x, y, xx, xy;
} bs_sums;

static inline void bs_add_point(bs_sums *sums, double weight, double x, double y) {
    sums->w += weight;
    sums->x += weight * x;
    sums->y += weight * y;
    sums->xx += weight * x * x;
    sums->xy += weight * x * y;
}

/* `line`, corrected by sums in which x is a beat's index and y its distance from the line. */
static inline bs_line bs_corrected_line(bs_line line, const bs_sums *s) {
    double slope = (s->xy - s->x * s->y / s->w) / (s->xx - s->x * s->x / s->w);
    return (bs_line){line.start + (s->y - slope * s->x) / s->w, line.period + slope};
}

#endif
