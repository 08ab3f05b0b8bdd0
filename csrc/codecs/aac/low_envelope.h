/* An element's energy above the low lines, estimated without decoding any line there.
 *
 * Each scalefactor band states its gain, and its Huffman book bounds its quantised values. Each book
 * stands for a usual energy of those values, which `python -m training.envelopes` fits.
 */
#ifndef AAC_LOW_ENVELOPE_H
#define AAC_LOW_ENVELOPE_H

#include "channel.h"
#include "codecs/low_bands.h"

typedef struct {
    float energies[2][AAC_INTENSITY_BOOK + 1]; /* for long and for short windows, by book */
} aac_envelope_model;

extern const aac_envelope_model aac_fitted_envelope;

/* A scalefactor band's share in the mean of one band of the envelope. */
typedef struct {
    uint8_t band, envelope_band;
    float share;
} aac_envelope_part;

/* The parts of one kind of window at one sample rate, in the order of frequency. */
typedef struct {
    int count;
    aac_envelope_part parts[AAC_MAX_BANDS + BS_ENVELOPE_BANDS];
} aac_envelope_plan;

void aac_plan_envelope(aac_envelope_plan *plan, const aac_bands *bands, int lines, int hertz);

/* The estimated energy of a line in each scalefactor band of one group of windows, from the plan's
 * first band on. Bands that are not coded are left as they are. */
void aac_estimate_bands(const aac_envelope_model *model, const aac_envelope_plan *plan,
                        const aac_channel *channel, int group, float *energies);

/* Add the means of the scalefactor bands' `energies`, times `weight`, to `envelope`. */
void aac_add_envelope(const aac_envelope_plan *plan, const float *energies, float weight,
                      float *envelope);

#endif
