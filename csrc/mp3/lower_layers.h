/* Layers I and II are decoded by others, who complain aloud of a frame that overruns its size. */
#ifndef MP3_LOWER_LAYERS_H
#define MP3_LOWER_LAYERS_H

#include "header.h"

/* Whether the bits that a whole frame allocates are legal and fit in it. */
bool mp3_allocation_fits(const mp3_header *header, const uint8_t *frame);

#endif
