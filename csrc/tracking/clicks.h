/* Bare clicks: short sounds that stand far above the quiet between them. */
#ifndef BS_TRACKING_CLICKS_H
#define BS_TRACKING_CLICKS_H

#include "features/rows.h"

/* Levels are those of a row's last byte. */
typedef struct {
    int contrast; /* by which a click rises above the median level */
    int gap;      /* frames under that threshold, after which a new click may start */
    int glance;   /* frames in the middle that are looked at first, and for most music alone ... */
    int fewest;   /* ... since they hold fewer clicks than this */
} bs_click_rules;

/* Put the row at which each click is loudest in `peaks`, and return their number: at most
 * count / gap + 1. */
ptrdiff_t bs_find_clicks(const bs_rows *rows, const bs_click_rules *rules, int64_t *peaks);

#endif
