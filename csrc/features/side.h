/* Side rows, as in rows.h, from an MP3's side information: one for each granule. */
#ifndef BS_SIDE_H
#define BS_SIDE_H

#include "codecs/mp3/side_info.h"
#include "rows.h"

/* A damaged granule repeats the row before it, so that it is no onset. `last` carries that row from
 * one call to the next. */
void bs_side_rows(const mp3_granule_info *granules, int count, uint8_t *last, uint8_t *rows);

#endif
