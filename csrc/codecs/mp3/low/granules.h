/* The records of codecs/low_bands.h, from an MP3's frames.
 *
 * Huffman decoding stops after the low lines, and a frame of mid and side has its side channel read
 * only when that may be the louder one.
 */
#ifndef MP3_LOW_GRANULES_H
#define MP3_LOW_GRANULES_H

#include "codecs/mp3/main_data.h"
#include "envelope.h"
#include "signal.h"

/* All zero at the start, but for the tables. */
typedef struct {
    const mp3_tables *tables;
    const mp3_waveforms *waveforms;
    const mp3_envelope_model *model;
    int lines; /* of a record; 0 until there is a plan */
    int limits[3]; /* by layout: the lines that are decoded for them */
    mp3_envelope_plan plan;
    float side_lead; /* in dB; while it is positive, the side channel is read */
    bs_channel_choice choice;
    float signal[MP3_WAVEFORM_SAMPLES]; /* what earlier granules add to the coming samples */
    /* The latest granule, which is repeated through damage. */
    float last_record[MP3_LINES + BS_ENVELOPE_BANDS], last_lines[MP3_SIGNAL_SAMPLES];
    int last_type;
} mp3_low_reader;

/* The lines of a record at a sample rate. */
int mp3_low_lines(int rate_index);

/* Write the records of a frame whose main data is at `data`, or NULL if it is lost. Returns false
 * if the data contradicts the side information. */
bool mp3_write_low_bands(bool avx2, mp3_low_reader *reader, const mp3_header *header,
                         const mp3_side_info *side, const uint8_t *data, float *out);

#endif
