/* An excerpt of the music, folded at each metrical level that may be its beat.
 *
 * The rows' eight envelopes are
 * cut into cells, twelve to a beat of the level. The measures are, in this order: the
 * tempo in octaves and its square; each envelope's correlation with itself at some lags; that of
 * pairs of them, where a backbeat shows; the mean beat; and how two beats in turn differ. */
#ifndef BS_TRACKING_FOLD_H
#define BS_TRACKING_FOLD_H

#include "features/envelopes.h"

enum {
    BS_FOLD_MEASURES = 2 + BS_ENVELOPES * (12 + 4 + 6 + 2),
    BS_EXCERPT_FRAMES = 1536, /* 20 seconds */
    BS_MOST_CELLS = 1024,     /* which hold that at 250 BPM */
    BS_FOLD_WORK = BS_ENVELOPES * (BS_EXCERPT_FRAMES + 1 + 2 * BS_MOST_CELLS),
};

typedef struct {
    const double *times; /* of the beats, rising */
    ptrdiff_t count;
    double origin, frame_rate; /* seconds at row 0, and rows a second */
    const double *ratios;      /* of each level's tempo to that of the beats */
    int levels;
    double middle_bpm; /* from which the octaves count */
} bs_fold_plan;

/* Fold up to `most` excerpts, spread evenly over the beats; `folded` gets their number.
 * `measures` is [excerpt, level, measure], and `work` holds BS_FOLD_WORK. */
void bs_fold_excerpts(bool avx2, const bs_rows *rows, const bs_fold_plan *plan, int most,
                      float *work, float *measures, int *folded);

#endif
