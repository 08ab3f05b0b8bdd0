/* scale_factor_data: each band's gain, noise energy or intensity position. */
#ifndef AAC_SCALEFACTORS_H
#define AAC_SCALEFACTORS_H

#include "channel.h"
#include "huffman.h"

enum { AAC_GAIN_STEPS = 256, AAC_NO_DIFFERENCE = AAC_SCALEFACTOR_CODES / 2 };

void aac_init_gains(float gains[AAC_GAIN_STEPS]);

/* Fills in the channel's `gains`. */
bool aac_read_scalefactors(aac_bits *bits, const aac_huffman *huffman, const float *gains,
                           int global_gain, aac_channel *channel);

/* One code: the difference from the scalefactor before. */
BS_INLINE int aac_read_difference(aac_bits *bits, const aac_huffman *huffman) {
    uint64_t word = aac_peek(bits->data, bits->position);
    unsigned entry = aac_entry(&huffman->scalefactors, AAC_SCALEFACTOR_ONES, word);
    bits->position += entry & AAC_LENGTH_MASK;
    return aac_symbol(entry) - AAC_NO_DIFFERENCE;
}

#endif
