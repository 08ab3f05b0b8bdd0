/* Bars, and the measures of confidence. `logits` is [beat, (beat, downbeat)]. */
#ifndef BS_TRACKING_BARS_H
#define BS_TRACKING_BARS_H

#include "types.h"

enum { BS_MAX_METER = 7 };

typedef struct {
    double prior_beats, prior_downbeats, least_share;
} bs_bar_rules;

/* For each beat, the log-odds that it is a downbeat, less the mean of those. */
void bs_downbeat_evidence(const float *logits, ptrdiff_t count, const bs_bar_rules *rules,
                          double *evidence);

/* The positions, from 1 to `meter`, that have the most evidence on their downbeats, less
 * `odd_bar_cost` for each bar that is cut short. Returns that score. */
double bs_best_positions(const double *evidence, ptrdiff_t count, int meter, double odd_bar_cost,
                         int64_t *positions);

/* The sum of the beats' probabilities. */
double bs_sum_of_strength(const float *logits, ptrdiff_t count);

/* The number of intervals that differ from the one before by more than `share` of themselves. */
ptrdiff_t bs_count_stumbles(const double *times, ptrdiff_t count, double share);

#endif
