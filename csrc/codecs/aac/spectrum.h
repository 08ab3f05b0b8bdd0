/* spectral_data: the Huffman codes of a channel's lines, into its `values`.
 *
 * Noise bands are filled with ones. The bands of the other books without codes are left as they
 * are. Any bits are valid codes, so only `aac_overrun` tells of damage. */
#ifndef AAC_SPECTRUM_H
#define AAC_SPECTRUM_H

#include "channel.h"
#include "huffman.h"

/* Energies, for the first `bands` bands. The codes of the rest are only passed over. */
void aac_read_energies(bool avx2, aac_bits *bits, const aac_huffman *huffman, int bands,
                       aac_channel *channel);

/* Lines as sign * |value|^(4/3), for the first `bands` bands; bands without codes are filled too.
 * Unless `to_end` is set, reading stops after the last of those lines. */
void aac_read_low_lines(bool avx2, aac_bits *bits, const aac_huffman *huffman, int bands, bool to_end,
                        aac_channel *channel);

/* Quantised lines with their signs, for all bands. Several times slower. */
void aac_read_quantised(aac_bits *bits, const aac_huffman *huffman, aac_channel *channel);

#endif
