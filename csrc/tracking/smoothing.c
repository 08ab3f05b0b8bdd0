#include "smoothing.h"

#include <math.h>

#include "simd/compiler.h"

static double clamp(double value, double middle, double reach) {
    return BS_MIN(BS_MAX(value, middle - reach), middle + reach);
}

/* What a bend costs at each beat: nothing at a stretch's ends, or where the tempo turns suddenly. */
static void find_stiffness(const bs_beats *beats, const bs_grid *grid,
                           const bs_smoothing_rules *rules, double *stiffness) {
    const double *times = beats->times;
    for (ptrdiff_t i = 1; i + 1 < beats->count; i++) {
        double before = times[i] - times[i - 1], after = times[i + 1] - times[i];
        bool gradual = fabs(after - before) < rules->sudden_seconds + rules->sudden_share * after;
        stiffness[i] = gradual ? rules->stiffness : 0;
    }
    for (ptrdiff_t s = 0; s < grid->count; s++)
        stiffness[grid->bounds[s]] = stiffness[grid->bounds[s + 1] - 1] = 0;
}

/* Whittaker's smoother: `out` minimises the sum of marks * (out - times)^2 and of stiffness * (out's
 * second difference)^2. The normal equations have five diagonals and are solved as L D L', where L
 * has ones on its diagonal, and `near` and `far` below it. */
static void solve(const bs_beats *beats, const double *stiffness, double *work, double *out) {
    ptrdiff_t count = beats->count;
    double *near = work, *far = work + count, *scaled = work + 2 * count;
    double origin = beats->times[0]; /* taken off, to keep the digits of a late start */
    struct { double d, near, far, z; } one_back = {0}, two_back = {0}, here;
    for (ptrdiff_t i = 0; i < count; i++) {
        double left = i ? stiffness[i - 1] : 0, middle = stiffness[i];
        double right = i + 1 < count ? stiffness[i + 1] : 0;
        here.d = beats->marks[i] + left + 4 * middle + right -
                 one_back.near * one_back.near * one_back.d - two_back.far * two_back.far * two_back.d;
        here.near = (-2 * (middle + right) - one_back.near * one_back.far * one_back.d) / here.d;
        here.far = right / here.d;
        here.z = beats->marks[i] * (beats->times[i] - origin) - one_back.near * one_back.z -
                 two_back.far * two_back.z;
        near[i] = here.near, far[i] = here.far, scaled[i] = here.z / here.d;
        two_back = one_back, one_back = here;
    }
    double next = 0, after_next = 0;
    for (ptrdiff_t i = count - 1; i >= 0; i--) {
        double value = scaled[i] - far[i] * after_next - near[i] * next;
        out[i] = origin + value;
        after_next = next, next = value;
    }
}

static void limit_moves(const bs_beats *beats, const bs_smoothing_rules *rules, double *times) {
    double shortest = INFINITY;
    for (ptrdiff_t i = 1; i < beats->count; i++)
        shortest = BS_MIN(shortest, beats->times[i] - beats->times[i - 1]);
    for (ptrdiff_t i = 0; i < beats->count; i++) {
        double limit = rules->marked_move + rules->unmarked_move * (1 - beats->marks[i]);
        times[i] = clamp(times[i], beats->times[i], BS_MIN(limit, rules->interval_share * shortest));
    }
}

/* A stretch's first and last beat stay, since they may belong to its neighbour as well. */
static void pull_to_long_lines(const bs_grid *grid, const bs_smoothing_rules *rules, double *times) {
    for (ptrdiff_t s = 0; s < grid->count; s++) {
        ptrdiff_t first = grid->bounds[s], count = grid->bounds[s + 1] - first;
        if (count < rules->line_beats) continue;
        for (ptrdiff_t i = 1; i + 1 < count; i++) {
            double on_line = grid->starts[s] + grid->periods[s] * (double)i;
            times[first + i] = clamp(times[first + i], on_line, rules->line_slack);
        }
    }
}

void bs_smooth_beats(const bs_beats *beats, const bs_grid *grid, const bs_smoothing_rules *rules,
                     double *work, double *times) {
    find_stiffness(beats, grid, rules, work);
    solve(beats, work, work + beats->count, times);
    limit_moves(beats, rules, times);
    pull_to_long_lines(grid, rules, times);
}
