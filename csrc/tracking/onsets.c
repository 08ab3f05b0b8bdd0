#include "onsets.h"

#include <math.h>
#include <string.h>

#include "simd/compiler.h"

enum { REACH = BS_PEAK_REACH, BLOCK = 1024 }; /* frames; a block stays in the first cache */
enum { FLANK = 2 }; /* frames from a peak at which its fall is measured: 26 ms */

/* The beat logit from frame first - REACH to frame stop + REACH, and -inf outside the music. */
static void copy_curve(const bs_strength *strength, ptrdiff_t first, ptrdiff_t stop, float *curve) {
    ptrdiff_t from = first - REACH, t = from;
    for (; t < 0; t++) curve[t - from] = -INFINITY;
    for (; t < BS_MIN(stop + REACH, strength->frames); t++)
        curve[t - from] = strength->logits[2 * t];
    for (; t < stop + REACH; t++) curve[t - from] = -INFINITY;
}

/* Of equal values, the first is the peak. No branch, so that the loop is vectorised. */
static void flag_peaks(const float *restrict curve, ptrdiff_t count, float lowest,
                       uint8_t *restrict is_peak) {
    for (ptrdiff_t t = 0; t < count; t++) {
        float before = lowest, after = lowest;
        for (int k = 1; k <= REACH; k++) {
            before = BS_MAX(before, curve[t - k]);
            after = BS_MAX(after, curve[t + k]);
        }
        is_peak[t] = (curve[t] > before) & (curve[t] >= after);
    }
}

static void add_onset(const bs_strength *strength, const uint8_t *audible,
                      const bs_onset_rules *rules, ptrdiff_t t, bs_onsets *onsets,
                      float *sharpness) {
    /* The top of the parabola through three frames, which is at most half a frame away. */
    const float *logit = strength->logits + 2 * t;
    float before = logit[-2], here = logit[0], after = logit[2];
    double offset = 0.5 * (after - before) / ((here - before) + (here - after));
    if (!(fabs(offset) < 1)) return; /* the logits are not finite */
    double place = (double)t + offset, time = strength->origin + place / strength->frame_rate;
    ptrdiff_t nearest = (ptrdiff_t)rint(place);
    if (!audible[nearest] || time <= rules->earliest || time >= rules->latest) return;
    onsets->times[onsets->count] = time;
    onsets->weights[onsets->count] = (float)(BS_MIN(here, rules->ceiling) - rules->floor);
    ptrdiff_t back = BS_MIN(t, FLANK), on = BS_MIN(strength->frames - 1 - t, FLANK);
    sharpness[onsets->count] = (here - logit[-2 * back]) + (here - logit[2 * on]);
    onsets->slots[onsets->count++] = nearest / rules->slot_frames;
}

void bs_pick_onsets(const bs_strength *strength, const uint8_t *audible,
                    const bs_onset_rules *rules, bs_onsets *onsets, float *sharpness) {
    float curve[REACH + BLOCK + REACH];
    uint8_t is_peak[BLOCK];
    ptrdiff_t room = strength->frames / (REACH + 1) + 1;
    onsets->count = 0;
    /* The first and the last frame are no peaks: they lack a neighbour. */
    for (ptrdiff_t first = 1; first < strength->frames - 1; first += BLOCK) {
        ptrdiff_t count = BS_MIN(strength->frames - 1 - first, BLOCK);
        copy_curve(strength, first, first + count, curve);
        flag_peaks(curve + REACH, count, (float)rules->floor, is_peak);
        const uint8_t *at = is_peak, *end = is_peak + count;
        for (; onsets->count < room && (at = memchr(at, 1, (size_t)(end - at))); at++)
            add_onset(strength, audible, rules, first + (at - is_peak), onsets, sharpness);
    }
}
