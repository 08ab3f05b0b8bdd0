/* Layers I and II are decoded by others, who complain aloud of a frame that overruns its size. */
#ifndef MP3_LOWER_LAYERS_H
#define MP3_LOWER_LAYERS_H

#include "header.h"

/* Copy a whole frame whose allocation is legal and fits in it. Otherwise, and if `frame` is NULL,
 * write a silent one and return false. */
bool mp3_copy_lower_frame(const mp3_header *header, const uint8_t *frame, uint8_t *out);

#endif
