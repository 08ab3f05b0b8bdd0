#include "scalefactors.h"

#include <string.h>

#include "bits.h"

void mp3_init_layout(mp3_band_layout *layout, int rate_index, int kind) {
    const uint16_t *long_edges = mp3_long_edges[rate_index];
    const uint16_t *short_edges = mp3_short_edges[rate_index];
    int first_short = kind == MP3_LONG_LAYOUT ? 13 : kind == MP3_MIXED_LAYOUT ? 3 : 0;
    int count = 0;
    for (; long_edges[count] < 3 * short_edges[first_short]; count++)
        layout->edges[count] = long_edges[count];
    layout->long_count = count;
    for (int band = first_short; band < 13; band++) {
        int width = short_edges[band + 1] - short_edges[band];
        for (int window = 0; window < 3; window++)
            layout->edges[count++] = (uint16_t)(3 * short_edges[band] + window * width);
    }
    layout->edges[count] = MP3_LINES;
    layout->count = count;

    int step = 0;
    for (int band = 0; band < count; band++)
        for (int line = layout->edges[band]; line < layout->edges[band + 1]; line += MP3_STEP_LINES)
            layout->steps[step++] = (mp3_band_step){(uint16_t)line, (uint16_t)band};
    layout->steps[step].line = MP3_LINES;
}

/* In MPEG-2, scalefac_compress packs the four lengths in one of six mixed radixes. */
static int unpack_lsf(unsigned packed, bool intensity, unsigned slen[4]) {
    static const struct {
        uint16_t first;
        uint8_t radix[4];
    } schemes[6] = {{0, {5, 5, 4, 4}}, {400, {5, 5, 4, 1}}, {500, {4, 3, 1, 1}},
                    {0, {5, 6, 6, 1}}, {180, {4, 4, 4, 1}}, {244, {4, 3, 1, 1}}};
    if (intensity) packed >>= 1;
    int scheme = intensity ? 5 : 2;
    while (packed < schemes[scheme].first) scheme--;
    packed -= schemes[scheme].first;
    for (int i = 3; i >= 0; i--) {
        slen[i] = packed % schemes[scheme].radix[i];
        packed /= schemes[scheme].radix[i];
    }
    return scheme;
}

static const uint8_t mpeg1_partitions[3][4] = {{6, 5, 5, 5}, {9, 9, 9, 9}, {8, 9, 9, 9}};

enum { PER_LOAD = 9 }; /* scalefactors of up to 5 bits */

BS_INLINE void unpack(uint64_t word, unsigned bits, unsigned count, uint8_t *restrict values) {
    uint64_t mask = (1u << bits) - 1;
    word = word >> 1 >> (63 - bits * count);
    for (; count--; word >>= bits) values[count] = (uint8_t)(word & mask);
}

/* Nearly every granule is of this kind, and with constant counts its loops unroll. */
static size_t read_mpeg1_long(const uint8_t *data, size_t position, const mp3_channel_info *info,
                              unsigned scfsi, uint8_t *values) {
    BS_UNROLL
    for (unsigned part = 0; part < 4; part++) {
        unsigned count = mpeg1_partitions[MP3_LONG_LAYOUT][part];
        unsigned bits = (part < 2 ? mp3_slen1 : mp3_slen2)[info->scalefac_compress];
        if (!(scfsi & 8u >> part)) {
            unpack(mp3_peek(data, position), bits, count, values);
            position += count * bits;
        }
        values += count;
    }
    memset(values, 0, 3); /* the top band has no scalefactor */
    return position;
}

size_t mp3_read_scalefactors(const uint8_t *data, size_t position, const mp3_header *header,
                             const mp3_channel_info *info, int channel, unsigned scfsi,
                             mp3_scalefactors *out) {
    int kind = mp3_layout_kind(info);
    bool intensity = channel && header->joint & MP3_INTENSITY;
    if (kind == MP3_LONG_LAYOUT && !header->lsf && !intensity)
        return read_mpeg1_long(data, position, info, scfsi, out->values);

    const uint8_t *partitions = mpeg1_partitions[kind];
    unsigned slen[4];
    if (header->lsf) {
        partitions = mp3_lsf_partitions[kind][unpack_lsf(info->scalefac_compress, intensity, slen)];
    } else {
        slen[0] = slen[1] = mp3_slen1[info->scalefac_compress];
        slen[2] = slen[3] = mp3_slen2[info->scalefac_compress];
    }
    if (kind != MP3_LONG_LAYOUT) scfsi = 0;

    int band = 0;
    for (int part = 0; part < 4; band += partitions[part++]) {
        if (intensity) {
            int illegal = header->lsf ? BS_MAX((1 << slen[part]) - 1, 1) : 7;
            memset(out->illegal + band, illegal, partitions[part]);
        }
        if (scfsi & 8u >> part) continue;
        unsigned count = partitions[part];
        for (unsigned first = 0; first < count; first += PER_LOAD)
            unpack(mp3_peek(data, position + first * slen[part]), slen[part],
                   BS_MIN(count - first, PER_LOAD), out->values + band + first);
        position += count * slen[part];
    }
    memset(out->values + band, 0, 3); /* the top band has no scalefactor */
    return position;
}
