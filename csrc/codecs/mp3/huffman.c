#include "huffman.h"

#include <math.h>
#include <string.h>

#include "bits.h"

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
    for (int length = 19; length > 0; length--) {
        for (int i = 0; i < book->size * book->size; i++) {
            uint32_t marked = book->codes[i];
            if (marked >> length != 1) continue;
            int x = i / book->size, y = i % book->size, extra = length - MP3_LOOKUP_BITS;
            mp3_code entry = {(uint8_t)(length + !!x + !!y), (uint8_t)(x << 4 | y)};
            uint32_t prefix = extra > 0 ? marked >> extra : marked << -extra;
            prefix -= 1u << MP3_LOOKUP_BITS;
            if (extra <= 0) {
                if (!has_linbits || (x < 15 && y < 15))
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

void mp3_init_huffman(mp3_huffman_tables *tables) {
    memset(tables, 0, sizeof *tables);
    unsigned used = 0;
    for (int book = 0; book < MP3_PAIR_BOOKS; book++) init_book(tables, book, &used);
    for (int i = 0; i <= MP3_MAX_VALUE; i++) tables->power43[i] = (float)(i * cbrt(i));
    for (int xy = 0; xy < 256; xy++) {
        tables->pair_magnitudes[xy][0] = tables->power43[xy >> 4];
        tables->pair_magnitudes[xy][1] = tables->power43[xy & 15];
    }
    for (int vwxy = 0; vwxy < 16; vwxy++) {
        int signs = 0;
        for (int i = 0; i < 4; i++) {
            tables->quad_magnitudes[vwxy][i] = (float)(vwxy >> (3 - i) & 1);
            signs += vwxy >> i & 1;
        }
        for (int table = 0; table < 2; table++) {
            uint32_t marked = mp3_quad_codes[table][vwxy];
            mp3_code entry = {(uint8_t)(code_length(marked) + signs), (uint8_t)vwxy};
            spread(tables->quads[table], 6, marked, entry);
        }
    }
}

/* Any pair, signs and linbits included. Returns the position after it. */
BS_INLINE size_t decode_pair(const mp3_huffman_tables *tables, mp3_table_choice choice,
                             const uint8_t *data, size_t position, bool signs, float *out) {
    uint64_t word = mp3_peek(data, position), rest = word;
    unsigned prefix = mp3_take(&rest, MP3_LOOKUP_BITS);
    unsigned start = tables->first[choice.book][prefix].start;
    mp3_code code = tables->second[start + mp3_take(&rest, tables->first[choice.book][prefix].bits)];
    unsigned values[2] = {code.xy >> 4, code.xy & 15u};
    word <<= code.length - !!values[0] - !!values[1];
    position += code.length;
    for (int i = 0; i < 2; i++) {
        unsigned linbits = choice.linbits & -(unsigned)(values[i] == 15);
        float magnitude = tables->power43[values[i] + mp3_take(&word, linbits)];
        unsigned negative = mp3_take(&word, values[i] != 0);
        out[i] = signs ? magnitude * (float)(1 - 2 * (int)negative) : magnitude;
        position += linbits;
    }
    return position;
}

/* False if the next pair is not one of the short ones. */
BS_INLINE bool take_magnitudes(const mp3_huffman_tables *tables, const mp3_code *fast,
                               uint64_t *word, size_t *position, float **out) {
    const mp3_code *code = &fast[*word >> (64 - MP3_LOOKUP_BITS)];
    size_t length = code->length;
    if (BS_RARE(!length)) return false;
    memcpy(*out, tables->pair_magnitudes[code->xy], 2 * sizeof(float));
    *word <<= length;
    *position += length;
    *out += 2;
    return true;
}

/* Magnitudes alone take one lookup a pair, and one load serves four pairs of at most 12 bits. */
BS_INLINE size_t decode_magnitudes(const mp3_huffman_tables *tables, mp3_table_choice choice,
                                   const uint8_t *data, size_t position, float *out,
                                   const float *stop) {
    const mp3_code *fast = tables->fast[choice.book];
    while (out < stop) {
        uint64_t word = mp3_peek(data, position);
        bool taken = take_magnitudes(tables, fast, &word, &position, &out);
        if (stop - out >= 6)
            taken = taken && take_magnitudes(tables, fast, &word, &position, &out) &&
                    take_magnitudes(tables, fast, &word, &position, &out) &&
                    take_magnitudes(tables, fast, &word, &position, &out);
        if (BS_RARE(!taken)) {
            position = decode_pair(tables, choice, data, position, false, out);
            out += 2;
        }
    }
    return position;
}

BS_INLINE int decode_count1(const mp3_huffman_tables *tables, const mp3_huffman_job *job,
                            bool with_signs, int table, size_t position, float *lines, int line) {
    int stop = BS_MIN(job->limit, MP3_LINES - 2);
    size_t end = job->end;
    while (line < stop) {
        uint64_t word = mp3_peek(job->data, position);
        for (int quad = 0; quad < 5 && line < stop; quad++, line += 4) {
            mp3_code code = tables->quads[table][word >> 58];
            position += code.length;
            /* Encoders leave stuffing bits that read as a last, incomplete quadruple. */
            if (position > end) return line;
            memcpy(lines + line, tables->quad_magnitudes[code.xy], 4 * sizeof(float));
            uint64_t signs = word >> (64 - code.length);
            for (int i = 3; with_signs && i >= 0; i--) {
                unsigned nonzero = code.xy >> (3 - i) & 1u;
                lines[line + i] *= (float)(1 - 2 * (int)(signs & nonzero));
                signs >>= nonzero;
            }
            word <<= code.length;
        }
    }
    return line;
}

BS_INLINE void mp3_decode_huffman_body(const mp3_huffman_tables *tables,
                                       const mp3_huffman_job *job, const mp3_channel_info *info,
                                       int rate_index, float *lines, int *count) {
    const uint16_t *edges = mp3_long_edges[rate_index];
    int region_ends[3] = {edges[info->region0_count + 1],
                          edges[BS_MIN(info->region0_count + info->region1_count + 2, 22)],
                          MP3_LINES};
    if (info->block_type == MP3_SHORT_BLOCK) region_ends[0] = 3 * mp3_short_edges[rate_index][3];

    int line = 0, big_end = BS_MIN(2 * info->big_values, (job->limit + 1) & ~1);
    size_t position = job->position;
    for (int region = 0; region < 3; region++) {
        mp3_table_choice choice = mp3_table_select[info->table_select[region]];
        int stop = BS_MIN(region_ends[region], big_end);
        if (choice.book < 0) {
            memset(lines + line, 0, (size_t)(stop - line) * sizeof(float));
        } else if (job->signs) {
            for (; line < stop; line += 2)
                position = decode_pair(tables, choice, job->data, position, true, lines + line);
        } else {
            position =
                decode_magnitudes(tables, choice, job->data, position, lines + line, lines + stop);
        }
        line = stop;
    }
    int quads = info->count1table_select;
    if (position > job->end) *count = -1;
    else if (job->signs) *count = decode_count1(tables, job, true, quads, position, lines, line);
    else *count = decode_count1(tables, job, false, quads, position, lines, line);
}

BS_DISPATCH(mp3_decode_huffman,
            (const mp3_huffman_tables *tables, const mp3_huffman_job *job,
             const mp3_channel_info *info, int rate_index, float *lines, int *count),
            (tables, job, info, rate_index, lines, count))
