/* Frame sync: find the frames among tags and junk.
 *
 * Every decision rests on the bytes alone, never on where a chunk ends: where bytes are missing,
 * the answer is BS_NEED_BYTES. Tags are only recognised here; measuring them is the caller's job.
 */
#ifndef MP3_SYNC_H
#define MP3_SYNC_H

#include <stddef.h>

#include "codecs/framing.h"
#include "header.h"

/* All zero at the start of a stream, but for `eager`. */
typedef struct {
    /* Take a frame as soon as it is whole, and lock on as few bytes as will do. A frame that is cut
     * short then goes unnoticed, and takes the start of the next with it. */
    bool eager;
    int waited; /* if eager: bytes beyond the position that the latest search had to see */
    mp3_header header; /* of the latest frame found */
    bool locked;
    int free_size;       /* of a free-format frame, without padding */
    int64_t free_effort; /* bytes spent looking for free-format frames, less those earned */
    int64_t junk;        /* bytes skipped since the last frame or tag */
    bool junk_nonzero;
} mp3_sync;

/* Advance to the next frame or event. For BS_FRAME, `*length` is the bytes that are really there,
 * fewer than sync->header.size if the frame is cut, and the caller moves on by that much. */
bs_status mp3_find_frame(mp3_sync *sync, bs_input *input, int *length);

/* Parse the header at `data` if it continues the stream that `sync` has locked on. */
bool mp3_peek_header(const mp3_sync *sync, const uint8_t *data, size_t size, mp3_header *header);

#endif
