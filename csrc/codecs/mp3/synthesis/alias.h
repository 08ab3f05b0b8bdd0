/* Alias reduction: after it, each subband's lines are a transform of their own. */
#ifndef MP3_ALIAS_H
#define MP3_ALIAS_H

#include <stdbool.h>
#include <stdint.h>

enum { MP3_SUBBANDS = 32, MP3_SUBBAND_LINES = 18 };
enum { MP3_MIXED_SUBBANDS = 2 }; /* the lowest ones, which have normal windows in a mixed block */

/* Works in place on the lowest `subbands` of one channel of one granule, and writes the block type
 * of each to `types`. */
void mp3_reduce_aliases(bool avx2, float *lines, int subbands, int block_type, bool mixed,
                        uint8_t *types);

#endif
