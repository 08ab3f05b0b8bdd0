#include "huffman.h"

#include <math.h>
#include <string.h>

static int code_length(uint32_t marked) {
    int length = 0;
    while (marked >>= 1) length++;
    return length;
}

/* Set every entry of a `bits`-wide table that the code `marked`, no longer than that, leads to. */
static void spread(mp3_code *table, int bits, uint32_t marked, mp3_code entry) {
    int spare = bits - code_length(marked);
    uint32_t first = (marked << spare) - (1u << bits);
    for (uint32_t i = 0; i < 1u << spare; i++) table[first + i] = entry;
}

static void init_book(mp3_huffman_tables *tables, int index, unsigned *used) {
    const mp3_code_book *book = &mp3_pair_books[index];
    bool has_linbits = index >= mp3_table_select[16].book;
    /* Longest first, so that a run is sized by the longest code in it. */
    for (int length = MP3_LONGEST_CODE; length > 0; length--) {
        for (int i = 0; i < book->size * book->size; i++) {
            uint32_t marked = book->codes[i];
            if (marked >> length != 1) continue;
            int x = i / book->size, y = i % book->size, extra = length - MP3_LOOKUP_BITS;
            mp3_code entry = {(uint8_t)(length + !!x + !!y), (uint8_t)(x << 4 | y)};
            uint32_t prefix = extra > 0 ? marked >> extra : marked << -extra;
            prefix -= 1u << MP3_LOOKUP_BITS;
            if (extra <= 0) {
                if (!has_linbits || (x < MP3_ESCAPE && y < MP3_ESCAPE))
                    spread(tables->fast[index], MP3_LOOKUP_BITS, marked, entry);
                for (uint32_t k = 0; k < 1u << -extra; k++)
                    tables->first[index][prefix + k].start = *used & 0xFFF;
                tables->second[(*used)++] = entry;
                continue;
            }
            if (!tables->first[index][prefix].bits) {
                tables->first[index][prefix].start = *used & 0xFFF;
                tables->first[index][prefix].bits = (unsigned)extra & 0xF;
                *used += 1u << extra;
            }
            uint32_t tail = 1u << extra | (marked & ((1u << extra) - 1));
            spread(tables->second + tables->first[index][prefix].start,
                   tables->first[index][prefix].bits, tail, entry);
        }
    }
}

/* Each value but 0 has a sign bit, and the last value's is the lowest of `bits`. */
static void sign_lines(const float *power43, const int *values, int count, int bits, float *lines) {
    for (int i = count - 1; i >= 0; i--) {
        lines[i] = values[i] && bits & 1 ? -power43[values[i]] : power43[values[i]];
        bits >>= values[i] != 0;
    }
}

void mp3_init_huffman(mp3_huffman_tables *tables) {
    memset(tables, 0, sizeof *tables);
    unsigned used = 0;
    for (int book = 0; book < MP3_PAIR_BOOKS; book++) init_book(tables, book, &used);
    for (int i = 0; i <= MP3_MAX_VALUE; i++) tables->power43[i] = (float)(i * cbrt(i));
    for (int xy = 0; xy < 256; xy++)
        for (int bits = 0; bits < 4; bits++)
            sign_lines(tables->power43, (int[]){xy >> 4, xy & 15}, 2, bits,
                       tables->pair_lines[xy][bits]);
    for (int vwxy = 0; vwxy < 16; vwxy++) {
        int values[4] = {vwxy >> 3, vwxy >> 2 & 1, vwxy >> 1 & 1, vwxy & 1};
        int signs = values[0] + values[1] + values[2] + values[3];
        for (int bits = 0; bits < 16; bits++)
            sign_lines(tables->power43, values, 4, bits, tables->quad_lines[vwxy][bits]);
        for (int table = 0; table < 2; table++) {
            uint32_t marked = mp3_quad_codes[table][vwxy];
            mp3_code entry = {(uint8_t)(code_length(marked) + signs), (uint8_t)vwxy};
            spread(tables->quads[table], MP3_LONGEST_QUAD_CODE, marked, entry);
        }
    }
}

