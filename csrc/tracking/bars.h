/* The best bars through a run of beats, by Viterbi's algorithm. A state is a meter and a position. */
#ifndef BS_TRACKING_BARS_H
#define BS_TRACKING_BARS_H

#include "types.h"

enum { BS_MIN_METER = 2, BS_MAX_METER = 7, BS_METERS = BS_MAX_METER - BS_MIN_METER + 1 };

typedef struct {
    const double *downbeats; /* [count]: what a beat gains by being a downbeat */
    const float *meters;     /* [count][BS_METERS]: what it gains by lying in a bar of each meter */
    const double *entries;   /* [BS_METERS]: the cost of taking up a meter; infinite bars it */
    ptrdiff_t count;
    double short_bar, half_bar, change; /* the costs of those bars, and of a change of meter */
} bs_bar_search;

/* Gives each beat's position, from 1, and the meter of its bar. `back` is room for
 * count * BS_METERS bytes. */
void bs_best_bars(const bs_bar_search *search, uint8_t *back, int64_t *positions, int64_t *meters);

#endif
