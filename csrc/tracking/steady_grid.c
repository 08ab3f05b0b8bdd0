#include "steady_grid.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "select.h"
#include "simd/compiler.h"
#include "sums.h"

static const double FULL_TURN = 6.283185307179586; /* radians */
static const double LEAST_WEIGHT = 1e-6; /* of a beat off the line, so that a fit has a solution */

/* One anchor's line on its way outwards. Evidence is a sum of marks. */
typedef struct {
    const bs_beats *beats;
    const int64_t *bounds;
    const bs_steady_rules *rules;
    double *work;
    bs_line line;
    double usual_mark; /* the mean of the anchor's */
    double evidence;   /* on the line so far */
} follower;

/* Where beat i lies on the line, in beats. */
static double place(const follower *f, ptrdiff_t i) {
    return (f->beats->times[i] - f->line.start) / f->line.period;
}

static double seconds_off(const follower *f, ptrdiff_t i) {
    return (place(f, i) - rint(place(f, i))) * f->line.period;
}

static double evidence_of(const follower *f, ptrdiff_t first, ptrdiff_t stop) {
    double sum = 0;
    for (ptrdiff_t i = first; i < stop; i++) sum += f->beats->marks[i];
    return sum;
}

/* Refit the anchor's line to the beats near it, each time over a wider span. */
static void refit_outwards(follower *f, ptrdiff_t first, ptrdiff_t stop) {
    const bs_beats *beats = f->beats;
    double half = (double)(stop - first) * f->line.period / 2, middle = f->line.start + half;
    double reach = half, furthest = half + f->rules->reach;
    double sharpness = 1 / (f->rules->near * f->rules->near);
    do {
        reach = BS_MIN(f->rules->growth * reach, furthest);
        while (first > 0 && beats->times[first - 1] >= middle - reach) first--;
        while (stop < beats->count && beats->times[stop] < middle + reach) stop++;
        bs_sums sums = {0};
        for (ptrdiff_t i = first; i < stop; i++) {
            double y = seconds_off(f, i), nearness = BS_MAX(1 - y * y * sharpness, LEAST_WEIGHT);
            bs_add_point(&sums, beats->marks[i] * nearness, rint(place(f, i)), y);
        }
        f->line = bs_corrected_line(f->line, &sums);
    } while (stop - first < beats->count && reach < furthest);
}

/* A stretch's evidence on the line; 0 unless it lies on the line as a whole. */
static double evidence_on_line(const follower *f, ptrdiff_t stretch) {
    ptrdiff_t first = f->bounds[stretch], stop = f->bounds[stretch + 1];
    double near = 0, bias = 0;
    for (ptrdiff_t i = first; i < stop; i++) {
        if (fabs(seconds_off(f, i)) >= f->rules->near) continue;
        near += f->beats->marks[i];
        bias += f->beats->marks[i] * seconds_off(f, i);
    }
    double needed = f->rules->on_line_share * evidence_of(f, first, stop);
    bool enough = near > needed && near > f->rules->slight_evidence;
    return enough && fabs(bias) < f->rules->tolerance * near ? near : 0;
}

/* The median interval of two or more beats, in beats of the line. `wandering` gets the intervals'
 * mean distance from it, as a share of it. */
static double median_interval(const follower *f, ptrdiff_t first, ptrdiff_t stop,
                              double *wandering) {
    ptrdiff_t count = stop - first - 1;
    for (ptrdiff_t i = 0; i < count; i++)
        f->work[i] = f->beats->times[first + i + 1] - f->beats->times[first + i];
    double median = bs_select(f->work, count, count / 2), distances = 0;
    for (ptrdiff_t i = 0; i < count; i++) distances += fabs(f->work[i] - median);
    *wandering = distances / (median * (double)count);
    return median / f->line.period;
}

/* Whether the beats keep to the line's halves, its thirds or so on, as off-beats and cross rhythms
 * do. A beat on a subdivision adds its mark, and one midway between two takes it away. */
static bool on_subdivisions(const follower *f, ptrdiff_t first, ptrdiff_t stop, double evidence) {
    for (int parts = 2; parts <= f->rules->finest_subdivision; parts++) {
        double aligned = 0;
        for (ptrdiff_t i = first; i < stop; i++)
            aligned += f->beats->marks[i] * cos(FULL_TURN * parts * place(f, i));
        if (aligned >= f->rules->aligned_share * evidence) return true;
    }
    return false;
}

