#include "tempo.h"

#include <stdlib.h>

#include "simd/compiler.h"

/* Several running maxima, since one alone would wait on itself. */
static float largest(const float *values, int count) {
    float tops[4] = {values[0], values[0], values[0], values[0]};
    int i = 0;
    for (; i + 4 <= count; i += 4)
        for (int k = 0; k < 4; k++) tops[k] = BS_MAX(tops[k], values[i + k]);
    for (; i < count; i++) tops[0] = BS_MAX(tops[0], values[i]);
    return BS_MAX(BS_MAX(tops[0], tops[1]), BS_MAX(tops[2], tops[3]));
}

void bs_slot_rates(const bs_rate_rules *rules, const float *logits, ptrdiff_t slots, float *rates) {
    int lapses = rules->lapses, classes = rules->classes, below[BS_MAX_LAPSES];
    float base[BS_MAX_LAPSES], share[BS_MAX_LAPSES], doubt[BS_MAX_TEMPO_CLASSES];
    for (int l = 0; l < lapses; l++) {
        below[l] = (int)BS_MIN(BS_MAX(rules->places[l], 0), classes - 2);
        share[l] = (float)(rules->places[l] - below[l]);
        base[l] = (float)rules->base[l];
    }
    for (ptrdiff_t slot = 0; slot < slots; slot++, logits += classes, rates += lapses) {
        float top = largest(logits, classes);
        for (int c = 0; c < classes; c++)
            doubt[c] = BS_MIN(top - logits[c], rules->largest_doubt) * rules->weight;
        for (int l = 0; l < lapses; l++) {
            float low = doubt[below[l]], high = doubt[below[l] + 1];
            rates[l] = low + (high - low) * share[l] + base[l];
        }
    }
}

static int64_t slot_of(const bs_onsets *onsets, const bs_path *path, ptrdiff_t i) {
    return onsets->slots[path->onsets[i]];
}

static int distance_of(const bs_onsets *onsets, const bs_path *path, const int64_t *prevailing,
                       ptrdiff_t i) {
    return abs((int)(prevailing[slot_of(onsets, path, i)] - path->lapses[i]));
}

/* The time that vertex i stands for: the edge into it, but no long gap in full. */
static double seconds_of(const bs_onsets *onsets, const bs_path *path, const double *lapses,
                         const bs_level_rules *rules, ptrdiff_t i) {
    double most = rules->most_beats * lapses[path->lapses[i]];
    if (!i) return most;
    return BS_MIN(onsets->times[path->onsets[i]] - onsets->times[path->onsets[i - 1]], most);
}

/* The lapse at which, with its neighbours, the most time is spent. */
static int most_used(const double *seconds, int count, int neighbours) {
    int best = 0;
    double top = 0;
    for (int l = 0; l < count; l++) {
        double sum = 0;
        for (int k = BS_MAX(l - neighbours, 0); k < BS_MIN(l + neighbours + 1, count); k++)
            sum += seconds[k];
        if (sum > top) top = sum, best = l;
    }
    return best;
}

void bs_survey_levels(const bs_onsets *onsets, const bs_path *path, const double *lapses,
                      int lapse_count, const bs_level_rules *rules, int64_t *prevailing,
                      ptrdiff_t slots, double *seconds) {
    ptrdiff_t song = rules->song_slots, step = slots > song ? rules->update_slots : slots;
    ptrdiff_t first_vertex = 0;
    for (ptrdiff_t first = 0; first < slots; first += step) {
        ptrdiff_t start = BS_MAX(BS_MIN(first - song / 2, slots - song), 0);
        while (first_vertex < path->count && slot_of(onsets, path, first_vertex) < start)
            first_vertex++;
        double by_lapse[BS_MAX_LAPSES] = {0};
        for (ptrdiff_t i = first_vertex; i < path->count; i++) {
            if (slot_of(onsets, path, i) >= start + song) break;
            by_lapse[path->lapses[i]] += seconds_of(onsets, path, lapses, rules, i);
        }
        int lapse = most_used(by_lapse, lapse_count, rules->same_lapses);
        for (ptrdiff_t slot = first; slot < BS_MIN(first + step, slots); slot++)
            prevailing[slot] = lapse;
    }
    for (int distance = 0; distance < lapse_count; distance++) seconds[distance] = 0;
    for (ptrdiff_t i = 0; i < path->count; i++) {
        int distance = distance_of(onsets, path, prevailing, i);
        seconds[distance] += seconds_of(onsets, path, lapses, rules, i);
    }
}

void bs_add_penalties(const float *penalties, int lapse_count, const int64_t *prevailing,
                      ptrdiff_t slots, float *rates) {
    float mirrored[2 * BS_MAX_LAPSES], *middle = mirrored + BS_MAX_LAPSES;
    for (int distance = 0; distance < lapse_count; distance++)
        middle[distance] = middle[-distance] = penalties[distance];
    for (ptrdiff_t slot = 0; slot < slots; slot++, rates += lapse_count) {
        const float *by_lapse = middle - prevailing[slot];
        for (int l = 0; l < lapse_count; l++) rates[l] += by_lapse[l];
    }
}

bool bs_lapses_under(const bs_onsets *onsets, const bs_path *path, const int64_t *prevailing,
                     const float *penalties, double limit, int *lowest, int *highest) {
    *lowest = BS_MAX_LAPSES, *highest = -1;
    for (ptrdiff_t i = 0; i < path->count; i++) {
        if (penalties[distance_of(onsets, path, prevailing, i)] >= limit) continue;
        *lowest = BS_MIN(*lowest, (int)path->lapses[i]);
        *highest = BS_MAX(*highest, (int)path->lapses[i]);
    }
    return *highest >= 0;
}
