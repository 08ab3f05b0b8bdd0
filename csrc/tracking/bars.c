#include "bars.h"

#include <math.h>

#include "simd/compiler.h"

static double probability(float logit) { return 1 / (1 + expf(-logit)); }

void bs_downbeat_evidence(const float *logits, ptrdiff_t count, const bs_bar_rules *rules,
                          double *evidence) {
    double sum = 0;
    for (ptrdiff_t i = 0; i < count; i++) {
        double beat = probability(logits[2 * i]), downbeat = probability(logits[2 * i + 1]);
        double share =
            (downbeat + rules->prior_downbeats) / (BS_MAX(beat, downbeat) + rules->prior_beats);
        share = BS_MIN(BS_MAX(share, rules->least_share), 1 - rules->least_share);
        evidence[i] = log(share / (1 - share));
        sum += evidence[i];
    }
    for (ptrdiff_t i = 0; i < count; i++) evidence[i] -= sum / (double)count;
}

/* Viterbi's algorithm. Inside it, positions count from 0. */
double bs_best_positions(const double *evidence, ptrdiff_t count, int meter, double odd_bar_cost,
                         int64_t *positions) {
    double scores[BS_MAX_METER] = {evidence[0]};
    /* Only a downbeat has a choice of predecessor. `positions` holds that choice for now. */
    positions[0] = 0;
    for (ptrdiff_t i = 1; i < count; i++) {
        int best = meter - 1;
        double top = scores[best], previous = scores[0];
        for (int p = 0; p < meter - 1; p++) {
            double score = previous;
            if (score - odd_bar_cost > top) top = score - odd_bar_cost, best = p;
            previous = scores[p + 1];
            scores[p + 1] = score;
        }
        scores[0] = top + evidence[i];
        positions[i] = best;
    }
    int64_t position = 0;
    for (int p = 1; p < meter; p++)
        if (scores[p] > scores[position]) position = p;
    double total = scores[position];
    for (ptrdiff_t i = count - 1; i >= 0; i--) {
        int64_t before = position ? position - 1 : positions[i];
        positions[i] = position + 1;
        position = before;
    }
    return total;
}

double bs_sum_of_strength(const float *logits, ptrdiff_t count) {
    double sum = 0;
    for (ptrdiff_t i = 0; i < count; i++) sum += probability(logits[2 * i]);
    return sum;
}

ptrdiff_t bs_count_stumbles(const double *times, ptrdiff_t count, double share) {
    ptrdiff_t stumbles = 0;
    for (ptrdiff_t i = 2; i < count; i++) {
        double before = times[i - 1] - times[i - 2], interval = times[i] - times[i - 1];
        stumbles += fabs(interval - before) > share * interval;
    }
    return stumbles;
}
