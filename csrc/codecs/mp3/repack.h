/* Rewrite frames so that any decoder plays them alike, and silently.
 *
 * A repacked Layer III frame is free format, of one size, and holds its own main data: it needs no
 * reservoir, and a run of them has a length that a decoder can tell exactly from its size.
 */
#ifndef MP3_REPACK_H
#define MP3_REPACK_H

#include "side_info.h"

int mp3_repacked_size(const mp3_header *header);

/* `side` is NULL for a damaged frame, which becomes a silent one. */
void mp3_repack(const mp3_header *header, const uint8_t *frame, const mp3_side_info *side,
                const uint8_t *main_data, uint8_t *out);

#endif
