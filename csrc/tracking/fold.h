/* The mean beat: what happens at each twelfth of the time from one beat to the next. */
#ifndef BS_TRACKING_FOLD_H
#define BS_TRACKING_FOLD_H

#include "features/bands.h"
#include "features/side.h"
#include "strength.h"

enum { BS_FOLD_PARTS = 12 }; /* halves, thirds and quarters all fall on one */

typedef struct {
    const uint8_t *rows; /* row i is the strength's frame lead + i */
    ptrdiff_t count;
    int width, lead; /* the width is BS_BAND_ROW or BS_SIDE_ROW */
} bs_rows;

typedef struct {
    int most_beats;       /* that are folded, spread evenly */
    double longest_beat;  /* seconds; a longer interval is a break */
    double floor, ceiling; /* between which a logit counts from 0 to 1 */
} bs_fold_rules;

/* For each part, centred on its twelfth: the mean rise of the rows' levels over two frames, and the
 * mean height of the beat logit's peak. Both are 0 where nothing was folded. */
void bs_fold_beats(const bs_strength *strength, const bs_rows *rows, const double *times,
                   ptrdiff_t count, const bs_fold_rules *rules, double *rises, double *heights);

#endif
