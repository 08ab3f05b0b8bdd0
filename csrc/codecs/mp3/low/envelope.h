/* A channel's energy above the low lines, estimated without decoding any line there.
 *
 * The quantiser's step in each band is stated. How large the quantised values are is not, but the
 * Huffman tables, big_values, the bits that are left and the size of the low lines all tell of it.
 * A network with one hidden layer turns these clues into the logarithm of each band's energy, in
 * units of the step of global_gain. `python -m training.envelopes` fits its weights.
 */
#ifndef MP3_LOW_ENVELOPE_H
#define MP3_LOW_ENVELOPE_H

#include "codecs/low_bands.h"
#include "codecs/mp3/scalefactors.h"

enum { MP3_ENVELOPE_CLUES = 32, MP3_ENVELOPE_UNITS = 32, MP3_LOW_PARTS = 3 };

typedef struct {
    float hidden[MP3_ENVELOPE_CLUES][MP3_ENVELOPE_UNITS]; /* one clue is always 1, for the biases */
    float out[MP3_ENVELOPE_UNITS][BS_ENVELOPE_BANDS];
} mp3_envelope_model;

extern const mp3_envelope_model mp3_fitted_envelope;

/* Where the envelope's bands lie at one sample rate. */
typedef struct {
    int rate_index, low_lines;
    float centres[BS_ENVELOPE_BANDS];    /* in lines */
    float present[BS_ENVELOPE_BANDS];    /* 1 under half the sample rate, and 0 above it */
    float pretab[BS_ENVELOPE_BANDS];     /* of the long bands */
    uint8_t bands[3][BS_ENVELOPE_BANDS]; /* by layout: the scalefactor band at each centre */
} mp3_envelope_plan;

void mp3_plan_envelope(mp3_envelope_plan *plan, const mp3_band_layout layouts[3], int rate_index,
                       int low_lines);

/* What is known of a channel once its low lines are decoded. */
typedef struct {
    const mp3_channel_info *info;
    const uint8_t *scalefactors;
    int bits_left;
    float energies[MP3_LOW_PARTS]; /* of the lower half of the low lines, and of the two quarters above */
} mp3_envelope_clues;

/* Add the channel's mean energy of a line in each band, times `weight`, to `envelope`. */
void mp3_add_envelope(bool avx2, const mp3_envelope_model *model, const mp3_envelope_plan *plan,
                      const mp3_envelope_clues *clues, float weight, float *envelope);

#endif
