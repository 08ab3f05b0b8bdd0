#include "fold.h"

#include <math.h>
#include <string.h>

#include "simd/compiler.h"

enum {
    LANES = BS_ENVELOPES,
    CELLS = 12,        /* in a beat: halves, thirds and quarters all fall on one */
    FEWEST_BEATS = 4,  /* in an excerpt */
};
static const float LEAST_VARIANCE = 0.01f; /* so that a flat envelope stays flat */

/* In cells. Lags of more than four beats, and the harmony's, were tried and added nothing. */
static const int LAGS[] = {1, 2, 3, 4, 6, 8, 9, 12, 18, 24, 36, 48};
static const int PAIR_LAGS[] = {0, 6, 12, 24};
static const int PARTNERS[LANES] = {2, 0, 3, 0, 6, 4, 7, 4};
static const int PHASES[] = {0, 3, 4, 6, 8, 9}, TURN_PHASES[] = {0, 6};
#define COUNT(array) ((int)(sizeof(array) / sizeof *(array)))

typedef float lanes[LANES];

typedef struct {
    const double *times; /* of its beats */
    int beats, frames;
    double origin, frame_rate; /* seconds at its first row */
} excerpt;

/* The mean envelopes in each cell; the first is centred just after the first beat. */
BS_INLINE int cut_cells(const excerpt *part, const lanes *restrict sums, double ratio,
                        lanes *restrict cells) {
    double step = 1 / (CELLS * ratio);
    int count = (int)BS_MIN((part->beats - 1) * CELLS * ratio, BS_MOST_CELLS) - 1;
    lanes last = {0};
    float last_edge = 0;
    for (int c = -1; c < count; c++) {
        double place = (c + 1.5) * step;
        int beat = BS_MIN((int)place, part->beats - 2);
        const double *times = part->times + beat;
        double time = times[0] + (place - beat) * (times[1] - times[0]);
        float edge = (float)((time - part->origin) * part->frame_rate + 0.5);
        int row = BS_MIN(BS_MAX((int)edge, 0), part->frames - 1);
        float share = edge - (float)row, scale = 1 / BS_MAX(edge - last_edge, 1e-3f);
        float *cell = cells[BS_MAX(c, 0)];
        BS_VECTOR_LOOP
        for (int k = 0; k < LANES; k++) {
            float sum = sums[row][k] + share * (sums[row + 1][k] - sums[row][k]);
            cell[k] = (sum - last[k]) * scale;
            last[k] = sum;
        }
        last_edge = edge;
    }
    return BS_MAX(count, 0);
}

/* Add to `out` the mean product of `a` and of `b` at `lag` cells later, if that is over a beat. */
BS_INLINE void correlate(const lanes *a, const lanes *b, int count, int lag, float *restrict out) {
    enum { AT_ONCE = 4 }; /* cells, since one running sum alone would wait on itself */
    int pairs = (count - lag) / AT_ONCE * AT_ONCE;
    if (pairs <= CELLS) return;
    const float *x = (const float *)a, *y = (const float *)(b + lag);
    float sums[AT_ONCE * LANES] = {0};
    for (int i = 0; i < pairs; i += AT_ONCE, x += AT_ONCE * LANES, y += AT_ONCE * LANES)
        for (int k = 0; k < AT_ONCE * LANES; k++) sums[k] += x[k] * y[k];
    for (int k = 0; k < LANES; k++) {
        float sum = sums[k] + sums[LANES + k] + sums[2 * LANES + k] + sums[3 * LANES + k];
        out[k] += sum / (float)pairs;
    }
}

/* To a mean of 0 and a variance of 1. */
BS_INLINE void standardise(lanes *cells, int count) {
    lanes mean = {0}, scale = {0};
    for (int c = 0; c < count; c++) {
        BS_VECTOR_LOOP
        for (int k = 0; k < LANES; k++)
            mean[k] += cells[c][k], scale[k] += cells[c][k] * cells[c][k];
    }
    for (int k = 0; k < LANES; k++) {
        mean[k] /= (float)count;
        float variance = scale[k] / (float)count - mean[k] * mean[k];
        scale[k] = 1 / sqrtf(BS_MAX(variance, 0) + LEAST_VARIANCE);
    }
    for (int c = 0; c < count; c++) {
        BS_VECTOR_LOOP
        for (int k = 0; k < LANES; k++) cells[c][k] = (cells[c][k] - mean[k]) * scale[k];
    }
}

