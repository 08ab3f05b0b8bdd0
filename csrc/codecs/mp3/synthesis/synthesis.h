/* The rest of a Layer III decoder: from MDCT lines through the hybrid filterbank to PCM.
 *
 * A granule's samples depend on it and the two before it, and on nothing else. So a run of granules
 * is cut into pieces that are synthesised side by side, in a pair of vector lanes each, and the
 * samples are the same wherever the cuts fall.
 */
#ifndef MP3_SYNTHESIS_H
#define MP3_SYNTHESIS_H

#include <stddef.h>

#include "codecs/mp3/standard.h"
#include "imdct.h"
#include "polyphase.h"

enum { MP3_EARLIER_GRANULES = 2 };

/* One channel of consecutive granules, as mp3_reduce_aliases leaves them. The subbands above
 * MP3_MIXED_SUBBANDS have one block type, and so have those below. */
typedef struct {
    const float *lines;
    const uint8_t *types;
    ptrdiff_t lines_step, types_step; /* in elements, from one granule to the next */
} mp3_channel_run;

typedef struct {
    int subbands; /* all, or the lower half at half the sample rate */
    mp3_imdct_tables imdct;
    mp3_polyphase_tables polyphase;
    struct {
        float lines[MP3_LINES];
        uint8_t types[MP3_SUBBANDS];
    } earlier[MP3_EARLIER_GRANULES][2]; /* [granule][channel] */
} mp3_synthesiser;

/* `subbands` is MP3_SUBBANDS or half of that. */
void mp3_init_synthesiser(mp3_synthesiser *synthesiser, int subbands);

/* Write MP3_SUBBAND_LINES * subbands (left, right) pairs for each of the next `count` granules.
 * 1.0 is full scale. */
void mp3_synthesise(bool avx2, mp3_synthesiser *synthesiser, const mp3_channel_run channels[2],
                    int count, float *out);

#endif
