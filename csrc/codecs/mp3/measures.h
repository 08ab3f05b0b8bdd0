/* A granule's side information as the measures of a side row. */
#ifndef MP3_MEASURES_H
#define MP3_MEASURES_H

#include "core/side_row.h"
#include "side_info.h"

/* `info` is that of both channels. Fills BS_SIDE_ROW bytes. */
void mp3_measure_granule(const mp3_header *header, const mp3_channel_info *info, uint8_t *row);

#endif
