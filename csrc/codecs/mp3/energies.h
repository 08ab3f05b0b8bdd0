/* The energy of each MDCT line, as LineEnergies in beatscale/codecs/granules.py has it.
 *
 * Energies need no signs and no stereo processing, since mid/side coding keeps their sum.
 */
#ifndef MP3_ENERGIES_H
#define MP3_ENERGIES_H

#include "queue.h"

/* How many lines have their centres under a frequency; at least one. */
int mp3_lines_under(int hertz, const mp3_header *header);

/* Write the energies of the queued frames, and empty the queue. Each frame's room has
 * MP3_REQUANTISE_SLACK floats to spare, and `data` still holds what it held when the frames came.
 * `last` is the latest granule, which is repeated through damage. Returns how many were damaged. */
int mp3_write_energies(bool avx2, mp3_queue *queue, const mp3_tables *tables, const uint8_t *data,
                       float *last);

/* For granules that cannot be read. The queue is empty. */
void mp3_repeat_energies(const float *last, int granules, int lines, float *out);

#endif
