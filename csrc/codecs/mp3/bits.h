/* Big-endian bit access. Reads touch 8 bytes from the position on, so buffers are padded. */
#ifndef MP3_BITS_H
#define MP3_BITS_H

#include <stddef.h>
#include <stdint.h>

#include "simd/compiler.h"

/* At least 57 bits from `position`, the first one topmost. Compilers make this one load. */
BS_INLINE uint64_t mp3_peek(const uint8_t *data, size_t position) {
    const uint8_t *p = data + (position >> 3);
    uint64_t word = (uint64_t)p[0] << 56 | (uint64_t)p[1] << 48 | (uint64_t)p[2] << 40 |
                    (uint64_t)p[3] << 32 | (uint64_t)p[4] << 24 | (uint64_t)p[5] << 16 |
                    (uint64_t)p[6] << 8 | (uint64_t)p[7];
    return word << (position & 7);
}

/* Take 0 to 32 bits off the top of `word`. */
BS_INLINE uint32_t mp3_take(uint64_t *word, unsigned count) {
    uint32_t value = (uint32_t)(*word >> 1 >> (63 - count));
    *word <<= count;
    return value;
}

#endif
