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
enum { MP3_ENVELOPE_JOBS = 16 }; /* at a time */

typedef struct {
    /* The first clue is always 1, so its weights are the biases. */
    _Alignas(32) float hidden[MP3_ENVELOPE_CLUES][MP3_ENVELOPE_UNITS];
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

/* A channel whose envelope is yet to be estimated. The numbers wait here for a while, because a
 * vector cannot be loaded at once from values that have just been stored one by one. */
typedef struct {
    const mp3_channel_info *info;
    float plain[BS_ENVELOPE_BANDS], amounts[BS_ENVELOPE_BANDS]; /* amounts count by their logarithms */
    uint8_t scalefactors[3][BS_ENVELOPE_BANDS];                 /* by window, at the centres */
    float weight, *envelope; /* the estimate, times the weight, is added to the envelope */
} mp3_envelope_job;

/* Fill in a job but for its weight and envelope. `energies` are those of the lower half of the low
 * lines, and of the two quarters above it. */
void mp3_note_clues(const mp3_envelope_plan *plan, const mp3_channel_info *info,
                    const uint8_t *scalefactors, int bits_left, const float energies[MP3_LOW_PARTS],
                    mp3_envelope_job *job);

/* Each estimate is of the mean energy of a line in each band. */
void mp3_add_envelopes(bool avx2, const mp3_envelope_model *model, const mp3_envelope_plan *plan,
                       const mp3_envelope_job *jobs, int count);

#endif
