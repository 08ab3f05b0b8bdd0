/* The records of codecs/low_bands.h, from an MP3's frames.
 *
 * Huffman decoding stops after the low lines, and a frame of mid and side has its side channel read
 * only when that may be the louder one.
 */
#ifndef MP3_LOW_GRANULES_H
#define MP3_LOW_GRANULES_H

#include "codecs/mp3/queue.h"
#include "envelope.h"
#include "signal.h"

/* All zero at the start, but for the tables. */
typedef struct {
    const mp3_tables *tables;
    const mp3_waveforms *waveforms;
    const mp3_envelope_model *model;
    int lines; /* of a record; 0 until there is a plan */
    mp3_envelope_plan plan;
    float side_lead; /* in dB; while it is positive, the side channel is read */
    bs_channel_choice choice;
    mp3_signal signal;
    /* The latest granule, which is repeated through damage. */
    float last_record[MP3_LINES + BS_ENVELOPE_BANDS], last_lines[MP3_SIGNAL_SAMPLES], last_gain;
    int last_type;
} mp3_low_reader;

/* Get ready for frames with this header. Returns the floats in a granule's record. Frames at another
 * sample rate must have left the queue. */
int mp3_plan_low_bands(mp3_low_reader *reader, const mp3_header *header);

/* How many of the next frame's channels need to be read. */
int mp3_low_channels(mp3_low_reader *reader, const mp3_header *header, const mp3_side_info *side);

/* Write the records of the queued frames, as `mp3_write_energies` does. */
int mp3_write_low_bands(bool avx2, mp3_low_reader *reader, mp3_queue *queue, const uint8_t *data);

/* For granules that cannot be read. The queue is empty. */
void mp3_repeat_low_bands(bool avx2, mp3_low_reader *reader, int granules, float *out);

#endif
