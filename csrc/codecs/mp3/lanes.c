#include "lanes.h"

#include <string.h>

enum {
    WIDEST = 11,    /* bits of a look-up: the tables in use stay within the first-level cache */
    TURN = 4,       /* steps that one load serves: 4 * (11 + 2 signs) of its 57 bits */
    TOO_LONG = 255, /* in place of the length of a code that the look-up does not settle */
    ESCAPES_SHIFT = 6, /* in the books with linbits, a length's top bits count the pair's escapes */
    PAIRS = MP3_LANE_LINES / 2,
    FILL_STEPS = 32, /* written at once, so that most regions take one round of a loop */
    QUAD_BITS = MP3_LONGEST_QUAD_CODE + 4, /* with its signs */
};

/* Room for a table that `bits` index. Returns its key. */
static uint16_t place_table(int bits, unsigned *used) {
    unsigned key = *used + ((unsigned)(64 - bits) - *used) % 64;
    *used = key + (1u << bits);
    return (uint16_t)key;
}

static unsigned signs_of(mp3_code code) { return (code.xy > 15 ? 1u : 0u) + (code.xy & 15 ? 1u : 0u); }

static bool has_linbits(int book) {
    for (int select = 0; select < 32; select++)
        if (mp3_table_select[select].book == book) return mp3_table_select[select].linbits;
    return false;
}

BS_INLINE mp3_code with_escapes(mp3_code code) {
    int escapes = (code.xy >> 4 == MP3_ESCAPE) + ((code.xy & 15) == MP3_ESCAPE);
    return (mp3_code){(uint8_t)(code.length | escapes << ESCAPES_SHIFT), code.xy};
}

/* Of a code, its signs and its linbits. */
BS_INLINE size_t whole_length(size_t length, size_t linbits) {
    return length % (1 << ESCAPES_SHIFT) + (length >> ESCAPES_SHIFT) * linbits;
}

static uint16_t add_book(mp3_lane_tables *tables, int book, unsigned *used) {
    const mp3_code_book *source = &mp3_pair_books[book];
    int bits = 1;
    for (int i = 0; i < source->size * source->size; i++)
        while (bits < WIDEST && source->codes[i] >> (bits + 1)) bits++;
    uint16_t key = place_table(bits, used);
    bool escaping = has_linbits(book);
    for (uint64_t index = 0; index < 1u << bits; index++) {
        mp3_code code = mp3_find_code(tables->huffman, book, index << (64 - bits));
        if (code.length - signs_of(code) > (unsigned)bits) code.length = TOO_LONG;
        else if (escaping) code = with_escapes(code);
        tables->codes[key + index] = code;
    }
    return key;
}

/* The first half leaves the bits where they are, and the second takes them. */
static uint16_t add_quad_half(mp3_lane_tables *tables, int select, int half, unsigned *used) {
    uint16_t key = place_table(MP3_LONGEST_QUAD_CODE, used);
    for (int index = 0; index < 1 << MP3_LONGEST_QUAD_CODE; index++) {
        mp3_code quad = tables->huffman->quads[select][index];
        int two = half ? quad.xy & 3 : quad.xy >> 2;
        tables->codes[key + index] =
            (mp3_code){(uint8_t)(half * quad.length), (uint8_t)((two >> 1) << 4 | (two & 1))};
    }
    return key;
}

void mp3_init_lanes(mp3_lane_tables *tables, const mp3_huffman_tables *huffman) {
    memset(tables, 0, sizeof *tables);
    tables->huffman = huffman;
    unsigned used = 0;
    uint16_t zeros = place_table(1, &used), books[MP3_PAIR_BOOKS];
    for (int book = 0; book < MP3_PAIR_BOOKS; book++) books[book] = add_book(tables, book, &used);
    for (int select = 0; select < 32; select++) {
        int book = mp3_table_select[select].book;
        tables->pair_keys[select] = book < 0 ? zeros : books[book];
    }
    for (int i = 0; i < 4; i++)
        tables->quad_keys[i / 2][i % 2] = add_quad_half(tables, i / 2, i % 2, &used);
    for (int xy = 0; xy < 256; xy++) {
        float x = huffman->power43[xy >> 4], y = huffman->power43[xy & 15];
        tables->pair_energies[xy][0] = x * x;
        tables->pair_energies[xy][1] = y * y;
    }
}