/* The root mean square of the beats' distances from the line, in seconds. */
static double sway(const follower *f, ptrdiff_t first, ptrdiff_t stop, double evidence) {
    double squares = 0;
    for (ptrdiff_t i = first; i < stop; i++)
        squares += f->beats->marks[i] * seconds_off(f, i) * seconds_off(f, i);
    return sqrt(squares / evidence);
}

/* Whether a passage off the line must keep its beats. It is `enclosed` if the line returns. */
static bool has_own_pulse(const follower *f, ptrdiff_t first, ptrdiff_t stop, bool enclosed) {
    const bs_steady_rules *rules = f->rules;
    double evidence = evidence_of(f, first, stop), wandering;
    if (evidence < rules->slight_evidence || stop - first < 2) return false;
    double widest = BS_MIN(rules->sway, rules->sway_share * f->line.period);
    if (enclosed && stop - first < rules->anchor_beats) widest *= rules->brief_sway;
    if (sway(f, first, stop, evidence) < widest) return false;
    if (evidence > f->evidence * (enclosed ? 1 : rules->outweighing_end)) return true;

    double interval = median_interval(f, first, stop, &wandering);
    double clarity = evidence / (f->usual_mark * (double)(stop - first));
    if (clarity < rules->vague && (evidence < rules->ample_evidence || wandering > rules->wandering))
        return false;
    /* Another tempo may be a cross rhythm, but not if it is there to stay, or is long and clear. */
    bool convincing = !enclosed || (clarity > rules->clear && evidence > rules->ample_evidence);
    if (fabs(interval - 1) > rules->other_tempo && convincing) return true;
    return !on_subdivisions(f, first, stop, evidence);
}

/* The furthest stretch that the line takes in one `direction` (1 or -1), up to the bound `limit`. */
static ptrdiff_t walk(follower *f, ptrdiff_t anchor, int direction, ptrdiff_t limit,
                      const bs_fate *fates) {
    const double *times = f->beats->times;
    for (ptrdiff_t last_on_line = anchor, next = anchor + direction;; next += direction) {
        /* The passage off the line lies between these two bounds. */
        ptrdiff_t inner = f->bounds[last_on_line + (direction > 0)];
        ptrdiff_t outer = f->bounds[next + (direction < 0)];
        bool ends = outer == limit || times[outer] - times[outer - 1] > f->rules->longest_break;
        if (!ends && fates[next].taken) return last_on_line;
        double gain = ends ? 0 : evidence_on_line(f, next);
        if (!ends && gain == 0) continue;
        if (has_own_pulse(f, BS_MIN(inner, outer), BS_MAX(inner, outer), !ends)) return last_on_line;
        if (ends) return next - direction;
        last_on_line = next;
        f->evidence += gain;
    }
}

static void follow(follower *f, const bs_grid *grid, ptrdiff_t anchor, bs_fate *fates) {
    const double *times = f->beats->times;
    ptrdiff_t first = f->bounds[anchor], stop = f->bounds[anchor + 1];
    f->line = (bs_line){grid->starts[anchor], grid->periods[anchor]};
    refit_outwards(f, first, stop);
    /* A fit that has run away from its anchor is worthless, and could ask for any number of beats. */
    if (!(f->line.period > grid->periods[anchor] / 2)) return;
    f->evidence = evidence_of(f, first, stop);
    f->usual_mark = f->evidence / (double)(stop - first);

    /* Only the stretches within reach are looked at, which keeps a long mix linear. */
    double earliest = grid->starts[anchor] - f->rules->reach;
    double latest = times[stop - 1] + f->rules->reach;
    ptrdiff_t low = anchor, high = anchor + 1;
    while (low > 0 && times[f->bounds[low - 1]] >= earliest) low--;
    while (high < grid->count && times[f->bounds[high]] < latest) high++;
    low = walk(f, anchor, -1, f->bounds[low], fates);
    high = walk(f, anchor, 1, f->bounds[high], fates);
    for (ptrdiff_t i = low; i <= high; i++) fates[i].taken = true;
    if (high > low) fates[low] = (bs_fate){true, high, f->line};
}

