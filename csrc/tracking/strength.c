#include "strength.h"

#include <math.h>
#include <string.h>

#include "simd/compiler.h"

void bs_mark_audible(const uint8_t *levels, ptrdiff_t stride, ptrdiff_t count, int silence, int lead,
                     int ahead, uint8_t *audible, ptrdiff_t frames) {
    memset(audible, 0, (size_t)frames);
    for (ptrdiff_t i = 0; i < count; i++) audible[lead + i] = levels[i * stride] > silence;
    for (int step = 0; step < ahead; step++)
        for (ptrdiff_t i = 0; i + 1 < frames; i++) audible[i] |= audible[i + 1];
}

void bs_peak_logits(const bs_strength *strength, const double *times, ptrdiff_t count, int reach,
                    float *peaks) {
    ptrdiff_t last = strength->frames - 1;
    for (ptrdiff_t i = 0; i < count; i++) {
        double place = rint((times[i] - strength->origin) * strength->frame_rate);
        ptrdiff_t middle = (ptrdiff_t)BS_MIN(BS_MAX(place, -reach), (double)(last + reach));
        float beat = -INFINITY, downbeat = -INFINITY;
        for (ptrdiff_t t = BS_MAX(middle - reach, 0); t <= BS_MIN(middle + reach, last); t++) {
            beat = BS_MAX(beat, strength->logits[2 * t]);
            downbeat = BS_MAX(downbeat, strength->logits[2 * t + 1]);
        }
        peaks[2 * i] = beat;
        peaks[2 * i + 1] = downbeat;
    }
}
