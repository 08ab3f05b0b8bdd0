/* The records of codecs/low_bands.h, from the elements of an AAC frame. The elements of surround
 * sound are added up. */
#ifndef AAC_LOW_BANDS_H
#define AAC_LOW_BANDS_H

#include "granules.h"
#include "low_envelope.h"
#include "low_signal.h"

enum { AAC_CHOICES = 4 }; /* elements with a choice of channel of their own; later ones share */

/* What carries over from frame to frame. */
typedef struct {
    bs_channel_choice choices[AAC_CHOICES];
    int shapes[AAC_CHOICES]; /* window_shape */
} aac_low_history;

/* What one frame's elements add up to. */
typedef struct {
    int elements;
    aac_low_history history;
    aac_frame_energies energies;
    float envelopes[AAC_MAX_GRANULES][BS_ENVELOPE_BANDS];
    float signal[2 * AAC_SIGNAL_SAMPLES];
} aac_low_frame;

/* All zero at the start, but for the tables. */
typedef struct {
    const aac_signal_tables *tables;
    const aac_envelope_model *model;
    const aac_rate *rate; /* that the plans are for */
    aac_layout layout;
    uint8_t long_bands[AAC_LINES / AAC_BAND_STEP]; /* the band of each step of lines */
    aac_envelope_plan plans[2]; /* for long and for short windows */
    aac_low_frame frame;
    /* Of the latest frame that could be read. It is repeated through damage. */
    aac_low_history history;
    float last_record[AAC_LINES + BS_ENVELOPE_BANDS], last_signal[2 * AAC_SIGNAL_SAMPLES];
    float overlap[AAC_SIGNAL_SAMPLES];
} aac_low_reader;

/* For a new sample rate. */
void aac_plan_low_bands(aac_low_reader *reader, const aac_rate *rate);

void aac_start_low_frame(aac_low_reader *reader);

/* Whether the first channel of a pair stands for the pair, once its mask has been read: its low
 * bands are all mid channel, as are most of the others, and the side channel has been the quieter. */
bool aac_first_is_enough(const aac_low_reader *reader, const aac_element *pair);

/* Add an element whose `values` are low lines. `channels` of them have been read. */
void aac_add_low_bands(bool avx2, aac_low_reader *reader, const aac_element *element, int channels);

/* Write the frame's records. Returns their energy, which is infinite if only damage can be so loud. */
float aac_write_low_bands(bool avx2, const aac_low_reader *reader, float *out);

/* Finish the records that were written, or else put those of the last good frame in their place.
 * Returns their size in bytes. */
size_t aac_finish_low_frame(aac_low_reader *reader, bool intact, float *out);

#endif
