/* Layer III side information, with the standard's field names. */
#ifndef MP3_SIDE_INFO_H
#define MP3_SIDE_INFO_H

#include <stddef.h>

#include "header.h"

enum { MP3_NORMAL_BLOCK, MP3_START_BLOCK, MP3_SHORT_BLOCK, MP3_STOP_BLOCK };

/* One channel of one granule. beatscale/codecs/mp3/fields.py mirrors this layout. */
typedef struct {
    uint16_t part2_3_length, big_values, scalefac_compress;
    uint8_t global_gain, block_type, mixed_block_flag;
    uint8_t table_select[3], subblock_gain[3];
    uint8_t region0_count, region1_count;
    uint8_t preflag, scalefac_scale, count1table_select;
} mp3_channel_info;

/* A granule as the reader gives it out. What is unknown or absent is zero. */
typedef struct {
    mp3_channel_info channel[2];
    uint8_t intact; /* whether it could be read as deep as was asked */
    uint8_t lsf, joint, channels; /* as in its frame's header */
} mp3_granule_info;

enum { MP3_GRANULE_INFO_BYTES = sizeof(mp3_granule_info) };

typedef struct {
    int main_data_begin;
    int main_data_bits; /* the sum of every part2_3_length */
    uint8_t scfsi[2];
    mp3_channel_info granule[2][2]; /* [granule][channel]; absent channels are zero */
} mp3_side_info;

/* False if the fields are impossible. `available` is at least header->main_start. */
bool mp3_parse_side_info(const uint8_t *frame, size_t available, const mp3_header *header,
                         mp3_side_info *side);

#endif
