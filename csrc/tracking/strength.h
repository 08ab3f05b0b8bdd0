/* Readings of the network's output. `logits` is [frame, (beat, downbeat)]. */
#ifndef BS_TRACKING_STRENGTH_H
#define BS_TRACKING_STRENGTH_H

#include "types.h"

typedef struct {
    const float *logits;
    ptrdiff_t frames;
    double origin, frame_rate; /* seconds at frame 0, and frames a second */
} bs_strength;

/* Frame `lead + i` is audible if levels[i * stride] is above `silence`, and so are the `ahead`
 * frames before it. `audible` has room for `frames`, which is at least lead + count. */
void bs_mark_audible(const uint8_t *levels, ptrdiff_t stride, ptrdiff_t count, int silence, int lead,
                     int ahead, uint8_t *audible, ptrdiff_t frames);

/* For each time, the highest of each of the two logits within `reach` frames. */
void bs_peak_logits(const bs_strength *strength, const double *times, ptrdiff_t count, int reach,
                    float *peaks);

#endif
