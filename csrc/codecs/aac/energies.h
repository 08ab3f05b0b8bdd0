/* The energy of each line over all channels, so that no stereo image can cancel the music.
 * It needs no signs: the energies of left and right add up to twice those of mid and side. */
#ifndef AAC_ENERGIES_H
#define AAC_ENERGIES_H

#include "channel.h"

/* Channels may differ in their windows, so a frame can have lines of both kinds. */
typedef struct {
    int channels;
    bool has[2];               /* long windows, short windows */
    float lines[2][AAC_LINES]; /* likewise, each only if it `has` them; window after window */
} aac_frame_energies;

/* Add an element whose `values` are energies, in its lowest `bands[0]` long bands or `bands[1]`
 * short ones. A frame starts with no `channels`, and `has` nothing. */
void aac_add_energies(bool avx2, const aac_element *element, const int *bands,
                      aac_frame_energies *frame);

#endif
