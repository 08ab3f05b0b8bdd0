/* What passes between the stages of tracking. Times and periods are seconds.
 *
 * The caller owns every array. A stage's thresholds come in a struct of rules, whose values and
 * reasons stand in the Python module of the same name, in beatscale/tracking. */
#ifndef BS_TRACKING_TYPES_H
#define BS_TRACKING_TYPES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { BS_MAX_LAPSES = 256 }; /* the widest range of tempi, 10 to 600 BPM, has 190 */

/* Lapses are counted from the shortest, and a slot is the span of one tempo estimate. */
typedef struct {
    double *times; /* rising */
    float *weights;
    int64_t *slots;
    ptrdiff_t count;
} bs_onsets;

/* The vertices of a path through the graph, as indices. */
typedef struct {
    int64_t *onsets, *lapses;
    ptrdiff_t count;
} bs_path;

typedef struct {
    double *times; /* rising */
    double *marks; /* how well each beat is marked by an onset: above 0, and up to 1 */
    ptrdiff_t count;
} bs_beats;

/* Stretch i holds the beats from bounds[i] up to bounds[i + 1]. */
typedef struct {
    int64_t *bounds;
    double *starts, *periods;
    ptrdiff_t count;
} bs_grid;

/* Beat i of a line is at start + i * period. */
typedef struct {
    double start, period;
} bs_line;

#endif
