#include "repack.h"

#include <string.h>

enum { MAX_CHANNEL_BYTES = 512 }; /* part2_3_length has 12 bits */

int mp3_repacked_size(const mp3_header *header) {
    int side_bytes = header->main_start - header->side_start;
    return MP3_HEADER_BYTES + side_bytes + (2 - header->lsf) * header->channels * MAX_CHANNEL_BYTES;
}

static void clear_bits(uint8_t *bytes, int position, int count) {
    for (int i = position; i < position + count; i++) bytes[i >> 3] &= (uint8_t) ~(0x80 >> (i & 7));
}

void mp3_repack(const mp3_header *header, const uint8_t *frame, const mp3_side_info *side,
                const uint8_t *main_data, uint8_t *out) {
    memset(out, 0, (size_t)mp3_repacked_size(header));
    out[0] = 0xFF;
    out[1] = header->bytes[1] | 1;    /* no CRC */
    out[2] = header->bytes[2] & 0x0C; /* free format, no padding */
    out[3] = header->bytes[3] & 0xF0;
    if (!side) return;

    uint8_t *side_out = out + MP3_HEADER_BYTES;
    int side_bytes = header->main_start - header->side_start;
    memcpy(side_out, frame + header->side_start, (size_t)side_bytes);
    memcpy(side_out + side_bytes, main_data, (size_t)(side->main_data_bits + 7) / 8);
    clear_bits(side_out, 0, header->lsf ? 8 : 9); /* main_data_begin */

    /* Decoders disagree on an empty channel whose other fields are set. */
    int width = header->lsf ? 63 : 59, count = (2 - header->lsf) * header->channels;
    for (int i = 0; i < count; i++)
        if (!side->granule[i / header->channels][i % header->channels].part2_3_length) {
            int position = 8 * side_bytes - (count - i) * width;
            clear_bits(side_out, position + 12, 9);                   /* big_values */
            clear_bits(side_out, position + 29, header->lsf ? 9 : 4); /* scalefac_compress */
        }
}
