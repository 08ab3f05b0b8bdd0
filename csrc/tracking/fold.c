#include "fold.h"

#include <math.h>

#include "simd/compiler.h"

enum {
    RISE_FRAMES = 2,   /* an attack spreads over two granules */
    LARGEST_RISE = 24, /* levels, 18 dB: a start from digital silence is no stronger */
    SIDE_FIRST = 3, SIDE_LEVELS = 3, /* the side measures that are the three regions' levels */
};

BS_INLINE int rise_of(const uint8_t *now, const uint8_t *before, int count) {
    int sum = 0;
    for (int k = 0; k < count; k++) {
        uint8_t rise = (uint8_t)(BS_MAX(now[k], before[k]) - before[k]);
        sum += BS_MIN(rise, (uint8_t)LARGEST_RISE);
    }
    return sum;
}

/* The sum over the rows from `first` up to `stop`. */
static int rise_in(const bs_rows *rows, ptrdiff_t first, ptrdiff_t stop) {
    const uint8_t *row = rows->rows + first * rows->width;
    int sum = 0, back = RISE_FRAMES * rows->width;
    if (rows->width == BS_BAND_ROW)
        for (ptrdiff_t i = first; i < stop; i++, row += BS_BAND_ROW)
            sum += rise_of(row, row - back, BS_ONSET_BANDS);
    else
        for (ptrdiff_t i = first; i < stop; i++, row += BS_SIDE_ROW)
            sum += rise_of(row + SIDE_FIRST, row + SIDE_FIRST - back, SIDE_LEVELS);
    return sum;
}

void bs_fold_beats(const bs_strength *strength, const bs_rows *rows, const double *times,
                   ptrdiff_t count, const bs_fold_rules *rules, double *rises, double *heights) {
    double frames[BS_FOLD_PARTS] = {0}, folded = 0;
    for (int part = 0; part < BS_FOLD_PARTS; part++) rises[part] = heights[part] = 0;
    /* The step is no multiple of 2 or 3, so that it visits every place in the common bars. */
    ptrdiff_t step = count / rules->most_beats + 1;
    while (step % 2 == 0 || step % 3 == 0) step++;
    for (ptrdiff_t i = 0; i + 1 < count; i += step) {
        double seconds = times[i + 1] - times[i];
        double length = seconds * strength->frame_rate / BS_FOLD_PARTS;
        double start = (times[i] - strength->origin) * strength->frame_rate - length / 2 + 1;
        bool inside = start >= rows->lead + RISE_FRAMES &&
                      start + BS_FOLD_PARTS * length < (double)(rows->lead + rows->count);
        if (!inside || !(seconds > 0 && seconds <= rules->longest_beat)) continue;
        ptrdiff_t first = (ptrdiff_t)start;
        for (int part = 0; part < BS_FOLD_PARTS; part++) {
            ptrdiff_t stop = (ptrdiff_t)(start + (part + 1) * length);
            float top = (float)rules->floor;
            for (ptrdiff_t t = first; t < stop; t++) top = BS_MAX(top, strength->logits[2 * t]);
            heights[part] += BS_MIN(top, rules->ceiling) - rules->floor;
            rises[part] += rise_in(rows, first - rows->lead, stop - rows->lead);
            frames[part] += (double)(stop - first);
            first = stop;
        }
        folded++;
    }
    int levels = rows->width == BS_BAND_ROW ? BS_ONSET_BANDS : SIDE_LEVELS;
    for (int part = 0; part < BS_FOLD_PARTS; part++) {
        rises[part] /= BS_MAX(frames[part], 1) * levels;
        heights[part] /= BS_MAX(folded, 1) * (rules->ceiling - rules->floor);
    }
}
