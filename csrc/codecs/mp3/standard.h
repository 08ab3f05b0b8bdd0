/* Constants of ISO/IEC 11172-3 and 13818-3. */
#ifndef MP3_STANDARD_H
#define MP3_STANDARD_H

#include <stdint.h>

enum { MP3_LINES = 576, MP3_RATES = 9, MP3_PAIR_BOOKS = 15 };

typedef struct {
    const uint32_t *codes; /* [x * size + y] */
    int size;
} mp3_code_book;

typedef struct {
    int8_t book; /* -1: every line of the region is zero */
    uint8_t linbits;
} mp3_table_choice;

extern const mp3_code_book mp3_pair_books[MP3_PAIR_BOOKS];
extern const mp3_table_choice mp3_table_select[32];
extern const uint8_t mp3_quad_codes[2][16]; /* [count1table_select][vwxy] */
extern const uint16_t mp3_sample_rates[MP3_RATES];
extern const uint16_t mp3_long_edges[MP3_RATES][23], mp3_short_edges[MP3_RATES][14];
extern const uint8_t mp3_pretab[22], mp3_slen1[16], mp3_slen2[16];
extern const uint8_t mp3_lsf_partitions[3][6][4]; /* [long, short, mixed][scheme] */
extern const uint16_t mp3_bitrates[2][3][15];     /* kbit/s, [lsf][layer - 1] */

#endif
