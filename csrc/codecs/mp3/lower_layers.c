#include "lower_layers.h"

#include <string.h>

#include "bits.h"
#include "standard.h"

/* Subbands below `stop` have an allocation of `nbal` bits, which picks the bits of three samples.
 * From tables B.2a to B.2d of ISO/IEC 11172-3 and B.1 of 13818-3. */
typedef struct {
    uint8_t stop, nbal, triple_bits[16];
} subband_run;

static const subband_run high_rate[] = {
    {3, 4, {0, 5, 9, 12, 15, 18, 21, 24, 27, 30, 33, 36, 39, 42, 45, 48}},
    {11, 4, {0, 5, 7, 9, 10, 12, 15, 18, 21, 24, 27, 30, 33, 36, 39, 48}},
    {23, 3, {0, 5, 7, 9, 10, 12, 15, 48}},
    {30, 2, {0, 5, 7, 48}},
};
static const subband_run low_rate[] = {
    {2, 4, {0, 5, 7, 10, 12, 15, 18, 21, 24, 27, 30, 33, 36, 39, 42, 45}},
    {12, 3, {0, 5, 7, 10, 12, 15, 18, 21}},
};
static const subband_run lsf[] = {
    {4, 4, {0, 5, 7, 9, 10, 12, 15, 18, 21, 24, 27, 30, 33, 36, 39, 42}},
    {11, 3, {0, 5, 7, 10, 12, 15, 18, 21}},
    {30, 2, {0, 5, 7, 10}},
};
static const subband_run layer1[] = {
    {32, 4, {0, 6, 9, 12, 15, 18, 21, 24, 27, 30, 33, 36, 39, 42, 45, 0}},
};

static const subband_run *choose_table(const mp3_header *header, int *sblimit) {
    int rate = mp3_sample_rates[header->rate_index], each = header->bitrate / header->channels;
    *sblimit = header->layer == 1 ? 32 : 30;
    if (header->layer == 1) return layer1;
    if (header->lsf) return lsf;
    if (each <= 48) *sblimit = rate == 32000 ? 12 : 8;
    else if (each <= 80 || rate == 48000) *sblimit = 27;
    return each <= 48 ? low_rate : high_rate;
}

/* From this subband up, joint stereo codes both channels as one. */
static int stereo_bound(const mp3_header *header) {
    return header->mode == MP3_JOINT_STEREO ? 4 + 4 * header->joint : 32;
}

static bool allocation_fits(const mp3_header *header, const uint8_t *frame) {
    uint8_t head[72] = {0}; /* holds every allocation and scfsi */
    memcpy(head, frame, (size_t)BS_MIN(header->size, 64));
    int sblimit, scaled = 0, bits = 0;
    const subband_run *run = choose_table(header, &sblimit);
    int bound = stereo_bound(header);
    size_t position = 8 * (size_t)header->side_start;
    for (int subband = 0; subband < sblimit; subband++) {
        run += subband == run->stop;
        int coded = subband < bound ? header->channels : 1;
        for (int ch = 0; ch < coded; ch++, position += run->nbal) {
            unsigned allocation = (unsigned)(mp3_peek(head, position) >> (64 - run->nbal));
            if (allocation && !run->triple_bits[allocation]) return false;
            bits += run->triple_bits[allocation] * (header->layer == 1 ? 4 : 12);
            if (allocation) scaled += header->channels / coded;
        }
    }
    static const int scalefactors[4] = {3, 2, 1, 2}; /* by scfsi */
    for (; scaled--; position += header->layer == 1 ? 0 : 2)
        bits += 6 * (header->layer == 1 ? 1 : scalefactors[mp3_peek(head, position) >> 62]);
    return (int)position + bits <= 8 * header->size;
}

bool mp3_copy_lower_frame(const mp3_header *header, const uint8_t *frame, uint8_t *out) {
    bool intact = frame && allocation_fits(header, frame);
    memset(out, 0, (size_t)header->size);
    memcpy(out, intact ? frame : header->bytes, intact ? (size_t)header->size : MP3_HEADER_BYTES);
    /* A bound past the last subband means plain stereo, and is better said so. */
    int sblimit;
    choose_table(header, &sblimit);
    if (header->mode == MP3_JOINT_STEREO && stereo_bound(header) > sblimit) out[3] &= 0x0F;
    return intact;
}
