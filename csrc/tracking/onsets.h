/* Onsets: the peaks of the beat logit. */
#ifndef BS_TRACKING_ONSETS_H
#define BS_TRACKING_ONSETS_H

#include "strength.h"

/* Frames on either side that a peak must top: 78 ms, a sixteenth note at 190 BPM. */
enum { BS_PEAK_REACH = 6 };

typedef struct {
    double floor, ceiling;  /* logits; an onset weighs its height between them */
    double earliest, latest; /* seconds between which onsets are kept */
    int slot_frames;
} bs_onset_rules;

/* `onsets` and `sharpness` need room for frames / (BS_PEAK_REACH + 1) + 1, since no two peaks are
 * closer. A peak's sharpness is how far the logit falls on its two flanks together. */
void bs_pick_onsets(const bs_strength *strength, const uint8_t *audible,
                    const bs_onset_rules *rules, bs_onsets *onsets, float *sharpness);

#endif