static int longest_first(const void *left, const void *right) {
    const bs_anchor *a = left, *b = right;
    if (a->seconds != b->seconds) return a->seconds > b->seconds ? -1 : 1;
    return (a->stretch > b->stretch) - (a->stretch < b->stretch);
}

/* The beats of a line that replace some old ones. */
typedef struct {
    double first; /* its index on the line */
    double slack; /* beats within which an old beat is on the line */
    ptrdiff_t count;
} line_span;

static line_span span_of(bs_line line, const bs_steady_rules *rules, double from, double to) {
    double slack = BS_MIN(rules->near / line.period, rules->near_share);
    double first = ceil((from - line.start) / line.period - slack);
    double last = floor((to - line.start) / line.period + slack);
    return (line_span){first, slack, (ptrdiff_t)BS_MAX(last - first + 1, 1)};
}

ptrdiff_t bs_follow_anchors(const bs_beats *beats, const bs_grid *grid, const bs_steady_rules *rules,
                            bs_anchor *anchors, double *work, bs_fate *fates) {
    size_t anchor_count = 0;
    for (ptrdiff_t i = 0; i < grid->count; i++) {
        int64_t count = grid->bounds[i + 1] - grid->bounds[i];
        fates[i] = (bs_fate){false, i, {grid->starts[i], grid->periods[i]}};
        if (count >= rules->anchor_beats && grid->periods[i] > 0)
            anchors[anchor_count++] = (bs_anchor){(double)count * grid->periods[i], i};
    }
    qsort(anchors, anchor_count, sizeof *anchors, longest_first);
    follower f = {.beats = beats, .bounds = grid->bounds, .rules = rules, .work = work};
    for (size_t i = 0; i < anchor_count; i++)
        if (!fates[anchors[i].stretch].taken) follow(&f, grid, anchors[i].stretch, fates);

    ptrdiff_t count = 0;
    for (ptrdiff_t i = 0; i < grid->count; i = fates[i].last + 1) {
        ptrdiff_t first = grid->bounds[i], stop = grid->bounds[fates[i].last + 1];
        double from = beats->times[first], to = beats->times[stop - 1];
        count += fates[i].last > i ? span_of(fates[i].line, rules, from, to).count : stop - first;
    }
    return count;
}

/* Add the line's beats over the span of `old`. Those of `old` that are on the line keep their times
 * and marks. Returns the line's time at the first. */
static double add_line(bs_beats old, bs_line line, const bs_steady_rules *rules, bs_beats *beats) {
    line_span span = span_of(line, rules, old.times[0], old.times[old.count - 1]);
    double *times = beats->times + beats->count, *marks = beats->marks + beats->count;
    for (ptrdiff_t i = 0; i < span.count; i++) {
        times[i] = line.start + line.period * (span.first + (double)i);
        marks[i] = rules->unmarked;
    }
    for (ptrdiff_t i = 0; i < old.count; i++) {
        double at = (old.times[i] - line.start) / line.period, index = rint(at) - span.first;
        if (fabs(at - rint(at)) < span.slack && index >= 0 && index < (double)span.count) {
            times[(ptrdiff_t)index] = old.times[i];
            marks[(ptrdiff_t)index] = old.marks[i];
        }
    }
    beats->count += span.count;
    return line.start + line.period * span.first;
}

void bs_join_stretches(const bs_beats *beats, const bs_grid *grid, const bs_steady_rules *rules,
                       const bs_fate *fates, bs_beats *new_beats, bs_grid *new_grid) {
    new_beats->count = new_grid->count = new_grid->bounds[0] = 0;
    for (ptrdiff_t i = 0; i < grid->count; i = fates[i].last + 1) {
        ptrdiff_t first = grid->bounds[i], count = grid->bounds[fates[i].last + 1] - first;
        bs_beats old = {beats->times + first, beats->marks + first, count};
        bs_line line = fates[i].line;
        if (fates[i].last > i) {
            line.start = add_line(old, line, rules, new_beats);
        } else {
            memcpy(new_beats->times + new_beats->count, old.times, (size_t)count * sizeof(double));
            memcpy(new_beats->marks + new_beats->count, old.marks, (size_t)count * sizeof(double));
            new_beats->count += count;
        }
        new_grid->starts[new_grid->count] = line.start;
        new_grid->periods[new_grid->count] = line.period;
        new_grid->bounds[++new_grid->count] = new_beats->count;
    }
}
