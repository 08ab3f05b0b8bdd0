/* A position in a frame's bits.
 *
 * Reads are not checked. The bytes are followed by AAC_PADDING_BYTES, and whoever reads in a loop
 * asks `aac_overrun` before that much can have gone by. */
#ifndef AAC_BITS_H
#define AAC_BITS_H

#include "codecs/mp3/bits.h"

/* The longest unchecked run is one channel's lines: 512 pairs of 56 bits. */
enum { AAC_PADDING_BYTES = 4096 };

typedef struct {
    const uint8_t *data;
    size_t position, end; /* in bits */
} aac_bits;

/* At least 57 bits, the first one topmost. */
BS_INLINE uint64_t aac_peek(const uint8_t *data, size_t position) {
    return mp3_peek(data, position);
}

/* Read 1 to 31 bits. */
BS_INLINE int aac_get(aac_bits *bits, int count) {
    uint64_t word = aac_peek(bits->data, bits->position);
    bits->position += (size_t)count;
    return (int)(word >> (64 - count));
}

BS_INLINE void aac_skip(aac_bits *bits, int count) { bits->position += (size_t)count; }
BS_INLINE void aac_align(aac_bits *bits) { bits->position = (bits->position + 7) & ~(size_t)7; }
BS_INLINE bool aac_overrun(const aac_bits *bits) { return bits->position > bits->end; }

#endif
