/* Bars, and the measures of confidence. `logits` is [beat, (beat, downbeat)]. */
#ifndef BS_TRACKING_BARS_H
#define BS_TRACKING_BARS_H

#include "types.h"

enum { BS_MAX_METER = 7 };

typedef struct {
    float prior_beats, prior_downbeats, least_share;
} bs_bar_rules;

typedef struct {
    double evidence, strength; /* the latter of the beats' probabilities */
} bs_evidence_sums;

/* For each beat, the log-odds that it is a downbeat. */
bs_evidence_sums bs_downbeat_evidence(const float *logits, ptrdiff_t count,
                                      const bs_bar_rules *rules, double *evidence);

/* Bars score the evidence above `mean` on their downbeats, less `odd_bar_cost` for each one that is
 * cut short. */
typedef struct {
    const double *evidence;
    ptrdiff_t count;
    double mean, odd_bar_cost;
} bs_bar_search;

/* The best score in a meter from 2 to BS_MAX_METER. `scores` gets one value for each beat. */
double bs_score_meter(const bs_bar_search *search, int meter, double *scores);

/* The positions, from 1 to `meter`, that gave those scores. */
void bs_trace_bars(const bs_bar_search *search, int meter, const double *scores,
                   int64_t *positions);

typedef struct {
    double means[BS_MAX_METER]; /* of the evidence at each position; 0 where there is no beat */
    double contradiction; /* the evidence against the downbeats, and for the other beats */
    ptrdiff_t odd_bars;
} bs_bar_measures;

void bs_measure_bars(const double *evidence, const int64_t *positions, ptrdiff_t count, int meter,
                     bs_bar_measures *out);

/* The number of intervals that differ from the one before by more than `share` of themselves. */
ptrdiff_t bs_count_stumbles(const double *times, ptrdiff_t count, double share);

#endif
