#include "side_info.h"

#include <string.h>

#include "bits.h"
#include "standard.h"

BS_INLINE bool parse_channel(const uint8_t *frame, size_t position, int lsf,
                             mp3_channel_info *info) {
    uint64_t word = mp3_peek(frame, position);
    info->part2_3_length = (uint16_t)mp3_take(&word, 12);
    info->big_values = (uint16_t)mp3_take(&word, 9);
    info->global_gain = (uint8_t)mp3_take(&word, 8);
    info->scalefac_compress = (uint16_t)mp3_take(&word, lsf ? 9 : 4);

    word = mp3_peek(frame, position + (lsf ? 38 : 33));
    bool window_switching = mp3_take(&word, 1);
    if (window_switching) {
        info->block_type = (uint8_t)mp3_take(&word, 2);
        info->mixed_block_flag = (uint8_t)mp3_take(&word, 1);
        for (int i = 0; i < 2; i++) info->table_select[i] = (uint8_t)mp3_take(&word, 5);
        for (int i = 0; i < 3; i++) info->subblock_gain[i] = (uint8_t)mp3_take(&word, 3);
        bool all_short = info->block_type == MP3_SHORT_BLOCK && !info->mixed_block_flag;
        info->region0_count = all_short ? 8 : 7;
        info->region1_count = 36;
    } else {
        for (int i = 0; i < 3; i++) info->table_select[i] = (uint8_t)mp3_take(&word, 5);
        info->region0_count = (uint8_t)mp3_take(&word, 4);
        info->region1_count = (uint8_t)mp3_take(&word, 3);
    }
    if (!lsf) info->preflag = (uint8_t)mp3_take(&word, 1);
    info->scalefac_scale = (uint8_t)mp3_take(&word, 1);
    info->count1table_select = (uint8_t)mp3_take(&word, 1);
    return info->big_values <= MP3_LINES / 2 && !(window_switching && !info->block_type);
}

BS_INLINE bool parse_fields(const uint8_t *frame, const mp3_header *header, int lsf,
                            mp3_side_info *side) {
    int channels = header->channels;
    size_t position = (size_t)header->side_start * 8;
    uint64_t word = mp3_peek(frame, position);
    side->main_data_begin = (int)mp3_take(&word, lsf ? 8 : 9);
    unsigned private_bits = lsf ? (unsigned)channels : channels == 1 ? 5 : 3;
    word <<= private_bits;
    position += private_bits + (lsf ? 8 : 9 + 4 * (unsigned)channels);
    for (int ch = 0; !lsf && ch < channels; ch++) side->scfsi[ch] = (uint8_t)mp3_take(&word, 4);

    bool possible = true;
    for (int gr = 0; gr < 2 - lsf; gr++) {
        for (int ch = 0; ch < channels; ch++, position += lsf ? 63 : 59) {
            mp3_channel_info *info = &side->granule[gr][ch];
            possible &= parse_channel(frame, position, lsf, info);
            side->main_data_bits += info->part2_3_length;
            if (lsf && !(ch && header->joint & MP3_INTENSITY))
                info->preflag = info->scalefac_compress >= 500;
        }
    }
    return possible;
}

bool mp3_parse_side_info(const uint8_t *frame, size_t available, const mp3_header *header,
                         mp3_side_info *side) {
    uint8_t padded[48];
    if (available < sizeof padded) {
        memset(padded, 0, sizeof padded);
        frame = memcpy(padded, frame, available);
    }
    static const mp3_side_info empty;
    *side = empty;
    bool possible =
        header->lsf ? parse_fields(frame, header, 1, side) : parse_fields(frame, header, 0, side);
    int size = header->size ? header->size : MP3_MAX_FRAME_BYTES;
    return possible &&
           side->main_data_bits <= 8 * (side->main_data_begin + size - header->main_start);
}