/* What each lane does at each step, and where it had got to before each turn. */
typedef struct {
    uint16_t keys[MP3_LANES][PAIRS + FILL_STEPS], linbits[MP3_LANES][PAIRS + FILL_STEPS];
    uint32_t marks[MP3_LANES][PAIRS / TURN + 1];
    int32_t tails[MP3_LANES][PAIRS]; /* these two as mp3_linbits_energies takes them */
    uint8_t xy[MP3_LANES][PAIRS];
    int ends[MP3_LANES][3]; /* of the regions, in pairs */
    const mp3_lane *lanes;
} schedule;

BS_INLINE int whole_turns(int pairs) { return (pairs + TURN - 1) & -TURN; }

BS_INLINE int pairs_of(const mp3_lane *lane) { return (lane->limit + 1) / 2; }

/* Writes whole vectors; what spills over is overwritten by the next region. */
BS_INLINE void fill(uint16_t *steps, int first, int stop, uint16_t even, uint16_t odd) {
    uint32_t both;
    memcpy(&both, (uint16_t[]){even, odd}, sizeof both);
    for (; first < stop; first += FILL_STEPS) {
        BS_UNROLL
        for (int i = 0; i < FILL_STEPS; i += 2) memcpy(steps + first + i, &both, sizeof both);
    }
}

/* Returns the pair from which the lane has no linbits. */
BS_INLINE int plan_keys(const mp3_lane_tables *tables, schedule *s, int i, int stop) {
    const mp3_channel_info *info = &s->lanes[i].info;
    const uint16_t *quads = tables->quad_keys[info->count1table_select];
    int *ends = s->ends[i], first = 0, escaping = 0;
    mp3_region_ends(info, s->lanes[i].rate_index, ends);
    for (int region = 0; region < 3; first = ends[region++]) {
        uint16_t key = tables->pair_keys[info->table_select[region]];
        ends[region] /= 2;
        fill(s->keys[i], first, BS_MIN(ends[region], stop), key, key);
        if (mp3_table_select[info->table_select[region]].linbits && ends[region] > first)
            escaping = ends[region];
    }
    fill(s->keys[i], first, stop, quads[0], quads[1]);
    return BS_MIN(escaping, stop);
}

BS_INLINE void plan_linbits(schedule *s, int i, int stop) {
    int first = 0;
    for (int region = 0; region < 3; first = s->ends[i][region++]) {
        uint16_t linbits = mp3_table_select[s->lanes[i].info.table_select[region]].linbits;
        fill(s->linbits[i], first, BS_MIN(s->ends[i][region], stop), linbits, linbits);
    }
    fill(s->linbits[i], first, stop, 0, 0);
}

BS_INLINE const mp3_code *look_up(const mp3_lane_tables *tables, size_t key, uint64_t word) {
    return &tables->codes[key + (word >> (key & 63))];
}

BS_INLINE mp3_table_choice choice_at(const schedule *s, int i, ptrdiff_t pair) {
    int region = (pair >= s->ends[i][0]) + (pair >= s->ends[i][1]);
    return mp3_table_select[s->lanes[i].info.table_select[region]];
}

/* For a code that the look-up does not settle. Apart, it takes no registers from the loops. */
BS_APART mp3_code long_code(const mp3_lane_tables *tables, const schedule *s, int i, ptrdiff_t pair,
                            uint64_t word) {
    mp3_table_choice choice = choice_at(s, i, pair);
    mp3_code code = mp3_find_code(tables->huffman, choice.book, word);
    return choice.linbits ? with_escapes(code) : code;
}

BS_INLINE mp3_code any_code(const mp3_lane_tables *tables, const schedule *s, int i, ptrdiff_t pair,
                            uint64_t word) {
    mp3_code code = *look_up(tables, s->keys[i][pair], word);
    return BS_RARE(code.length == TOO_LONG) ? long_code(tables, s, i, pair, word) : code;
}

/* The steps up to `stop`, at which any lane may have linbits. They only find where each pair ends,
 * and so need no branch for its linbits. */