/* False if the next pair is not one of the short ones. */
BS_INLINE bool take_short_pair(const mp3_huffman_tables *tables, const mp3_code *fast,
                               uint64_t *word, size_t *position, float **out) {
    const mp3_code *code = &fast[*word >> (64 - MP3_LOOKUP_BITS)];
    size_t length = code->length;
    if (BS_RARE(!length)) return false;
    memcpy(*out, tables->pair_lines[code->xy][*word >> (64 - length) & 3], 2 * sizeof(float));
    *word <<= length;
    *position += length;
    *out += 2;
    return true;
}

/* A short pair takes one look-up, and one load serves four of them, of at most 12 bits each. */
BS_INLINE size_t decode_pairs(const mp3_huffman_tables *tables, mp3_table_choice choice,
                              const uint8_t *data, size_t position, float *out, const float *stop) {
    const mp3_code *fast = tables->fast[choice.book];
    while (out < stop) {
        uint64_t word = mp3_peek(data, position);
        bool taken = take_short_pair(tables, fast, &word, &position, &out);
        if (stop - out >= 6)
            taken = taken && take_short_pair(tables, fast, &word, &position, &out) &&
                    take_short_pair(tables, fast, &word, &position, &out) &&
                    take_short_pair(tables, fast, &word, &position, &out);
        if (BS_RARE(!taken)) {
            position = mp3_decode_pair(tables, choice, data, position, out);
            out += 2;
        }
    }
    return position;
}

BS_INLINE int decode_count1(const mp3_huffman_tables *tables, const mp3_huffman_job *job, int table,
                            size_t *start, float *lines, int line) {
    enum { PER_LOAD = 5 }; /* quadruples of at most 10 bits */
    int stop = BS_MIN(job->limit, MP3_LINES - 2);
    size_t position = *start, end = job->end;
    while (line < stop) {
        uint64_t word = mp3_peek(job->data, position);
        for (int quad = 0; quad < PER_LOAD && line < stop; quad++, line += 4) {
            mp3_code code = tables->quads[table][word >> (64 - MP3_LONGEST_QUAD_CODE)];
            position += code.length;
            /* Encoders leave stuffing bits that read as a last, incomplete quadruple. */
            if (position > end) return line;
            memcpy(lines + line, tables->quad_lines[code.xy][word >> (64 - code.length) & 15],
                   4 * sizeof(float));
            word <<= code.length;
        }
    }
    *start = position;
    return line;
}

int mp3_decode_count1(const mp3_huffman_tables *tables, mp3_huffman_job *job, int table, float *lines,
                      int line) {
    return decode_count1(tables, job, table, &job->position, lines, line);
}

BS_INLINE void mp3_decode_huffman_body(const mp3_huffman_tables *tables,
                                       const mp3_huffman_job *job, const mp3_channel_info *info,
                                       int rate_index, float *lines, int *count) {
    /* With this many linbits, escapes are too common for a branch on them to pay. */
    enum { MANY_LINBITS = 5 };
    int ends[3], line = 0;
    mp3_region_ends(info, rate_index, ends);
    size_t position = job->position;
    for (int region = 0; region < 3; region++) {
        mp3_table_choice choice = mp3_table_select[info->table_select[region]];
        int stop = BS_MIN(ends[region], (job->limit + 1) & ~1);
        if (choice.book < 0) {
            memset(lines + line, 0, (size_t)(stop - line) * sizeof(float));
        } else if (choice.linbits >= MANY_LINBITS) {
            for (; line < stop; line += 2)
                position = mp3_decode_pair(tables, choice, job->data, position, lines + line);
        } else {
            position = decode_pairs(tables, choice, job->data, position, lines + line, lines + stop);
        }
        line = stop;
    }
    if (position > job->end) *count = -1;
    else *count = decode_count1(tables, job, info->count1table_select, &position, lines, line);
}

BS_DISPATCH(mp3_decode_huffman,
            (const mp3_huffman_tables *tables, const mp3_huffman_job *job,
             const mp3_channel_info *info, int rate_index, float *lines, int *count),
            (tables, job, info, rate_index, lines, count))
