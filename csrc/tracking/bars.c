#include "bars.h"

#include <math.h>

#include "simd/compiler.h"

static float probability(float logit) { return 1 / (1 + expf(-logit)); }

bs_evidence_sums bs_downbeat_evidence(const float *logits, ptrdiff_t count,
                                      const bs_bar_rules *rules, double *evidence) {
    bs_evidence_sums sums = {0, 0};
    float least = rules->least_share;
    for (ptrdiff_t i = 0; i < count; i++) {
        float beat = probability(logits[2 * i]), downbeat = probability(logits[2 * i + 1]);
        float whole = BS_MAX(beat, downbeat) + rules->prior_beats;
        float part = downbeat + rules->prior_downbeats;
        part = BS_MIN(BS_MAX(part, least * whole), (1 - least) * whole);
        evidence[i] = logf(part / (whole - part));
        sums.evidence += evidence[i];
        sums.strength += beat;
    }
    return sums;
}

/* scores[i] is that of the best bars up to a downbeat on beat i. The first may be any of a bar. */
BS_INLINE void score_downbeats(const bs_bar_search *search, int meter, double *scores) {
    double last[BS_MAX_METER] = {0}; /* the scores of the beats before, the nearest first */
    for (ptrdiff_t i = 0; i < search->count; i++) {
        double shorter = last[meter - 2];
        BS_UNROLL
        for (int k = meter - 3; k >= 0; k--) shorter = BS_MAX(shorter, last[k]);
        double before = BS_MAX(last[meter - 1], shorter - search->odd_bar_cost);
        BS_UNROLL
        for (int k = meter - 1; k > 0; k--) last[k] = last[k - 1];
        scores[i] = last[0] = before + (search->evidence[i] - search->mean);
    }
}

/* The best of the last `meter` beats to be the last downbeat; it may lie before the first beat. */
static ptrdiff_t last_downbeat(const double *scores, ptrdiff_t count, int meter) {
    ptrdiff_t best = count - 1;
    for (ptrdiff_t i = count - 2; i >= BS_MAX(count - meter, -1); i--)
        if ((i < 0 ? 0 : scores[i]) > scores[best]) best = i;
    return best;
}

double bs_score_meter(const bs_bar_search *search, int meter, double *scores) {
    /* The meter is a constant in each call, so that the last scores stay in registers. */
    switch (meter) {
    case 2: score_downbeats(search, 2, scores); break;
    case 3: score_downbeats(search, 3, scores); break;
    case 4: score_downbeats(search, 4, scores); break;
    case 5: score_downbeats(search, 5, scores); break;
    case 6: score_downbeats(search, 6, scores); break;
    default: score_downbeats(search, BS_MAX_METER, scores);
    }
    ptrdiff_t last = last_downbeat(scores, search->count, meter);
    return last < 0 ? 0 : scores[last];
}

void bs_trace_bars(const bs_bar_search *search, int meter, const double *scores,
                   int64_t *positions) {
    ptrdiff_t stop = search->count, downbeat = last_downbeat(scores, stop, meter);
    for (;;) {
        for (ptrdiff_t i = BS_MAX(downbeat, 0); i < stop; i++) positions[i] = i - downbeat + 1;
        if (downbeat <= 0) return;
        stop = downbeat;
        downbeat -= meter;
        double top = downbeat < 0 ? 0 : scores[downbeat];
        for (ptrdiff_t i = BS_MAX(downbeat + 1, 0); i < stop; i++)
            if (scores[i] - search->odd_bar_cost > top)
                top = scores[i] - search->odd_bar_cost, downbeat = i;
    }
}

void bs_measure_bars(const double *evidence, const int64_t *positions, ptrdiff_t count, int meter,
                     bs_bar_measures *out) {
    double beats[BS_MAX_METER] = {0};
    *out = (bs_bar_measures){{0}, 0, 0};
    for (ptrdiff_t i = 0; i < count; i++) {
        out->means[positions[i] - 1] += evidence[i];
        beats[positions[i] - 1]++;
        out->contradiction += BS_MAX(positions[i] == 1 ? -evidence[i] : evidence[i], 0);
        out->odd_bars += i && positions[i] == 1 && positions[i - 1] != meter;
    }
    for (int p = 0; p < meter; p++) out->means[p] /= BS_MAX(beats[p], 1);
}

ptrdiff_t bs_count_stumbles(const double *times, ptrdiff_t count, double share) {
    ptrdiff_t stumbles = 0;
    for (ptrdiff_t i = 2; i < count; i++) {
        double before = times[i - 1] - times[i - 2], interval = times[i] - times[i - 1];
        stumbles += fabs(interval - before) > share * interval;
    }
    return stumbles;
}
