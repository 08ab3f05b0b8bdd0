/* The energy of each MDCT line, as LineEnergies in beatscale/codecs/granules.py has it.
 *
 * Energies need no signs and no stereo processing, since mid/side coding keeps their sum. Frames
 * wait in a queue until their channels fill the lanes of the Huffman decoder.
 */
#ifndef MP3_ENERGIES_H
#define MP3_ENERGIES_H

#include "main_data.h"

enum { MP3_QUEUE_LANES = 4 * MP3_LANES };

typedef struct {
    float *out; /* [granule][lines] */
    int granules, channels, lines;
    int first_lane; /* of those for each granule and channel */
} mp3_queued_frame;

/* All zero at the start. */
typedef struct {
    int frame_count, lane_count;
    mp3_queued_frame frames[MP3_QUEUE_LANES];
    mp3_lane lanes[MP3_QUEUE_LANES];
    uint8_t scalefactors[MP3_QUEUE_LANES][MP3_MAX_BANDS];
    float last[MP3_LINES]; /* the latest granule, which is repeated through damage */
} mp3_energy_queue;

/* How many lines have their centres under a frequency; at least one. */
int mp3_lines_under(int hertz, const mp3_header *header);

/* Queue a frame whose main data starts `offset` bytes into `data`. Its `lines` energies a granule
 * go to `out`, which has MP3_REQUANTISE_SLACK floats to spare, when the queue is emptied.
 * Returns true if that is due now. */
bool mp3_queue_frame(mp3_energy_queue *queue, const mp3_tables *tables, const mp3_header *header,
                     const mp3_side_info *side, const uint8_t *data, size_t offset, int lines,
                     float *out);

/* `data` still holds what it held for the queued frames. Returns how many of them were damaged. */
int mp3_empty_queue(bool avx2, mp3_energy_queue *queue, const mp3_tables *tables,
                    const uint8_t *data);

/* For a frame that cannot be read. The queue is empty. */
void mp3_repeat_energies(const mp3_energy_queue *queue, int granules, int lines, float *out);

#endif
