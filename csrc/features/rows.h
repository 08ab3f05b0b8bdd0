/* The layouts of the rows of features. A row describes one frame in bytes, and its last byte is the
 * frame's level in steps of 0.75 dB, which is 0 for digital silence. Later stages include this file
 * and no codec's. */
#ifndef BS_ROWS_H
#define BS_ROWS_H

#include <stddef.h>
#include <stdint.h>

#include "core/side_row.h"

typedef enum { BS_SIDE_LAYOUT, BS_BAND_LAYOUT } bs_layout;

/* A band row holds the levels of 64 onset bands (38 Hz wide up to 700 Hz, then about a semitone, up
 * to 11 kHz) and of 60 semitone bands from C2, three bytes of padding, and the level of the loudest
 * onset band. */
enum { BS_ONSET_BANDS = 64, BS_SEMITONES = 60, BS_BAND_ROW = 128 };

static inline int bs_row_width(bs_layout layout) {
    return layout == BS_BAND_LAYOUT ? BS_BAND_ROW : BS_SIDE_ROW;
}

typedef struct {
    const uint8_t *rows;
    ptrdiff_t count;
    bs_layout layout;
} bs_rows;

#endif
