/* The energies or the lines of pairs with linbits, many pairs at a time. */
#ifndef MP3_LINBITS_H
#define MP3_LINBITS_H

#include <stdbool.h>
#include <stdint.h>

enum { MP3_LINBITS_SLACK = 8 }; /* pairs past the end that may be read and written */

/* `tails[i]` holds the bits up to the end of pair i, which are its linbits and signs, and `xy[i]` is
 * x << 4 | y from its code. Writes |value|^(8/3) of both, within 0.002%. */
void mp3_linbits_energies(bool avx2, const int32_t *tails, const uint8_t *xy, int linbits, int count,
                          float *energies);

/* The same for sign * |value|^(4/3), from the table `power43`. Each pair has its own number of linbits. */
void mp3_linbits_lines(bool avx2, const int32_t *tails, const uint8_t *xy, const int16_t *linbits,
                       int count, const float *power43, float *lines);

#endif
