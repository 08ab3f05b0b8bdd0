/* The lowest sixteenth of the spectrum as samples: the synthesis filterbank at a sixteenth of its
 * size. Sample n of a frame stands for the time of the decoder's sample 16 n + 7.5. */
#ifndef AAC_LOW_SIGNAL_H
#define AAC_LOW_SIGNAL_H

#include "channel.h"
#include "codecs/low_bands.h"

enum {
    AAC_SIGNAL_SAMPLES = AAC_LINES / BS_SIGNAL_DECIMATION, /* of a frame; as many lines are used */
    AAC_SHORT_SAMPLES = AAC_SHORT_LINES / BS_SIGNAL_DECIMATION,
};

typedef struct {
    float long_cosines[AAC_SIGNAL_SAMPLES][AAC_SIGNAL_SAMPLES];   /* the DCT-IV */
    float short_cosines[AAC_SHORT_SAMPLES][2 * AAC_SHORT_SAMPLES]; /* the whole inverse MDCT */
    /* The rising halves of the windows, by window_shape. */
    float long_slopes[2][AAC_SIGNAL_SAMPLES], short_slopes[2][AAC_SHORT_SAMPLES];
    float stop_slopes[2][AAC_SIGNAL_SAMPLES]; /* a short slope between zeros and ones */
} aac_signal_tables;

void aac_init_signal(aac_signal_tables *tables);

/* Add a frame's windowed samples, times `gain`, to the 2 * AAC_SIGNAL_SAMPLES of `signal`. The
 * lines lie window after window. Full scale is 1 in the signal. */
void aac_add_signal(bool avx2, const aac_signal_tables *tables, const aac_windows *windows,
                    int previous_shape, const float *lines, float gain, float *signal);

#endif
