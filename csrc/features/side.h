/* Side-information features: one row of bytes per granule, made without any main data.
 *
 * A row holds eight measures of the leading channel, the same of the other, seven flags, and a
 * level in steps of 0.75 dB that is 0 for digital silence.
 */
#ifndef BS_SIDE_H
#define BS_SIDE_H

#include "codecs/mp3/side_info.h"

enum { BS_CHANNEL_MEASURES = 8, BS_SIDE_MEASURES = 16, BS_SIDE_ROW = 24 };

/* A damaged granule repeats the row before it, so that it is no onset. `last` carries that row from
 * one call to the next. */
void bs_side_rows(const mp3_granule_info *granules, int count, uint8_t *last, uint8_t *rows);

#endif
