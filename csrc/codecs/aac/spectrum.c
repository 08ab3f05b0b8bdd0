#include "spectrum.h"

#include <math.h>
#include <string.h>

enum { STEP = AAC_BAND_STEP, WHOLE_BITS = 56 };

/* Where the first window of each group lies in `values`. */
BS_INLINE void find_groups(const aac_windows *windows, int starts[AAC_SHORT_WINDOWS]) {
    for (int group = 0, start = 0; group < windows->groups; group++) {
        starts[group] = start;
        start += windows->group_windows[group] * AAC_SHORT_LINES;
    }
}

BS_INLINE void fill_ones(float *values, const float *end) {
    static const float ones[STEP] = {1, 1, 1, 1};
    for (; values < end; values += STEP) memcpy(values, ones, sizeof ones);
}

/* The value of the escape at the top of `word`: n ones, a zero, and its lower n + 4 bits. */
BS_INLINE unsigned escape_value(const aac_huffman *huffman, uint64_t word, unsigned *length) {
    unsigned ones = huffman->leading_ones[word >> (64 - AAC_MAX_ESCAPE_ONES)];
    *length = 2 * ones + 5;
    return (unsigned)((word << ones | (uint64_t)1 << 63) >> (59 - ones));
}

/* Read the escapes after a pair, and return their length. Which of the two values have one is too
 * hard to predict for a branch, so both cases are worked out and one is kept. */
BS_INLINE unsigned read_escapes(const aac_huffman *huffman, int symbol, uint64_t word, float *out) {
    unsigned which = huffman->escapes[symbol], first, second;
    unsigned value = escape_value(huffman, word, &first);
    unsigned next = escape_value(huffman, word << first, &second);
    unsigned both = which == 3;
    out[which != 1] = huffman->energies[next];
    out[which == 2] = huffman->energies[value];
    return first + (second & -both);
}

/* One code has to wait for the one before it, for a shift, a load and a shift. Nothing else may
 * add to that wait: `word` keeps enough bits to begin the next look-up, and `whole`, which has at
 * least WHOLE_BITS, is topped up from bytes that were fetched a step earlier. */
typedef struct {
    const uint8_t *data;
    size_t position;
    uint64_t word, whole;
} cursor;

BS_INLINE void move_to(cursor *c, size_t position) {
    c->position = position;
    c->word = c->whole = aac_peek(c->data, position);
}

/* Two look-ups in `table`, whose entries have a length in their low bits. An entry of 0 does not
 * move on, and so is found again by the second look-up. */
BS_INLINE void look_up_two(cursor *c, const uint8_t *table, size_t indices[2], unsigned entries[2]) {
    uint64_t ahead = aac_peek(c->data + WHOLE_BITS / 8, c->position);
    entries[0] = table[indices[0] = c->word >> (64 - AAC_INDEX_BITS)];
    uint64_t rest = c->whole << (entries[0] & AAC_LENGTH_MASK);
    entries[1] = table[indices[1] = rest >> (64 - AAC_INDEX_BITS)];
    unsigned used = (entries[0] + entries[1]) & AAC_LENGTH_MASK;
    c->word = rest << (entries[1] & AAC_LENGTH_MASK);
    c->whole = c->word | ahead >> (WHOLE_BITS - used);
    c->position += used;
}

BS_INLINE void put_energies(const aac_quick_table *quick, size_t place, size_t dimension, float *out) {
    memcpy(out, quick->energies + place * dimension, dimension * sizeof(float));
}

/* One code of any kind. */
BS_INLINE void read_any(cursor *c, const aac_huffman *huffman, int book, size_t dimension, float *out) {
    uint64_t word = c->whole;
    unsigned entry = aac_entry(&huffman->books[book], AAC_LINE_ONES, word);
    unsigned length = entry & AAC_LENGTH_MASK;
    int symbol = aac_symbol(entry);
    put_energies(&huffman->quick[book], huffman->places[book][symbol], dimension, out);
    if (entry & AAC_UNUSUAL) length += read_escapes(huffman, symbol, word << length, out);
    move_to(c, c->position + length);
}

