/* Look-up tables for the Huffman codes of lines and scalefactors. */
#ifndef AAC_HUFFMAN_H
#define AAC_HUFFMAN_H

#include "bits.h"
#include "standard.h"

enum {
    AAC_INDEX_BITS = 11,
    /* A code that is longer than the index starts with this many ones, and fits it without them. */
    AAC_LINE_ONES = 5,
    AAC_SCALEFACTOR_ONES = 8,
    /* An entry holds the bits to move on by, sign bits included, and above them the code's index.
     * The length takes six bits, which is what processors use of a shift count. */
    AAC_LENGTH_BITS = 6,
    AAC_LENGTH_MASK = (1 << AAC_LENGTH_BITS) - 1,
    AAC_SYMBOL_MASK = 511,
    AAC_UNUSUAL = 1 << 15, /* with a length, escapes follow; alone, the code is a long one */
    AAC_ESCAPE = 16,       /* the value of book 11 that stands for a larger one */
    AAC_MAX_ESCAPE_ONES = 8,
    AAC_MAX_STRIDE = 3, /* codes */
    AAC_MAX_BOOK_VALUES = 2 * 17 * 17,
};

typedef struct {
    uint16_t common[1 << AAC_INDEX_BITS], rare[1 << AAC_INDEX_BITS];
} aac_code_table;

/* A book's usual codes, in as few bytes as will do: each code waits for the length of the one
 * before, so these tables must stay in the nearest cache. */
typedef struct {
    uint8_t lengths[1 << AAC_INDEX_BITS]; /* 0 for a code that is long or has escapes */
    /* For passing over codes: the length of all that the index holds, and above it their number. */
    uint8_t strides[1 << AAC_INDEX_BITS];
    uint8_t places[1 << AAC_INDEX_BITS]; /* in `energies`, counted in codes */
    float energies[AAC_MAX_BOOK_VALUES];
} aac_quick_table;

/* A book's symbols as lines. */
typedef struct {
    float lines[AAC_MAX_BOOK_VALUES];        /* sign * |value|^(4/3), before any sign bits */
    uint8_t signed_by_bits[AAC_MAX_BOOK_VALUES / 2]; /* bit i is set if value i has a sign bit */
} aac_line_table;

typedef struct {
    aac_code_table books[AAC_ESCAPE_BOOK + 1], scalefactors;
    aac_quick_table quick[AAC_ESCAPE_BOOK + 1];
    aac_line_table lines[AAC_ESCAPE_BOOK + 1];
    float signs[16][16][4]; /* 1 or -1, by `signed_by_bits` and a code's last four bits */
    float energies[AAC_MAX_VALUE + 1]; /* of each magnitude: its power of 8/3 */
    uint16_t places[AAC_ESCAPE_BOOK + 1][AAC_MAX_BOOK_VALUES / 2]; /* of each symbol */
    uint8_t leading_ones[1 << AAC_MAX_ESCAPE_ONES];
    uint8_t escapes[17 * 17]; /* of book 11: bit 0 if the first value has one, bit 1 the second */
} aac_huffman;

void aac_init_huffman(aac_huffman *huffman);

/* The values that a symbol stands for, before any sign bits and escapes. */
void aac_symbol_values(const aac_book *book, int symbol, int values[4]);

BS_INLINE unsigned aac_common_entry(const aac_code_table *table, uint64_t word) {
    return table->common[word >> (64 - AAC_INDEX_BITS)];
}

/* The entry of the code at the top of `word`. */
BS_INLINE unsigned aac_entry(const aac_code_table *table, int ones, uint64_t word) {
    unsigned entry = aac_common_entry(table, word);
    if (BS_RARE(entry == AAC_UNUSUAL)) return table->rare[word << ones >> (64 - AAC_INDEX_BITS)];
    return entry;
}

BS_INLINE int aac_symbol(unsigned entry) { return entry >> AAC_LENGTH_BITS & AAC_SYMBOL_MASK; }

#endif
