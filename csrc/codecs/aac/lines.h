/* A frame's MDCT lines with their signs, all ready for the synthesis filterbank. */
#ifndef AAC_LINES_H
#define AAC_LINES_H

#include "channel.h"

enum { AAC_LINE_CHANNELS = 8 }; /* any more are left out */

/* Channels are in the order of the bitstream, and there are none in a damaged frame. */
typedef struct {
    int32_t channels;
    uint8_t sequence[AAC_LINE_CHANNELS], shape[AAC_LINE_CHANNELS];
    /* Window after window, on the standard's scale of 16-bit samples. Noise has its energy, but is
     * not random. */
    float lines[AAC_LINE_CHANNELS][AAC_LINES];
} aac_frame_lines;

/* Append an element whose `values` are quantised lines. `frame` starts as all zeros. */
void aac_add_lines(const aac_element *element, aac_frame_lines *frame);

#endif
