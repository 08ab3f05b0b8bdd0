/* A frame's energies as granules about as long as an MP3's, with lines about 21 Hz wide.
 *
 * A frame stands for the middle half of its window, where its eight short windows lie. That time
 * is split into equal granules. Each takes the short windows that lie in it, and any long one. */
#ifndef AAC_GRANULES_H
#define AAC_GRANULES_H

#include <stddef.h>

#include "energies.h"

enum { AAC_MAX_GRANULES = AAC_SHORT_WINDOWS };
#define AAC_LOUDEST 1e4f /* the energy of a line 40 dB over full scale */

typedef struct {
    int granules; /* in a frame */
    int merged;   /* lines of a long window that make one line of a granule */
    int lines;    /* of a granule */
    int bands[2]; /* the long and the short bands that those need */
} aac_layout;

void aac_plan_layout(const aac_rate *rate, int top_hertz, aac_layout *layout);

/* What the mean energy of one window's lines adds to each line of the granules that it lies in. */
float aac_line_scale(const aac_layout *layout, bool is_short);

/* Write float[granules][lines]. A frame too loud to be anything but damage is not `plausible`. */
void aac_write_granules(bool avx2, const aac_layout *layout, const aac_frame_energies *frame,
                        float *out, bool *plausible);

#endif
