#include "grid.h"

#include <math.h>

#include "simd/compiler.h"
#include "sums.h"

enum { REWEIGHTINGS = 3 }; /* rounds of a line's fit after the first, plain one */

static bs_beats part(const bs_beats *beats, ptrdiff_t first, ptrdiff_t stop) {
    return (bs_beats){beats->times + first, beats->marks + first, stop - first};
}

static bs_line through_ends(bs_beats beats) {
    double seconds = beats.times[beats.count - 1] - beats.times[0];
    return (bs_line){beats.times[0], seconds / (double)(beats.count - 1)};
}

static double residual(bs_beats beats, bs_line line, ptrdiff_t i) {
    return beats.times[i] - line.start - line.period * (double)i;
}

/* The sums of the residuals. Each beat's mark is divided by 1 + harshness * residual^2. */
static bs_sums weighted_sums(bs_beats beats, bs_line line, double harshness) {
    /* Several beats at a time, each with sums of its own, so that the inner loop is vectorised. */
    enum { WAYS = 6 }; /* with more the sums spill from the registers; fewer are only unrolled */
    double w[WAYS] = {0}, x[WAYS] = {0}, y[WAYS] = {0}, xx[WAYS] = {0}, xy[WAYS] = {0}, index[WAYS];
    for (int k = 0; k < WAYS; k++) index[k] = k;
    ptrdiff_t i = 0;
    for (; i + WAYS <= beats.count; i += WAYS) {
        BS_VECTOR_LOOP
        for (int k = 0; k < WAYS; k++) {
            double off = beats.times[i + k] - line.start - line.period * index[k];
            double weight = beats.marks[i + k] / (1 + harshness * off * off);
            w[k] += weight;
            x[k] += weight * index[k];
            y[k] += weight * off;
            xx[k] += weight * index[k] * index[k];
            xy[k] += weight * index[k] * off;
            index[k] += WAYS;
        }
    }
    bs_sums sums = {0};
    for (int k = 0; k < WAYS; k++)
        sums.w += w[k], sums.x += x[k], sums.y += y[k], sums.xx += xx[k], sums.xy += xy[k];
    for (; i < beats.count; i++) {
        double off = residual(beats, line, i);
        bs_add_point(&sums, beats.marks[i] / (1 + harshness * off * off), (double)i, off);
    }
    return sums;
}

/* Least squares, reweighted so that a beat `tolerance` off the line counts half, and a stray one
 * hardly at all. */
static bs_line fit_line(bs_beats beats, double tolerance) {
    bs_line line = through_ends(beats);
    for (int round = 0; round <= REWEIGHTINGS; round++) {
        bs_sums sums = weighted_sums(beats, line, round ? 1 / (tolerance * tolerance) : 0);
        line = bs_corrected_line(line, &sums);
    }
    return line;
}

static double pull(bs_beats beats, bs_line line, ptrdiff_t i, double limit) {
    return beats.marks[i] * BS_MIN(BS_MAX(residual(beats, line, i), -limit), limit);
}

/* Whether no run of well-marked beats leaves their line. */
static bool is_straight(bs_beats beats, const bs_grid_rules *rules) {
    bs_line line = fit_line(beats, rules->tolerance);
    double marks = rules->benefit_of_doubt, pulls = 0, limit = rules->stray_limit;
    for (ptrdiff_t i = 0, old = -rules->run_beats; old < beats.count; i++, old++) {
        if (i < beats.count) {
            if (fabs(residual(beats, line, i)) > rules->off_line * line.period) return false;
            marks += beats.marks[i], pulls += pull(beats, line, i, limit);
        }
        if (old >= 0) marks -= beats.marks[old], pulls -= pull(beats, line, old, limit);
        if (fabs(pulls) > rules->tolerance * marks) return false;
    }
    return true;
}

/* How much of the weighted sum of y * y the best line explains. */
static double explained(const bs_sums *s) {
    double spread = s->xx * s->w - s->x * s->x, trend = s->xy * s->w - s->x * s->y;
    if (spread <= 0) return s->y * s->y / s->w;
    return (s->y * s->y * spread + trend * trend) / (s->w * spread);
}

/* The number of beats to the left of the cut at which two lines fit best. */
static ptrdiff_t best_cut(bs_beats beats, const bs_grid_rules *rules) {
    bs_line line = through_ends(beats); /* taken off first, so that the sums stay small */
    bs_sums left = {0}, right = {0};
    for (ptrdiff_t i = 0; i < beats.count; i++)
        bs_add_point(&right, beats.marks[i], (double)i, residual(beats, line, i));
    ptrdiff_t best = beats.count / 2;
    double most = -INFINITY;
    for (ptrdiff_t i = 0; i < beats.count - rules->shortest; i++) {
        bs_add_point(&left, beats.marks[i], (double)i, residual(beats, line, i));
        bs_add_point(&right, -beats.marks[i], (double)i, residual(beats, line, i));
        double fit = explained(&left) + explained(&right);
        if (i + 1 >= rules->shortest && fit > most) most = fit, best = i + 1;
    }
    return best;
}

/* Make the beats from `first` up to `stop` the grid's last stretch, unless fewer stretches will do:
 * they may continue the last one, or the last two may hold them once their cut has moved. */
static void append(const bs_beats *beats, ptrdiff_t first, ptrdiff_t stop,
                   const bs_grid_rules *rules, bs_grid *grid) {
    int64_t *bounds = grid->bounds;
    if (grid->count > 0 && is_straight(part(beats, bounds[grid->count - 1], stop), rules)) return;
    if (grid->count > 1) {
        ptrdiff_t from = bounds[grid->count - 2];
        ptrdiff_t cut = from + best_cut(part(beats, from, stop), rules);
        if (is_straight(part(beats, from, cut), rules) &&
            is_straight(part(beats, cut, stop), rules)) {
            bounds[grid->count - 1] = cut;
            return;
        }
    }
    bounds[grid->count++] = first;
}

void bs_fit_grid(const bs_beats *beats, const bs_grid_rules *rules, bs_grid *grid) {
    /* Cut until each part is straight. The cuts still ahead are stacked at the end of `bounds`. */
    int64_t *cuts = grid->bounds + beats->count;
    *cuts = beats->count;
    grid->count = 0;
    for (ptrdiff_t first = 0; first < beats->count;) {
        bs_beats next = part(beats, first, *cuts);
        if (next.count >= 2 * rules->shortest && !is_straight(next, rules)) {
            *--cuts = first + best_cut(next, rules);
        } else {
            append(beats, first, *cuts, rules, grid);
            first = *cuts++;
        }
    }
    grid->bounds[grid->count] = beats->count;
    for (ptrdiff_t i = 0; i < grid->count; i++) {
        bs_line line = fit_line(part(beats, grid->bounds[i], grid->bounds[i + 1]), rules->tolerance);
        grid->starts[i] = line.start;
        grid->periods[i] = line.period;
    }
}
