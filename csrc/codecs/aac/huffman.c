#include "huffman.h"

#include <math.h>
#include <stdlib.h>

void aac_symbol_values(const aac_book *book, int symbol, int values[4]) {
    int offset = book->has_signs ? book->largest : 0, base = book->largest + offset + 1;
    for (int i = book->dimension - 1; i >= 0; i--, symbol /= base) values[i] = symbol % base - offset;
}

/* Enter a code at every index that starts with it. `entry` lacks the code's own length. */
static void enter(aac_code_table *table, int ones, uint32_t marked, int entry) {
    int length = 0;
    while (marked >> (length + 1)) length++;
    uint16_t *entries = table->common;
    entry += length;
    if (length > AAC_INDEX_BITS) {
        entries[(marked ^ 1u << length) >> (length - AAC_INDEX_BITS)] = AAC_UNUSUAL;
        entries = table->rare;
        length -= ones;
    }
    int spare = AAC_INDEX_BITS - length;
    entries += (marked & ((1u << length) - 1)) << spare;
    for (int i = 0; i < 1 << spare; i++) entries[i] = (uint16_t)entry;
}

static void init_book(aac_huffman *huffman, int number) {
    const aac_book *book = &aac_books[number];
    /* Symbols with escapes take the last places, so that a byte can name any of the others. */
    for (int symbol = 0, low = 0, high = book->count - 1; symbol < book->count; symbol++) {
        int values[4], entry = symbol << AAC_LENGTH_BITS, escapes = 0;
        aac_symbol_values(book, symbol, values);
        for (int i = 0; i < book->dimension; i++) {
            entry += values[i] && !book->has_signs;
            escapes |= (values[i] == AAC_ESCAPE) << i;
        }
        int place = huffman->places[number][symbol] = (uint16_t)(escapes ? high-- : low++);
        for (int i = 0; i < book->dimension; i++)
            huffman->quick[number].energies[place * book->dimension + i] =
                huffman->energies[abs(values[i])];
        for (int i = 0; i < book->dimension; i++) {
            aac_line_table *table = &huffman->lines[number];
            table->lines[symbol * book->dimension + i] = (float)(values[i] * cbrt(abs(values[i])));
            if (!i) table->signed_by_bits[symbol] = 0;
            if (values[i] && !book->has_signs) table->signed_by_bits[symbol] |= (uint8_t)(1 << i);
        }
        if (number == AAC_ESCAPE_BOOK) huffman->escapes[symbol] = (uint8_t)escapes;
        enter(&huffman->books[number], AAC_LINE_ONES, book->codes[symbol],
              escapes ? entry | AAC_UNUSUAL : entry);
    }
}

static void init_quick(aac_huffman *huffman, int number) {
    enum { MASK = (1 << AAC_INDEX_BITS) - 1 };
    const uint16_t *entries = huffman->books[number].common;
    aac_quick_table *quick = &huffman->quick[number];
    for (int index = 0; index <= MASK; index++) {
        int length = 0, count = 0;
        for (; count < AAC_MAX_STRIDE && length < AAC_INDEX_BITS; count++) {
            unsigned entry = entries[index << length & MASK];
            uint32_t code = aac_books[number].codes[aac_symbol(entry)];
            /* The code must lie within the index, but its sign bits need not. */
            if (entry & AAC_UNUSUAL || code >> (AAC_INDEX_BITS - length + 1)) break;
            length += (int)(entry & AAC_LENGTH_MASK);
        }
        quick->strides[index] = (uint8_t)(count << AAC_LENGTH_BITS | length);
        quick->lengths[index] = count ? entries[index] & AAC_LENGTH_MASK : 0;
        quick->places[index] = (uint8_t)huffman->places[number][aac_symbol(entries[index])];
    }
}

/* The sign bit of the last value that has one is the lowest bit. */
static void init_signs(aac_huffman *huffman) {
    for (int which = 0; which < 16; which++)
        for (int last_bits = 0; last_bits < 16; last_bits++)
            for (int i = 3, bits = last_bits; i >= 0; bits >>= which >> i-- & 1)
                huffman->signs[which][last_bits][i] = which >> i & bits & 1 ? -1 : 1;
}

void aac_init_huffman(aac_huffman *huffman) {
    init_signs(huffman);
    for (int value = 0; value <= AAC_MAX_VALUE; value++)
        huffman->energies[value] = (float)pow(value, 8 / 3.0);
    for (int byte = 0; byte < 1 << AAC_MAX_ESCAPE_ONES; byte++) {
        uint8_t ones = 0;
        while (byte << ones & 0x80) ones++;
        huffman->leading_ones[byte] = ones;
    }
    for (int number = 1; number <= AAC_ESCAPE_BOOK; number++) {
        init_book(huffman, number);
        init_quick(huffman, number);
    }
    for (int symbol = 0; symbol < AAC_SCALEFACTOR_CODES; symbol++)
        enter(&huffman->scalefactors, AAC_SCALEFACTOR_ONES, aac_scalefactor_codes[symbol],
              symbol << AAC_LENGTH_BITS);
}
