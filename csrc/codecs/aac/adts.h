/* ADTS: the header before each frame of a bare stream, and sync among tags and junk.
 *
 * Every decision rests on the bytes alone, never on where a chunk ends: where bytes are missing,
 * the answer is BS_NEED_BYTES. Tags are only recognised here; measuring them is the caller's job.
 */
#ifndef AAC_ADTS_H
#define AAC_ADTS_H

#include "codecs/framing.h"

enum { AAC_HEADER_BYTES = 7, AAC_CRC_BYTES = 2, AAC_MAX_ADTS_BLOCKS = 4 };

typedef struct {
    int object_type, rate_index, channel_configuration;
    bool has_crc;
    int blocks; /* raw data blocks; each is a frame of its own to the rest of the reader */
    int size;   /* bytes, with the header */
} aac_header;

/* All zero at the start of a stream, but for `eager`. */
typedef struct {
    bool eager;        /* take a frame as soon as it is whole, without looking at the next */
    int waited;        /* bytes beyond the position that the latest lock had to see */
    aac_header header; /* of the latest frame found */
    bool locked;
    bool before_gap; /* no frame is seen to follow the latest */
    int64_t junk;    /* bytes skipped since the last frame or tag */
    bool junk_nonzero;
} aac_sync;

/* Where the first block starts: after the header, the other blocks' positions and a CRC. */
static inline int aac_payload_start(const aac_header *header) {
    return AAC_HEADER_BYTES + (header->has_crc ? AAC_CRC_BYTES * header->blocks : 0);
}

/* Advance to the next frame or event. For BS_FRAME, `*length` is the bytes that are really there,
 * fewer than sync->header.size if the frame is cut, and the caller moves on by that much. */
bs_status aac_find_frame(aac_sync *sync, bs_input *input, int *length);

#endif
