#include "steady_grid.h"

#include <math.h>

#include "simd/compiler.h"
#include "sums.h"

enum { REWEIGHTINGS = 4 };
static const double LEAST_SCATTER = 0.002; /* seconds; no peak is placed better than this */

/* Fit the line again to the beats of its stretches. A beat's weight falls steeply with its mark and
 * its distance, so that a soft passage that is heard late as a whole does not turn the line. */
static void refit(const bs_beats *beats, const bs_grid *grid, double spread,
                  bs_steady_line *steady) {
    for (int round = 0; round < REWEIGHTINGS; round++) {
        bs_line line = steady->line;
        bs_sums sums = {0};
        double width = spread * BS_MAX(steady->scatter, LEAST_SCATTER);
        double squares = 0, rate = 1 / line.period, harshness = 1 / (width * width);
        for (ptrdiff_t i = grid->bounds[steady->first]; i < grid->bounds[steady->last + 1]; i++) {
            double x = rint((beats->times[i] - line.start) * rate);
            double y = beats->times[i] - line.start - line.period * x;
            double root = beats->marks[i] * beats->marks[i] / (1 + harshness * y * y);
            bs_add_point(&sums, root * root, x, y);
            squares += root * root * y * y;
        }
        steady->line = bs_corrected_line(line, &sums);
        steady->centre = sums.x / sums.w;
        steady->scatter = sqrt(squares / sums.w);
    }
}

/* Sums of a stretch's marks: all, those on the line, and those that speak against the line. */
typedef struct {
    double all, on_line, against;
} evidence;

/* Beats from a place on the line to the nearest of so many equal `parts` of a beat. */
static double off_parts(double place, int parts) {
    return fabs(place * parts - rint(place * parts)) / parts;
}

static evidence weigh(const bs_beats *beats, const bs_grid *grid, ptrdiff_t stretch, bs_line line,
                      const bs_steady_rules *rules) {
    evidence sums = {0};
    for (ptrdiff_t i = grid->bounds[stretch]; i < grid->bounds[stretch + 1]; i++) {
        double mark = beats->marks[i], place = (beats->times[i] - line.start) / line.period;
        double late = (place - rint(place)) * line.period, off = fabs(late);
        double interval = fabs(beats->times[i] - beats->times[i ? i - 1 : 1]);
        bool in_tempo = fabs(interval - line.period) < 2 * rules->near;
        double off_rhythm = BS_MIN(off_parts(place, 3), off_parts(place, 4)) * line.period;
        bool adrift = in_tempo ? off > 2 * rules->near : off_rhythm > rules->near / 2;
        bool off_beat = in_tempo && off > line.period / 2 - rules->near;
        sums.all += mark;
        bool near = late > -rules->near && late < rules->near + rules->lag * (1 - mark);
        if (in_tempo && near) sums.on_line += mark;
        else if (off_beat) sums.against += rules->off_beat * mark;
        else sums.against += adrift ? mark * BS_MAX(rules->adrift * mark * mark, 1) : mark;
    }
    return sums;
}

bs_steady_line bs_follow_line(const bs_beats *beats, const bs_grid *grid, ptrdiff_t anchor,
                              const uint8_t *taken, const bs_steady_rules *rules) {
    bs_line own = {grid->starts[anchor], grid->periods[anchor]};
    bs_steady_line steady = {anchor, anchor, own, .scatter = rules->near / 4};
    refit(beats, grid, rules->spread, &steady);
    double support = weigh(beats, grid, anchor, steady.line, rules).all, fitted = support;
    for (int step = 1; step >= -1; step -= 2) {
        ptrdiff_t *end = step > 0 ? &steady.last : &steady.first;
        double against = 0;
        for (ptrdiff_t next = anchor + step; against < rules->enclosed; next += step) {
            ptrdiff_t bound = grid->bounds[next + (step < 0)];
            if (bound == 0 || bound == beats->count ||
                beats->times[bound] - beats->times[bound - 1] > rules->longest_break) {
                double count = step * (double)(bound - grid->bounds[*end + (step > 0)]);
                if (against < BS_MIN(rules->vague * count, rules->outer_share * support))
                    *end = next - step;
                break;
            }
            if (taken[next]) break;
            evidence sums = weigh(beats, grid, next, steady.line, rules);
            against += sums.against;
            if (sums.on_line < rules->on_line_share * sums.all) continue;
            *end = next, against = 0, support += sums.on_line;
            /* Only a line that has grown by half is fitted again, which keeps the time linear. */
            if (support < 1.5 * fitted) continue;
            refit(beats, grid, rules->spread, &steady);
            fitted = support;
        }
    }
    if (steady.first < steady.last) refit(beats, grid, rules->spread, &steady);
    return steady;
}
