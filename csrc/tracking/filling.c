#include "filling.h"

#include <math.h>

#include "select.h"
#include "simd/compiler.h"

/* Edge i runs from the path's vertex i to vertex i + 1. */
static double edge_seconds(const bs_onsets *onsets, const bs_path *path, ptrdiff_t i) {
    return onsets->times[path->onsets[i + 1]] - onsets->times[path->onsets[i]];
}

/* The median beat period of the `count` edges before edge i. */
static double recent_period(const bs_onsets *onsets, const bs_path *path, const double *steps,
                            ptrdiff_t i, ptrdiff_t count) {
    double periods[BS_MAX_RECENT_EDGES];
    for (ptrdiff_t k = 0; k < count; k++)
        periods[k] = edge_seconds(onsets, path, i - 1 - k) / steps[i - 1 - k];
    return (bs_select(periods, count, (count - 1) / 2) + bs_select(periods, count, count / 2)) / 2;
}

ptrdiff_t bs_count_beats(const bs_onsets *onsets, const bs_path *path, const double *lapses,
                         const bs_filling_rules *rules, double *steps) {
    for (ptrdiff_t i = 0; i + 1 < path->count; i++) {
        double seconds = edge_seconds(onsets, path, i), lapse = lapses[path->lapses[i + 1]];
        steps[i] = BS_MAX(rint(seconds / lapse), 1);
        if (i && steps[i] > rules->sure_steps && seconds <= rules->longest_break) {
            double period = recent_period(onsets, path, steps, i, BS_MIN(i, rules->recent_edges));
            if (fabs(period / lapse - 1) < rules->same_tempo) steps[i] = rint(seconds / period);
        }
    }
    /* Long breaks are emptied only now, so that above they give a beat's period and not their own. */
    ptrdiff_t count = 1;
    for (ptrdiff_t i = 0; i + 1 < path->count; i++) {
        if (edge_seconds(onsets, path, i) > rules->longest_break) steps[i] = 1;
        count += (ptrdiff_t)steps[i];
    }
    return count;
}

void bs_fill_beats(const bs_onsets *onsets, const bs_path *path, const double *steps,
                   const bs_filling_rules *rules, bs_beats *beats) {
    double heaviest = 0;
    for (ptrdiff_t i = 0; i < path->count; i++)
        heaviest = BS_MAX(heaviest, onsets->weights[path->onsets[i]]);
    ptrdiff_t count = 0;
    for (ptrdiff_t i = 0; i < path->count; i++) {
        double time = onsets->times[path->onsets[i]];
        double share = onsets->weights[path->onsets[i]] / heaviest;
        beats->times[count] = time;
        beats->marks[count++] = BS_MAX(share * share, rules->unmarked);
        for (int k = 1; i + 1 < path->count && k < steps[i]; k++) {
            beats->times[count] = time + edge_seconds(onsets, path, i) / steps[i] * k;
            beats->marks[count++] = rules->unmarked;
        }
    }
    beats->count = count;
}