BS_INLINE void run_escaping(const mp3_lane_tables *tables, const uint8_t *data, schedule *s,
                            ptrdiff_t stop) {
    size_t positions[MP3_LANES];
    for (int i = 0; i < MP3_LANES; i++) positions[i] = s->marks[i][0];
    for (ptrdiff_t pair = 0; pair < stop; pair++) {
        BS_UNROLL
        for (int i = 0; i < MP3_LANES; i++) {
            uint64_t word = mp3_peek(data, positions[i]);
            const mp3_code *code = look_up(tables, s->keys[i][pair], word);
            size_t length = code->length, xy = code->xy;
            if (BS_RARE(length == TOO_LONG)) {
                mp3_code whole = long_code(tables, s, i, pair, word);
                length = whole.length, xy = whole.xy;
            }
            length = whole_length(length, s->linbits[i][pair]);
            s->tails[i][pair] = (int32_t)(word >> (-length & 63));
            s->xy[i][pair] = (uint8_t)xy;
            positions[i] += length;
        }
        if (pair % TURN < TURN - 1) continue;
        for (int i = 0; i < MP3_LANES; i++) s->marks[i][pair / TURN + 1] = (uint32_t)positions[i];
    }
}

/* The energies of a lane's first `stop` pairs, from what `run_escaping` found. */
BS_INLINE void finish_escaping(bool avx2, const mp3_lane_tables *tables, const schedule *s, int i,
                               int stop, float *energies) {
    for (int region = 0, pair = 0; pair < stop; region++) {
        int end = region < 3 ? BS_MIN(s->ends[i][region], stop) : stop;
        if (s->linbits[i][pair]) {
            mp3_linbits_energies(avx2, s->tails[i] + pair, s->xy[i] + pair, s->linbits[i][pair],
                                 end - pair, energies + 2 * pair);
            pair = end;
        }
        for (; pair < end; pair++)
            memcpy(energies + 2 * pair, tables->pair_energies[s->xy[i][pair]], 2 * sizeof(float));
    }
}

BS_INLINE void put_pair(const mp3_lane_tables *tables, size_t xy, int i, ptrdiff_t pair,
                        float *energies) {
    memcpy(energies + 2 * (i * PAIRS + pair), tables->pair_energies[xy], 2 * sizeof(float));
}

/* One lane's turn without linbits, for codes of any length. */
BS_APART void redo_turn(const mp3_lane_tables *tables, const uint8_t *data, schedule *s, int i,
                        ptrdiff_t turn, float *energies) {
    uint32_t position = s->marks[i][turn];
    for (ptrdiff_t pair = TURN * turn; pair < TURN * (turn + 1); pair++) {
        mp3_code code = any_code(tables, s, i, pair, mp3_peek(data, position));
        put_pair(tables, code.xy, i, pair, energies);
        position += code.length;
    }
    s->marks[i][turn + 1] = position;
}

/* The remaining steps, whose codes are short enough to share a load. Each word ends in the bits 10.
 * How far that 1 has moved is what the turn took, and a shift by TOO_LONG leaves nothing of it. */
BS_INLINE void run_plain(const mp3_lane_tables *tables, const uint8_t *data, schedule *s,
                         ptrdiff_t first, ptrdiff_t stop, float *energies) {
    for (ptrdiff_t turn = first / TURN; turn < stop / TURN; turn++) {
        uint64_t words[MP3_LANES];
        BS_UNROLL
        for (int i = 0; i < MP3_LANES; i++) words[i] = (mp3_peek(data, s->marks[i][turn]) | 3) - 1;
        BS_UNROLL
        for (int k = 0; k < TURN; k++) {
            BS_UNROLL
            for (int i = 0; i < MP3_LANES; i++) {
                const mp3_code *code = look_up(tables, s->keys[i][TURN * turn + k], words[i]);
                words[i] <<= code->length & 63;
                put_pair(tables, code->xy, i, TURN * turn + k, energies);
            }
        }
        BS_UNROLL
        for (int i = 0; i < MP3_LANES; i++) {
            if (BS_RARE(!words[i])) redo_turn(tables, data, s, i, turn, energies);
            else s->marks[i][turn + 1] = s->marks[i][turn] + bs_trailing_zeros(words[i]) - 1;
        }
    }
}

