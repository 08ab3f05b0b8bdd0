#include "clicks.h"

#include "simd/compiler.h"

enum { SAMPLES = 64, LEVELS = 256 };
static const double GOLDEN = 0.6180339887498949; /* steps by this share fall in with no tempo */

static int level_of(const bs_rows *rows, ptrdiff_t i) {
    return rows->rows[(i + 1) * bs_row_width(rows->layout) - 1];
}

/* Estimated from a few rows. */
static int median_level(const bs_rows *rows) {
    uint8_t counts[LEVELS] = {0};
    double place = 0;
    for (int k = 0; k < SAMPLES; k++) {
        counts[level_of(rows, (ptrdiff_t)(place * (double)(rows->count - 1)))]++;
        place += place + GOLDEN < 1 ? GOLDEN : GOLDEN - 1;
    }
    int level = 0;
    for (int below = counts[0]; below < SAMPLES / 2; below += counts[level]) level++;
    return level;
}

static ptrdiff_t scan(const bs_rows *rows, ptrdiff_t first, ptrdiff_t stop, int threshold, int gap,
                      int64_t *peaks) {
    ptrdiff_t count = 0, last_loud = first - gap - 1;
    for (ptrdiff_t i = first; i < stop; i++) {
        if (level_of(rows, i) < threshold) continue;
        if (i - last_loud > gap) peaks[count++] = i;
        else if (level_of(rows, i) > level_of(rows, peaks[count - 1])) peaks[count - 1] = i;
        last_loud = i;
    }
    return count;
}

ptrdiff_t bs_find_clicks(const bs_rows *rows, const bs_click_rules *rules, int64_t *peaks) {
    if (!rows->count) return 0;
    int threshold = median_level(rows) + rules->contrast;
    ptrdiff_t first = BS_MAX(rows->count - rules->glance, 0) / 2;
    ptrdiff_t stop = BS_MIN(first + rules->glance, rows->count);
    if (scan(rows, first, stop, threshold, rules->gap, peaks) < rules->fewest) return 0;
    return scan(rows, 0, rows->count, threshold, rules->gap, peaks);
}
