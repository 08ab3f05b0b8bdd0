/* Lower a stream's sample rate by a whole factor, with no delay. */
#ifndef BS_DECIMATE_H
#define BS_DECIMATE_H

#include <stdbool.h>
#include <stdint.h>

enum {
    BS_TAPS_PER_PHASE = 8,
    BS_MAX_FACTOR = 320,        /* from 768 kHz, the highest rate that is read, to 2.4 kHz */
    BS_DECIMATOR_FLOATS = 8192, /* its room for input: 12 columns at the highest factor */
    BS_DECIMATOR_SLACK = 64,    /* floats after the last output that may be written over */
};

/* The input is dealt out to a row for each phase and channel, so that a tap's samples for
 * consecutive outputs lie side by side. */
typedef struct {
    int factor, channels;
    int ways, row_length; /* the number of rows, and the floats from one to the next */
    int filled;           /* floats of input in the rows */
    int taps;             /* that are not zero */
    struct {
        int place;
        float weight;
    } tap[BS_TAPS_PER_PHASE * BS_MAX_FACTOR];
    float rows[BS_DECIMATOR_FLOATS + BS_DECIMATOR_SLACK];
} bs_decimator;

/* With BS_TAPS_PER_PHASE * factor `taps`, of which the one before the middle is the centre:
 * out[n] = the sum of taps[k] * in[n * factor + k - centre]. There are one or two channels. */
void bs_init_decimator(bs_decimator *decimator, const float *taps, int factor, int channels);

/* How many outputs `count` more samples will give. */
int64_t bs_decimated_count(const bs_decimator *decimator, int64_t count);

/* Take `count` samples, [sample][channel], and write each channel's outputs to out[channel]. */
void bs_decimate(bool avx2, bs_decimator *decimator, const float *in, int64_t count,
                 float *const *out);

#endif
