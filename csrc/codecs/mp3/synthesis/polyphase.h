/* The tables of the polyphase synthesis filterbank, whose code is in polyphase_kernel.h.
 *
 * A slot is one sample of every subband. The standard's vector V of a slot is the slot's DCT-II,
 * unfolded, so only the DCT is kept, and the window is rearranged to match.
 */
#ifndef MP3_POLYPHASE_H
#define MP3_POLYPHASE_H

#include "alias.h"

enum { MP3_TAPS = 16 }; /* slots that a sample depends on */

typedef struct {
    float secants[MP3_SUBBANDS];        /* for a DCT of size n, from n / 2 on */
    float taps[MP3_SUBBANDS][MP3_TAPS]; /* [sample in the slot][age in slots] */
    uint8_t values[MP3_SUBBANDS][2];    /* which DCT value a sample takes at even and odd ages */
} mp3_polyphase_tables;

void mp3_init_polyphase(mp3_polyphase_tables *tables);

/* What one sample of a subband adds to the output n samples later, for n under 512. */
float mp3_synthesis_filter(int subband, int n);

#endif
