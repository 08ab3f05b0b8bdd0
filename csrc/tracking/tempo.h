/* Rates: what a second at each lapse costs, as [slot, lapse]. */
#ifndef BS_TRACKING_TEMPO_H
#define BS_TRACKING_TEMPO_H

#include "types.h"

enum { BS_MAX_TEMPO_CLASSES = 256 };

/* Each lapse's rate in one slot: `base`, plus `weight` times the network's doubt of that tempo.
 * Doubt is how far a class's logit lies under the highest, up to `largest_doubt`. It is read at
 * `places`, between two of the `classes`. */
typedef struct {
    const double *base, *places;
    int lapses, classes;
    float weight, largest_doubt;
} bs_rate_rules;

void bs_slot_rates(const bs_rate_rules *rules, const float *logits, ptrdiff_t slots, float *rates);

typedef struct {
    int song_slots;    /* the slots around one from which its prevailing lapse is found */
    int update_slots;  /* that share one prevailing lapse */
    int same_lapses;   /* neighbours on either side that count as the same tempo */
    double most_beats; /* for which one edge counts */
} bs_level_rules;

/* Find each slot's `prevailing` lapse, and the `seconds` that the path spends at each distance from
 * it. A distance is a number of lapses, up or down, so it stands for a ratio of tempi. */
void bs_survey_levels(const bs_onsets *onsets, const bs_path *path, const double *lapses,
                      int lapse_count, const bs_level_rules *rules, int64_t *prevailing,
                      ptrdiff_t slots, double *seconds);

/* Add `penalties[distance]` to each rate. */
void bs_add_penalties(const float *penalties, int lapse_count, const int64_t *prevailing,
                      ptrdiff_t slots, float *rates);

/* The lowest and the highest of the path's lapses whose penalty is under `limit`; false if none. */
bool bs_lapses_under(const bs_onsets *onsets, const bs_path *path, const int64_t *prevailing,
                     const float *penalties, double limit, int *lowest, int *highest);

#endif