BS_INLINE void read_run(cursor *c, const aac_huffman *huffman, int book, size_t dimension,
                        float *out, float *end) {
    const aac_quick_table *quick = &huffman->quick[book];
    const float *last = end - (out < end ? dimension : 0);
    while (out < end) {
        for (; out < last; out += 2 * dimension) {
            size_t indices[2];
            unsigned lengths[2];
            look_up_two(c, quick->lengths, indices, lengths);
            put_energies(quick, quick->places[indices[0]], dimension, out);
            put_energies(quick, quick->places[indices[1]], dimension, out + dimension);
            if (BS_RARE(!lengths[1])) {
                out += lengths[0] ? dimension : 0;
                break;
            }
        }
        if (out == end) return;
        read_any(c, huffman, book, dimension, out);
        out += dimension;
    }
}

/* Pass over codes several at a time, and return the few that are left. */
BS_INLINE ptrdiff_t skip_most(cursor *c, const aac_huffman *huffman, int book, ptrdiff_t count) {
    while (count >= 2 * AAC_MAX_STRIDE) {
        size_t indices[2];
        unsigned strides[2];
        look_up_two(c, huffman->quick[book].strides, indices, strides);
        count -= (strides[0] >> AAC_LENGTH_BITS) + (strides[1] >> AAC_LENGTH_BITS);
        if (BS_RARE(!strides[1])) {
            float unused[STEP];
            read_any(c, huffman, book, 2, unused);
            count--;
        }
    }
    return count;
}

BS_INLINE void read_section(cursor *c, const aac_huffman *huffman, int book, size_t dimension,
                            float *out, int wanted, int unwanted) {
    read_run(c, huffman, book, dimension, out, out + wanted);
    if (!unwanted) return;
    ptrdiff_t left = skip_most(c, huffman, book, unwanted / (int)dimension);
    read_run(c, huffman, book, dimension, out + wanted, out + wanted + left * (int)dimension);
}

BS_INLINE void aac_read_energies_body(aac_bits *bits, const aac_huffman *huffman, int bands,
                                      aac_channel *channel) {
    const uint16_t *edges = channel->windows.bands->edges;
    cursor c = {.data = bits->data};
    move_to(&c, bits->position);
    int starts[AAC_SHORT_WINDOWS];
    find_groups(&channel->windows, starts);
    for (int i = 0; i < channel->section_count; i++) {
        aac_section section = channel->sections[i];
        int windows = channel->windows.group_windows[section.group], book = section.book;
        int middle = BS_MIN(BS_MAX(bands, section.first), section.stop);
        int wanted = (edges[middle] - edges[section.first]) * windows;
        int unwanted = (edges[section.stop] - edges[middle]) * windows;
        float *out = &channel->values[starts[section.group] + edges[section.first] * windows];
        if (book == AAC_NOISE_BOOK) fill_ones(out, out + wanted);
        if (book == AAC_ZERO_BOOK || book > AAC_ESCAPE_BOOK) continue;
        if (aac_books[book].dimension == 4) read_section(&c, huffman, book, 4, out, wanted, unwanted);
        else read_section(&c, huffman, book, 2, out, wanted, unwanted);
    }
    bits->position = c.position;
}

BS_DISPATCH(aac_read_energies,
            (aac_bits * bits, const aac_huffman *huffman, int bands, aac_channel *channel),
            (bits, huffman, bands, channel))

BS_INLINE void read_lines(cursor *c, const aac_huffman *huffman, int book, size_t dimension,
                          float *restrict out, const float *end) {
    const aac_line_table *table = &huffman->lines[book];
    while (out < end) {
        uint64_t word = c->whole;
        unsigned entry = aac_entry(&huffman->books[book], AAC_LINE_ONES, c->word);
        unsigned length = entry & AAC_LENGTH_MASK;
        size_t symbol = (size_t)aac_symbol(entry);
        const float *signs = huffman->signs[table->signed_by_bits[symbol]][word >> (64 - length) & 15];
        float lines[STEP];
        memcpy(lines, table->lines + symbol * dimension, dimension * sizeof(float));
        if (dimension == 2 && entry & AAC_UNUSUAL) {
            float energies[2] = {lines[0] * lines[0], lines[1] * lines[1]};
            length += read_escapes(huffman, (int)symbol, word << length, energies);
            for (int i = 0; i < 2; i++) lines[i] = sqrtf(energies[i]);
            move_to(c, c->position + length);
        } else {
            c->word = word << length;
            c->whole = aac_peek(c->data, c->position += length);
        }
        for (size_t i = 0; i < dimension; i++) *out++ = lines[i] * signs[i];
    }
}

