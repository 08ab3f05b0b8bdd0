#include "linbits.h"

#include <string.h>

#include "huffman.h"

/* Less a third of a float's bits, this gives the bits of its reciprocal cube root within 3.5%. */
enum { INVERSE_CUBE_ROOT_BITS = 0x54A21D2A };

#define BS_KERNEL "codecs/mp3/linbits_kernel.h"
#include "simd/each_target.h"

BS_DISPATCH_VECTOR(mp3_linbits_energies,
                   (const int32_t *tails, const uint8_t *xy, int linbits, int count, float *energies),
                   (tails, xy, linbits, count, energies))
BS_DISPATCH_VECTOR(mp3_linbits_lines,
                   (const int32_t *tails, const uint8_t *xy, const int16_t *linbits, int count,
                    const float *power43, float *lines),
                   (tails, xy, linbits, count, power43, lines))
