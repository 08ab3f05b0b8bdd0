#include "measures.h"

#include <string.h>

#include "simd/compiler.h"
#include "standard.h"

/* 16/3 * log2(2 * the largest value that each table_select can code), in steps of global_gain. */
static const uint8_t table_levels[32] = {
    0,  5,  11, 11, 0,  14, 14, 18, 18, 18, 20, 20, 20, 26, 0,  26,
    27, 28, 29, 32, 39, 48, 59, 75, 32, 35, 39, 43, 48, 54, 64, 75,
};

BS_INLINE uint8_t to_byte(int value) { return (uint8_t)BS_MIN(BS_MAX(value, 0), 255); }

/* About 32 * log2(1 + bits / 32), from the bits of a float. */
BS_INLINE uint8_t log_bits(int bits) {
    float value = (float)(bits + 32);
    int32_t pattern;
    memcpy(&pattern, &value, sizeof pattern);
    return (uint8_t)((pattern >> 18) - 32 * (127 + 5));
}

/* Of the channel's largest line, in steps of global_gain. */
BS_INLINE int level(const mp3_channel_info *info) {
    int table = BS_MAX(table_levels[info->table_select[0]], table_levels[info->table_select[1]]);
    return info->part2_3_length ? info->global_gain + table : 0;
}

BS_INLINE void measure(const mp3_channel_info *info, int lsf, uint8_t *restrict out) {
    if (!info->part2_3_length) {
        memset(out, 0, BS_CHANNEL_MEASURES);
        return;
    }
    int low = table_levels[info->table_select[0]], middle = table_levels[info->table_select[1]];
    /* Switched windows have two regions only. */
    int high = info->block_type ? middle : table_levels[info->table_select[2]];
    int gain = info->global_gain, packed = info->scalefac_compress;
    int slen = lsf ? (packed < 400 ? packed / 80 + packed / 16 % 5 : 3)
                   : mp3_slen1[packed] + mp3_slen2[packed];
    out[0] = log_bits(info->part2_3_length);
    out[1] = (uint8_t)(info->big_values * 7 / 8);
    out[2] = (uint8_t)gain;
    out[3] = to_byte(gain + low - 40);
    out[4] = to_byte(gain + middle - 40);
    out[5] = to_byte(gain + high - 40);
    out[6] = (uint8_t)(2 * low);
    out[7] = (uint8_t)(4 * (slen + 2 * info->scalefac_scale + info->preflag));
}

void mp3_measure_granule(const mp3_header *header, const mp3_channel_info *info,
                         uint8_t *restrict row) {
    /* The music is in the second channel when the left is dead or the two are out of phase.
     * The first is then empty, or holds rounding noise some 40 dB down. */
    int first = level(&info[0]), second = level(&info[1]);
    int swap = info[1].part2_3_length > 6 * info[0].part2_3_length || second > first + 24;
    const mp3_channel_info *lead = &info[swap], *other = &info[!swap];
    measure(lead, header->lsf, row);
    measure(other, header->lsf, row + BS_CHANNEL_MEASURES);

    uint8_t *flags = row + BS_SIDE_MEASURES;
    bool is_short = lead->block_type == MP3_SHORT_BLOCK;
    flags[0] = (uint8_t)(128 * is_short);
    flags[1] = (uint8_t)(128 * (lead->block_type == MP3_START_BLOCK));
    flags[2] = (uint8_t)(128 * (other->block_type == MP3_SHORT_BLOCK));
    flags[3] = (uint8_t)(64 * !!(header->joint & MP3_MID_SIDE));
    flags[4] = (uint8_t)(64 + 9 * (lead->subblock_gain[0] - lead->subblock_gain[2]));
    flags[5] = (uint8_t)(lead->block_type ? 0 : 4 * (lead->region0_count + lead->region1_count));
    flags[6] = row[0] / 2; /* unlike the measure, this one is not normalised */
    flags[7] = to_byte(2 * (BS_MAX(first, second) - 120));
}