/* How many of the lane's first `stop` pairs lie within its bits; -1 if not all the big values do. */
BS_INLINE int count_pairs(const mp3_lane_tables *tables, const uint8_t *data, const schedule *s,
                          int i, int stop) {
    size_t end = s->lanes[i].end;
    int turns = (stop - 1) / TURN, big = s->ends[i][2], passed = 0;
    if (s->marks[i][turns + 1] + QUAD_BITS <= end && stop < MP3_LINES / 2) return stop;
    for (int turn = 0; turn <= turns; turn++) passed += s->marks[i][turn] <= end;
    if (!passed) return -1;

    /* The marks tell the turn in which the bits run out, so only that one is walked again. */
    int pair = (passed - 1) * TURN;
    size_t position = s->marks[i][passed - 1];
    for (; pair < BS_MIN(big, stop); pair++) {
        mp3_code code = any_code(tables, s, i, pair, mp3_peek(data, position));
        position += whole_length(code.length, choice_at(s, i, pair).linbits);
    }
    if (position > end) return -1;
    if (pair > big) pair -= (pair - big) & 1; /* a quadruple's first half took no bits */
    const mp3_code *quads = tables->huffman->quads[s->lanes[i].info.count1table_select];
    for (; pair < BS_MIN(stop, MP3_LINES / 2 - 1); pair += 2) {
        position += quads[mp3_peek(data, position) >> (64 - MP3_LONGEST_QUAD_CODE)].length;
        /* Encoders leave stuffing bits that read as a last, incomplete quadruple. */
        if (position > end) break;
    }
    return BS_MIN(pair, stop);
}

BS_INLINE void mp3_decode_lanes_body(bool avx2, const mp3_lane_tables *tables, const uint8_t *data,
                                     const mp3_lane *lanes, float (*energies)[MP3_LANE_LINES],
                                     bool *overran) {
    schedule s;
    int stop = 0, escaping = 0;
    s.lanes = lanes;
    for (int i = 0; i < MP3_LANES; i++) stop = BS_MAX(stop, whole_turns(pairs_of(&lanes[i])));
    for (int i = 0; i < MP3_LANES; i++) {
        int own = whole_turns(plan_keys(tables, &s, i, stop));
        escaping = BS_MAX(escaping, own);
        s.marks[i][0] = lanes[i].position;
    }
    if (escaping) {
        for (int i = 0; i < MP3_LANES; i++) plan_linbits(&s, i, escaping);
        run_escaping(tables, data, &s, escaping);
        for (int i = 0; i < MP3_LANES; i++) finish_escaping(avx2, tables, &s, i, escaping, energies[i]);
    }
    run_plain(tables, data, &s, escaping, stop, (float *)energies);
    for (int i = 0; i < MP3_LANES; i++) {
        int pairs = pairs_of(&lanes[i]);
        int count = pairs ? count_pairs(tables, data, &s, i, pairs) : 0;
        overran[i] = count < 0;
        if (0 <= count && count < pairs)
            memset(energies[i] + 2 * count, 0, (size_t)(pairs - count) * 2 * sizeof(float));
    }
}

BS_DISPATCH_CALLER(mp3_decode_lanes,
            (const mp3_lane_tables *tables, const uint8_t *data, const mp3_lane *lanes,
             float (*energies)[MP3_LANE_LINES], bool *overran),
            (tables, data, lanes, energies, overran))

BS_INLINE uint64_t rotate(uint64_t word, size_t bits) {
    return word << (bits & 63) | word >> (-bits & 63);
}

/* A quadruple's signs do not fit the steps of pairs, so a lane stands still after its big values.
 * Returns the pair up to which the lane has so many escapes that a branch on them would not pay. */
BS_INLINE int plan_big_values(const mp3_lane_tables *tables, schedule *s, int i, int stop) {
    enum { MANY_LINBITS = 4 };
    const mp3_channel_info *info = &s->lanes[i].info;
    int *ends = s->ends[i], first = 0, escaping = 0;
    mp3_region_ends(info, s->lanes[i].rate_index, ends);
    BS_UNROLL
    for (int region = 0; region < 4; region++) {
        int select = region < 3 ? info->table_select[region] : 0;
        /* Each fills as many steps, since a count that varied would be mispredicted. */
        fill(s->keys[i] + first, 0, BS_MIN(stop, PAIRS - first), tables->pair_keys[select],
             tables->pair_keys[select]);
        if (region == 3) break;
        first = ends[region] = BS_MIN(ends[region] / 2, pairs_of(&s->lanes[i]));
        escaping = mp3_table_select[select].linbits >= MANY_LINBITS ? first : escaping;
    }
    return escaping;
}

