#include "scalefactors.h"

#include <math.h>

enum {
    UNIT_GAIN = 100,   /* the scalefactor that leaves values as they are */
    NOISE_OFFSET = 90, /* from global_gain down to where the noise energies start */
    FIRST_NOISE_BITS = 9,
    CODES_IN_WORD = 3, /* of at most 19 bits */
};

void aac_init_gains(float gains[AAC_GAIN_STEPS]) {
    for (int i = 0; i < AAC_GAIN_STEPS; i++) gains[i] = (float)exp2((i - UNIT_GAIN) / 2.0);
}

static float clipped_gain(const float *gains, int steps) {
    return gains[BS_MIN(BS_MAX(UNIT_GAIN + steps, 0), AAC_GAIN_STEPS - 1)];
}

/* One code off the top of `word`. */
BS_INLINE unsigned next_scalefactor(aac_bits *bits, const aac_huffman *huffman, uint64_t *word,
                                    int *scalefactor) {
    unsigned entry = aac_entry(&huffman->scalefactors, AAC_SCALEFACTOR_ONES, *word);
    *word <<= entry & AAC_LENGTH_MASK;
    bits->position += entry & AAC_LENGTH_MASK;
    return (unsigned)(*scalefactor += aac_symbol(entry) - AAC_NO_DIFFERENCE);
}

/* The scalefactors of `count` bands that have lines. */
BS_INLINE bool read_gains(aac_bits *bits, const aac_huffman *huffman, const float *gains,
                          int *scalefactor, int count, float *out) {
    unsigned all = 0, latest;
    uint64_t word = aac_peek(bits->data, bits->position);
    for (; count >= CODES_IN_WORD; count -= CODES_IN_WORD) {
        BS_UNROLL
        for (int i = 0; i < CODES_IN_WORD; i++) {
            all |= latest = next_scalefactor(bits, huffman, &word, scalefactor);
            *out++ = gains[latest % AAC_GAIN_STEPS];
        }
        word = aac_peek(bits->data, bits->position);
    }
    for (; count > 0; count--) {
        all |= latest = next_scalefactor(bits, huffman, &word, scalefactor);
        *out++ = gains[latest % AAC_GAIN_STEPS];
    }
    return all < AAC_GAIN_STEPS;
}

static bool has_lines(aac_section section) {
    return section.book != AAC_ZERO_BOOK && section.book <= AAC_ESCAPE_BOOK;
}

bool aac_read_scalefactors(aac_bits *shared, const aac_huffman *huffman, const float *gains,
                           int global_gain, aac_channel *channel) {
    aac_bits bits = *shared; /* a copy can stay in registers */
    const uint16_t *edges = channel->windows.bands->edges;
    int scalefactor = global_gain, noise = global_gain - NOISE_OFFSET, position = 0;
    bool first_noise = true;
    float *out = channel->gains;
    const aac_section *section = channel->sections, *end = section + channel->section_count;
    for (; section < end; section++) {
        int count = 0;
        for (; section < end && has_lines(*section); section++) count += section->stop - section->first;
        if (!read_gains(&bits, huffman, gains, &scalefactor, count, out)) return false;
        out += count;
        if (section == end) break;
        for (int band = section->first; band < section->stop; band++, out++) {
            if (section->book == AAC_ZERO_BOOK) {
                *out = 0;
            } else if (section->book == AAC_NOISE_BOOK) {
                noise += first_noise ? aac_get(&bits, FIRST_NOISE_BITS) - (1 << (FIRST_NOISE_BITS - 1))
                                     : aac_read_difference(&bits, huffman);
                first_noise = false;
                *out = clipped_gain(gains, noise) / (float)(edges[band + 1] - edges[band]);
            } else {
                position += aac_read_difference(&bits, huffman);
                *out = clipped_gain(gains, -position);
            }
        }
    }
    *shared = bits;
    return true;
}
