/* Constants of ISO/IEC 14496-3. */
#ifndef AAC_STANDARD_H
#define AAC_STANDARD_H

#include <stdbool.h>
#include <stdint.h>

enum {
    AAC_LINES = 1024, /* of a long window, and the samples of a frame */
    AAC_SHORT_LINES = 128,
    AAC_SHORT_WINDOWS = 8,
    AAC_MAX_BANDS = 51,
    AAC_BAND_STEP = 4, /* lines: every band is a multiple of it */
    AAC_RATES = 13,
    AAC_SCALEFACTOR_CODES = 121,
    AAC_MAX_VALUE = 8191, /* of a quantised line */
    AAC_LOW_COMPLEXITY = 2, /* the audio object type that we read */
};

/* Books 1 to 11 hold Huffman codes. The others say what stands in place of a band's lines. */
enum {
    AAC_ZERO_BOOK = 0,
    AAC_ESCAPE_BOOK = 11,
    AAC_RESERVED_BOOK,
    AAC_NOISE_BOOK,
    AAC_OPPOSED_INTENSITY_BOOK,
    AAC_INTENSITY_BOOK,
};

/* A code's index, written in the book's base, gives `dimension` values, the first one first. */
typedef struct {
    const uint32_t *codes;
    int count, dimension, largest;
    bool has_signs; /* if not, a sign bit follows the code for each value but zero */
} aac_book;

/* The scalefactor bands of one window. */
typedef struct {
    const uint16_t *edges;
    int count, tns_count;
} aac_bands;

typedef struct {
    int hertz, lowest_hertz; /* the nominal rate, and the lowest that uses these bands */
    aac_bands long_bands, short_bands;
} aac_rate;

extern const aac_book aac_books[AAC_ESCAPE_BOOK + 1];
extern const uint32_t aac_scalefactor_codes[AAC_SCALEFACTOR_CODES];
extern const aac_rate aac_rates[AAC_RATES];

#endif