/* One lane's turn again, for codes of any length and with linbits. Returns the position after it. */
BS_APART uint32_t redo_signed_turn(const mp3_lane_tables *tables, const uint8_t *data,
                                   const schedule *s, int i, ptrdiff_t turn, float *lines) {
    size_t position = s->marks[i][turn];
    for (ptrdiff_t pair = TURN * turn; pair < BS_MIN(TURN * (turn + 1), s->ends[i][2]); pair++) {
        uint64_t word = mp3_peek(data, position);
        mp3_code code = *look_up(tables, s->keys[i][pair], word);
        if (code.length >> ESCAPES_SHIFT) {
            position = mp3_decode_pair(tables->huffman, choice_at(s, i, pair), data, position,
                                       lines + 2 * pair);
            continue;
        }
        memcpy(lines + 2 * pair, tables->huffman->pair_lines[code.xy][rotate(word, code.length) & 3],
               2 * sizeof(float));
        position += code.length;
    }
    return (uint32_t)position;
}

/* As `run_plain`. A rotation leaves a code's signs in the word's lowest bits, and an escape or a
 * long code shows in the sum of the turn's lengths. */
BS_INLINE void run_signed(const mp3_lane_tables *tables, const uint8_t *data, schedule *s,
                          ptrdiff_t first, ptrdiff_t stop, float (*lines)[MP3_LANE_LINES]) {
    const float *pair_lines = (const float *)&tables->huffman->pair_lines;
    for (ptrdiff_t turn = first / TURN; turn < stop / TURN; turn++) {
        size_t lengths[MP3_LANES];
        BS_UNROLL
        for (int i = 0; i < MP3_LANES; i++) {
            uint64_t word = mp3_peek(data, s->marks[i][turn]);
            lengths[i] = 0;
            BS_UNROLL
            for (int k = 0; k < TURN; k++) {
                const mp3_code *code = look_up(tables, s->keys[i][TURN * turn + k], word);
                size_t length = code->length, xy = code->xy;
                word = rotate(word, length);
                lengths[i] += length;
                memcpy(lines[i] + 2 * (TURN * turn + k), pair_lines + 2 * (4 * xy + (word & 3)),
                       2 * sizeof(float));
            }
            s->marks[i][turn + 1] = s->marks[i][turn] + (uint32_t)lengths[i];
        }
        BS_UNROLL
        for (int i = 0; i < MP3_LANES; i++)
            if (BS_RARE(lengths[i] >> ESCAPES_SHIFT))
                s->marks[i][turn + 1] = redo_signed_turn(tables, data, s, i, turn, lines[i]);
    }
}

BS_INLINE void mp3_decode_signed_lanes_body(bool avx2, const mp3_lane_tables *tables,
                                            const uint8_t *data, mp3_lane *lanes,
                                            float (*lines)[MP3_LANE_LINES]) {
    schedule s;
    int stop = 0, escaping = 0;
    s.lanes = lanes;
    for (int i = 0; i < MP3_LANES; i++) stop = BS_MAX(stop, whole_turns(pairs_of(&lanes[i])));
    for (int i = 0; i < MP3_LANES; i++) {
        int own = whole_turns(plan_big_values(tables, &s, i, stop));
        escaping = BS_MAX(escaping, own);
        s.marks[i][0] = lanes[i].position;
    }
    if (escaping) {
        for (int i = 0; i < MP3_LANES; i++) plan_linbits(&s, i, escaping);
        run_escaping(tables, data, &s, escaping);
        for (int i = 0; i < MP3_LANES; i++)
            mp3_linbits_lines(avx2, s.tails[i], s.xy[i], (const int16_t *)s.linbits[i], escaping,
                              tables->huffman->power43, lines[i]);
    }
    run_signed(tables, data, &s, escaping, stop, lines);
    for (int i = 0; i < MP3_LANES; i++) {
        mp3_lane *lane = &lanes[i];
        lane->position = s.marks[i][stop / TURN];
        if (2 * s.ends[i][2] >= lane->limit || lane->position > lane->end) continue;
        mp3_huffman_job job = {data, lane->position, lane->end, lane->limit};
        int count = mp3_decode_count1(tables->huffman, &job, lane->info.count1table_select, lines[i],
                                      2 * s.ends[i][2]);
        lane->position = count < lane->limit ? lane->end : (uint32_t)job.position;
    }
}

BS_DISPATCH_CALLER(mp3_decode_signed_lanes,
                   (const mp3_lane_tables *tables, const uint8_t *data, mp3_lane *lanes,
                    float (*lines)[MP3_LANE_LINES]),
                   (tables, data, lanes, lines))