/* Noise gets signs that change with the position, since equal lines would add up to a click. */
BS_INLINE void fill_noise(size_t position, float *out, int count) {
    uint32_t random = (uint32_t)position;
    for (int k = 0; k < count; k++) {
        random = random * 1664525u + 1013904223u;
        out[k] = random >> 31 ? -1 : 1;
    }
}

BS_INLINE void aac_read_low_lines_body(aac_bits *bits, const aac_huffman *huffman, int bands,
                                       bool to_end, aac_channel *channel) {
    const uint16_t *edges = channel->windows.bands->edges;
    cursor c = {.data = bits->data};
    move_to(&c, bits->position);
    int starts[AAC_SHORT_WINDOWS];
    find_groups(&channel->windows, starts);
    for (int i = 0; i < channel->section_count; i++) {
        aac_section section = channel->sections[i];
        int windows = channel->windows.group_windows[section.group], book = section.book;
        int middle = BS_MIN(BS_MAX(bands, section.first), section.stop);
        int wanted = (edges[middle] - edges[section.first]) * windows;
        int unwanted = (edges[section.stop] - edges[middle]) * windows;
        if (!to_end && section.group == channel->windows.groups - 1) {
            if (!wanted) break;
            unwanted = 0;
        }
        float *out = &channel->values[starts[section.group] + edges[section.first] * windows];
        if (book == AAC_NOISE_BOOK) {
            fill_noise(c.position, out, wanted);
        } else if (book == AAC_ZERO_BOOK || book > AAC_ESCAPE_BOOK) {
            memset(out, 0, (size_t)wanted * sizeof(float));
        } else if (aac_books[book].dimension == 4) {
            read_lines(&c, huffman, book, 4, out, out + wanted);
            read_section(&c, huffman, book, 4, out + wanted, 0, unwanted);
        } else {
            read_lines(&c, huffman, book, 2, out, out + wanted);
            read_section(&c, huffman, book, 2, out + wanted, 0, unwanted);
        }
    }
    bits->position = c.position;
}

BS_DISPATCH(aac_read_low_lines,
            (aac_bits * bits, const aac_huffman *huffman, int bands, bool to_end, aac_channel *channel),
            (bits, huffman, bands, to_end, channel))

static void read_signed(aac_bits *bits, const aac_huffman *huffman, int number, float *out) {
    const aac_book *book = &aac_books[number];
    uint64_t word = aac_peek(bits->data, bits->position);
    unsigned entry = aac_entry(&huffman->books[number], AAC_LINE_ONES, word);
    unsigned length = entry & AAC_LENGTH_MASK;
    int values[4];
    aac_symbol_values(book, aac_symbol(entry), values);
    uint64_t signs = word >> (64 - length); /* the last value's is lowest */
    for (int i = book->dimension - 1; i >= 0; i--) {
        bool has_sign_bit = values[i] && !book->has_signs;
        out[i] = has_sign_bit && signs & 1 ? -1 : 1;
        signs >>= has_sign_bit;
    }
    for (int i = 0; i < book->dimension; i++) {
        unsigned more = 0;
        if (values[i] == AAC_ESCAPE) values[i] = (int)escape_value(huffman, word << length, &more);
        length += more;
        out[i] *= (float)values[i];
    }
    bits->position += length;
}

void aac_read_quantised(aac_bits *bits, const aac_huffman *huffman, aac_channel *channel) {
    const uint16_t *edges = channel->windows.bands->edges;
    int starts[AAC_SHORT_WINDOWS];
    find_groups(&channel->windows, starts);
    for (int i = 0; i < channel->section_count; i++) {
        aac_section section = channel->sections[i];
        int windows = channel->windows.group_windows[section.group];
        float *group = channel->values + starts[section.group];
        float *out = group + edges[section.first] * windows;
        float *end = group + edges[section.stop] * windows;
        if (section.book == AAC_NOISE_BOOK) fill_ones(out, end);
        if (section.book == AAC_ZERO_BOOK || section.book > AAC_ESCAPE_BOOK) continue;
        for (; out < end; out += aac_books[section.book].dimension)
            read_signed(bits, huffman, section.book, out);
    }
}
