#include "header.h"

#include <string.h>

#include "standard.h"

bool mp3_parse_header(const uint8_t *bytes, mp3_header *header) {
    if (bytes[0] != 0xFF || bytes[1] < 0xE0) return false;
    int id = bytes[1] >> 3 & 3, layer = 4 - (bytes[1] >> 1 & 3);
    int bitrate_index = bytes[2] >> 4, frequency = bytes[2] >> 2 & 3;
    /* Reserved emphasis is let through: it is in real files, and players ignore it. */
    if (id == 1 || layer == 4 || bitrate_index == 15 || frequency == 3) return false;
    if (layer != 3 && (id == 0 || bitrate_index == 0)) return false;

    int lsf = id != 3, mode = bytes[3] >> 6, mono = mode == MP3_MONO;
    memcpy(header->bytes, bytes, MP3_HEADER_BYTES);
    header->layer = layer;
    header->lsf = lsf;
    header->rate_index = frequency + (id == 3 ? 0 : id == 2 ? 3 : 6);
    header->bitrate = mp3_bitrates[lsf][layer - 1][bitrate_index];
    header->mode = mode;
    header->joint = mode == MP3_JOINT_STEREO ? bytes[3] >> 4 & 3 : 0;
    header->channels = 2 - mono;
    header->samples = layer == 1 ? 384 : layer == 3 && lsf ? 576 : 1152;
    header->side_start = MP3_HEADER_BYTES + (bytes[1] & 1 ? 0 : 2);
    header->main_start = header->side_start + (lsf ? (mono ? 9 : 17) : (mono ? 17 : 32));

    int size = header->samples * 125 * header->bitrate / mp3_sample_rates[header->rate_index];
    if (layer == 1) size &= ~3; /* Layer I counts in slots of four bytes */
    header->padding = (bytes[2] >> 1 & 1) * (layer == 1 ? 4 : 1);
    header->size = size ? size + header->padding : 0;
    return true;
}

bool mp3_same_stream(const mp3_header *a, const mp3_header *b) {
    return a->layer == b->layer && a->rate_index == b->rate_index && !a->bitrate == !b->bitrate;
}