/* The mean of two beats, turned so that the first starts where most rises, and has more bass. */
BS_INLINE void fold_in_twos(const lanes *cells, int count, float *out) {
    enum { PERIOD = 2 * CELLS };
    float sums[PERIOD * LANES] = {0}, top = -INFINITY;
    int rounds = count / PERIOD, start = 0;
    for (int round = 0; round < rounds; round++)
        for (int k = 0; k < PERIOD * LANES; k++)
            sums[k] += ((const float *)(cells + round * PERIOD))[k];
    for (int c = 0; c < CELLS; c++) {
        const float *one = sums + c * LANES, *other = one + CELLS * LANES;
        float rise = 0;
        for (int k = 0; k < LANES / 2; k++) rise += one[k] + other[k];
        if (rise > top) top = rise, start = one[0] - one[2] < other[0] - other[2] ? c + CELLS : c;
    }
    float scale = 0.5f / (float)BS_MAX(rounds, 1);
    for (int p = 0; p < COUNT(PHASES) + COUNT(TURN_PHASES); p++, out += LANES) {
        bool is_turn = p >= COUNT(PHASES);
        int c = start + (is_turn ? TURN_PHASES[p - COUNT(PHASES)] : PHASES[p]);
        const float *one = sums + c % PERIOD * LANES, *other = sums + (c + CELLS) % PERIOD * LANES;
        for (int k = 0; k < LANES; k++)
            out[k] = (one[k] + (is_turn ? -other[k] : other[k])) * scale;
    }
}

/* All measures but the tempo's. They start as 0. */
BS_INLINE void measure(lanes *restrict cells, int count, lanes *restrict partners, float *out) {
    standardise(cells, count);
    const lanes *own = (const lanes *)cells, *others = (const lanes *)partners;
    for (int l = 0; l < COUNT(LAGS); l++, out += LANES) correlate(own, own, count, LAGS[l], out);
    for (int c = 0; c < count; c++)
        for (int k = 0; k < LANES; k++) partners[c][k] = cells[c][PARTNERS[k]] / 2;
    for (int l = 0; l < COUNT(PAIR_LAGS); l++, out += LANES) {
        correlate(own, others, count, PAIR_LAGS[l], out);
        correlate(others, own, count, PAIR_LAGS[l], out);
    }
    fold_in_twos(own, count, out);
}

BS_INLINE void bs_fold_excerpts_body(bool avx2, const bs_rows *rows, const bs_fold_plan *plan,
                                     int most, float *work, float *measures, int *folded) {
    lanes *sums = (lanes *)work, *cells = sums + BS_EXCERPT_FRAMES + 1;
    const double *times = plan->times, rate = plan->frame_rate;
    double length = (BS_EXCERPT_FRAMES - 3) / rate;
    double earliest = BS_MAX(times[0], plan->origin);
    double latest = BS_MIN(times[plan->count - 1], plan->origin + (double)(rows->count - 1) / rate);
    int excerpts = (int)BS_MIN(BS_MAX((latest - earliest) / length + 0.5, 1), most);
    ptrdiff_t first = 0, stop = 0;
    *folded = 0;
    for (int e = 0; e < excerpts; e++) {
        double middle = earliest + (latest - earliest) * (e + 0.5) / excerpts;
        while (first < plan->count && times[first] < BS_MAX(middle - length / 2, earliest)) first++;
        while (stop < plan->count && times[stop] <= BS_MIN(middle + length / 2, latest)) stop++;
        if (stop - first < FEWEST_BEATS || !(times[stop - 1] > times[first])) continue;
        ptrdiff_t row = (ptrdiff_t)((times[first] - plan->origin) * rate);
        ptrdiff_t end = (ptrdiff_t)((times[stop - 1] - plan->origin) * rate) + 2;
        int frames = (int)BS_MIN(BS_MIN(end, rows->count) - row, BS_EXCERPT_FRAMES);
        double origin = plan->origin + (double)row / rate;
        excerpt part = {times + first, (int)(stop - first), frames, origin, rate};
        double bpm = 60 * (part.beats - 1) / (times[stop - 1] - times[first]);
        bs_sum_envelopes(avx2, rows, row, frames, sums);
        for (int level = 0; level < plan->levels; level++, measures += BS_FOLD_MEASURES) {
            memset(measures, 0, BS_FOLD_MEASURES * sizeof *measures);
            measures[0] = (float)log2(bpm * plan->ratios[level] / plan->middle_bpm);
            measures[1] = measures[0] * measures[0];
            int count = cut_cells(&part, (const lanes *)sums, plan->ratios[level], cells);
            if (count) measure(cells, count, cells + BS_MOST_CELLS, measures + 2);
        }
        ++*folded;
    }
}

BS_DISPATCH_CALLER(bs_fold_excerpts,
                   (const bs_rows *rows, const bs_fold_plan *plan, int most, float *work,
                    float *measures, int *folded),
                   (rows, plan, most, work, measures, folded))
