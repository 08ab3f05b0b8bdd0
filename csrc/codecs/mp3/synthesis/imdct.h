/* The tables of the inverse MDCT, whose code is in imdct_kernel.h. */
#ifndef MP3_IMDCT_H
#define MP3_IMDCT_H

#include "alias.h"

enum { MP3_LONG_WINDOW = 2 * MP3_SUBBAND_LINES, MP3_SHORT_WINDOW = 12, MP3_SHORT_LINES = 6 };

/* Complex numbers are (real, imaginary) pairs. */
typedef struct {
    float before[9][2], ninths[5][2], after[9][2]; /* the turns that make a DFT into a DCT-IV */
    float short_cosines[MP3_SHORT_LINES][MP3_SHORT_LINES];
    /* By block type. Each is zero for the other kind of block, and has the signs of the unfolding. */
    float long_windows[4][MP3_LONG_WINDOW], short_windows[4][MP3_SHORT_WINDOW];
} mp3_imdct_tables;

void mp3_init_imdct(mp3_imdct_tables *tables);

/* Sample n of a block type's long window; zero for a short block. */
double mp3_long_window(int block_type, int n);

/* The inverse MDCT of `lines` lines is their DCT-IV, unfolded: which of its values is sample n. */
static inline int mp3_unfolded(int lines, int n) {
    n += lines / 2;
    return n < lines ? n : n < 2 * lines ? 2 * lines - 1 - n : n - 2 * lines;
}

#endif
