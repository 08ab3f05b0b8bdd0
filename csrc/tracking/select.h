/* Order statistics in linear time. */
#ifndef BS_TRACKING_SELECT_H
#define BS_TRACKING_SELECT_H

#include <stddef.h>

/* The value that sorting would put at `rank`. Reorders `values` so that none before that place is
 * larger, and none after it smaller. */
double bs_select(double *values, ptrdiff_t count, ptrdiff_t rank);

#endif
