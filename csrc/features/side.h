/* Side-information features: one row of bytes per granule, made without any main data.
 *
 * A row holds eight measures of the leading channel, the same of the other, seven flags, and a
 * level in steps of 0.75 dB that is 0 for digital silence.
 */
#ifndef BS_SIDE_H
#define BS_SIDE_H

#include "../mp3/side_info.h"

enum { BS_CHANNEL_MEASURES = 8, BS_SIDE_MEASURES = 16, BS_SIDE_ROW = 24 };

void bs_side_row(const mp3_header *header, const mp3_channel_info info[2], uint8_t *row);

#endif
