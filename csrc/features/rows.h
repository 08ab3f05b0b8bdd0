/* The layouts of the rows of features. A row describes one frame in bytes, and its last byte is the
 * frame's level in steps of 0.75 dB, which is 0 for digital silence. Later stages include this file
 * and no codec's. */
#ifndef BS_ROWS_H
#define BS_ROWS_H

#include <stddef.h>
#include <stdint.h>

typedef enum { BS_SIDE_LAYOUT, BS_BAND_LAYOUT } bs_layout;

/* A side row holds eight measures of the leading channel, the same of the other, and seven flags. */
enum { BS_CHANNEL_MEASURES = 8, BS_SIDE_MEASURES = 16, BS_SIDE_ROW = 24 };
enum {
    BS_SIDE_BITS = 0,        /* the logarithm of the bits that the channel takes */
    BS_SIDE_LARGE_LINES = 1, /* how far up the spectrum its large lines reach */
    BS_SIDE_LOW = 3,         /* the levels of three regions of the spectrum */
    BS_SIDE_MIDDLE = 4,
    BS_SIDE_HIGH = 5,
    BS_SIDE_SHORT = BS_SIDE_MEASURES, /* whether the encoder chose short windows for an attack */
};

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
