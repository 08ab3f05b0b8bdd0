/* The features' rows, for the stages that look past the network. */
#ifndef BS_TRACKING_ROWS_H
#define BS_TRACKING_ROWS_H

#include "features/bands.h"
#include "features/side.h"
#include "types.h"

typedef struct {
    const uint8_t *rows;
    ptrdiff_t count;
    int width; /* BS_BAND_ROW or BS_SIDE_ROW */
} bs_rows;

#endif
