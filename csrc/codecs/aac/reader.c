#include "reader.h"

enum { USUAL_FRAMES = 64 }; /* over which sizes are averaged: longer than a bit reservoir lasts */

/* At AAC_LOW_BANDS, the frames after the start or after damage are read whole, and later one in so
 * many. The side channel's level is watched more often. */
enum { FIRST_WHOLE_FRAMES = 8, WHOLE_FRAME_PERIOD = 64, SIDE_PERIOD = 8 };

static void plan(aac_reader *reader) {
    int top_hertz = reader->depth == AAC_LOW_BANDS ? BS_LOW_HERTZ : reader->top_hertz;
    aac_plan_layout(reader->decoder.rate, top_hertz, &reader->layout);
}

void aac_init_reader(aac_reader *reader, const aac_tables *tables, bool avx2) {
    memset(reader, 0, sizeof *reader);
    reader->decoder.tables = tables;
    reader->decoder.avx2 = avx2;
    reader->decoder.rate = aac_rates;
    reader->low.tables = &tables->signal;
    reader->low.model = &aac_fitted_envelope;
    reader->left_over = true; /* no frame has shown the encoder's habit yet */
    aac_set_depth(reader, AAC_FRAMES, 1);
}

void aac_set_depth(aac_reader *reader, aac_depth depth, int top_hertz) {
    reader->depth = depth;
    reader->top_hertz = top_hertz;
    plan(reader);
}

static void set_rate(aac_reader *reader, int rate_index) {
    if (reader->decoder.rate == &aac_rates[rate_index]) return;
    reader->decoder.rate = &aac_rates[rate_index];
    plan(reader);
}

static aac_bits pad(aac_reader *reader, const uint8_t *data, size_t size) {
    size = BS_MIN(size, AAC_MAX_FRAME_BYTES);
    return (aac_bits){memcpy(reader->padded, data, size), 0, 8 * size};
}

size_t aac_measure_block(aac_reader *reader, int rate_index, const uint8_t *data, size_t size) {
    set_rate(reader, rate_index);
    aac_bits bits = pad(reader, data, size);
    return aac_read_raw_block(&reader->decoder, &bits, &(aac_target){0}) ? bits.position / 8 : 0;
}

/* Bytes after a frame's end are a sign of damage, unless the encoder has that habit. */
static bool ends_well(aac_reader *reader, const aac_bits *bits) {
    bool habit = reader->left_over;
    reader->left_over = false;
    for (size_t i = bits->position / 8; i < bits->end / 8; i++) reader->left_over |= bits->data[i] != 0;
    return habit || !reader->left_over;
}

static size_t finish_energies(aac_reader *reader, float *out) {
    const aac_layout *layout = &reader->layout;
    size_t bytes = (size_t)layout->lines * sizeof(float);
    if (reader->intact)
        aac_write_granules(reader->decoder.avx2, layout, &reader->energies, out, &reader->intact);
    if (reader->intact) {
        memcpy(reader->last_granule, out + (layout->granules - 1) * layout->lines, bytes);
    } else {
        for (int i = 0; i < layout->granules; i++)
            memcpy(out + i * layout->lines, reader->last_granule, bytes);
    }
    return (size_t)layout->granules * bytes;
}

/* Whether the block ends in its last byte with the element END, which is three ones. */
static bool has_end_mark(const aac_bits *bits) {
    size_t size = bits->end / 8;
    if (size < 2 || !bits->data[size - 1]) return false;
    unsigned tail = (unsigned)bits->data[size - 2] << 8 | bits->data[size - 1];
    return (tail >> bs_trailing_zeros(tail) & 7) == 7;
}

/* Returns the frame's energy, which is infinite if it is damaged. */
static float read_low_bands(aac_reader *reader, aac_bits *bits, int only_channels, float *out) {
    aac_target target = {.low = &reader->low, .only_channels = only_channels};
    target.both_channels = reader->good_frames % SIDE_PERIOD == 0;
    memcpy(target.bands, reader->low.layout.bands, sizeof target.bands);
    aac_start_low_frame(&reader->low);
    if (!aac_read_raw_block(&reader->decoder, bits, &target)) return INFINITY;
    return aac_write_low_bands(reader->decoder.avx2, &reader->low, out);
}

/* Most damage shows only at the end of a block. So a block that was read in part is believed only
 * if its level is near that of the one before it, and is otherwise read again as a whole. */
static size_t write_low_bands(aac_reader *reader, aac_bits *bits, bool is_last, float *out) {
    const float most_change = 8;
    float energy = INFINITY;
    if (reader->low.rate != reader->decoder.rate) aac_plan_low_bands(&reader->low, reader->decoder.rate);
    if (bits && is_last && reader->only_channels && reader->good_frames >= FIRST_WHOLE_FRAMES &&
        reader->good_frames % WHOLE_FRAME_PERIOD && has_end_mark(bits)) {
        aac_bits part = *bits;
        energy = read_low_bands(reader, &part, reader->only_channels, out);
    }
    reader->intact = energy <= most_change * reader->last_energy &&
                     most_change * energy >= reader->last_energy;
    if (bits && !reader->intact) {
        energy = read_low_bands(reader, bits, 0, out);
        reader->intact = energy < INFINITY && (!is_last || ends_well(reader, bits));
        const aac_decoder *decoder = &reader->decoder;
        reader->only_channels = decoder->audio_elements == 1 ? decoder->element.channel_count : 0;
    }
    if (reader->intact) reader->last_energy = energy;
    reader->good_frames = reader->intact ? reader->good_frames + 1 : 0;
    return aac_finish_low_frame(&reader->low, reader->intact, out);
}

/* Append the record of one raw data block. `bits` is NULL if it is lost. */
static void write_frame(aac_reader *reader, aac_bits *bits, bool is_last, aac_block *block) {
    void *out = block->bytes + block->size;
    aac_target target = {0};
    if (reader->depth == AAC_MDCT) {
        target.lines = memset(out, 0, sizeof *target.lines);
    } else if (reader->depth == AAC_ENERGIES) {
        target.energies = &reader->energies;
        target.energies->channels = target.energies->has[0] = target.energies->has[1] = 0;
        memcpy(target.bands, reader->layout.bands, sizeof target.bands);
    }
    if (reader->depth == AAC_LOW_BANDS) block->size += write_low_bands(reader, bits, is_last, out);
    else reader->intact = bits && aac_read_raw_block(&reader->decoder, bits, &target) &&
                          (!is_last || ends_well(reader, bits));
    if (target.energies) block->size += finish_energies(reader, out);
    if (target.lines) {
        if (!reader->intact) memset(out, 0, sizeof *target.lines);
        block->size += sizeof *target.lines;
    }
    reader->replicated_frames += reader->intact && reader->decoder.replication;
    block->frames++;
}

static bool has_room(const aac_block *block, int rate_index) {
    if (block->frames >= block->max_frames) return false;
    bool fits = !block->size || block->capacity - block->size >= AAC_MIN_BLOCK_BYTES;
    return !block->frames || (block->format.rate_index == rate_index && fits);
}

void aac_read_packets(aac_reader *reader, int rate_index, const uint8_t *data, size_t size,
                      const int64_t *starts, const int64_t *sizes, aac_block *block) {
    set_rate(reader, block->format.rate_index = rate_index);
    for (; has_room(block, rate_index); starts++, sizes++, reader->frames++) {
        bool inside = *starts >= 0 && *sizes > 0 && *sizes <= (int64_t)size - *starts;
        aac_bits bits = inside ? pad(reader, data + *starts, (size_t)*sizes) : (aac_bits){0};
        write_frame(reader, inside ? &bits : NULL, true, block);
        reader->damaged_frames += !reader->intact;
    }
}

/* The bits of an ADTS frame, from its first block on. */
static aac_bits payload(aac_reader *reader, const aac_header *header, const uint8_t *bytes,
                        int length) {
    aac_bits bits = pad(reader, bytes, (size_t)length);
    aac_skip(&bits, 8 * aac_payload_start(header));
    return bits;
}

static void skip_block_crc(const aac_header *header, aac_bits *bits) {
    if (header->has_crc && header->blocks > 1) aac_skip(bits, 8 * AAC_CRC_BYTES);
}

/* Whether the blocks can be read, and fill the frame. */
static bool holds_its_blocks(aac_reader *reader, const aac_header *header, const uint8_t *bytes,
                             int length) {
    aac_bits bits = payload(reader, header, bytes, length);
    for (int i = 0; i < header->blocks; i++, skip_block_crc(header, &bits))
        if (!aac_read_raw_block(&reader->decoder, &bits, &(aac_target){0})) return false;
    return bits.position >= bits.end;
}

static void write_packet(const uint8_t *bytes, int length, int blocks, aac_block *block) {
    memcpy(block->bytes + block->size, &(aac_packet_head){length, blocks}, sizeof(aac_packet_head));
    block->size += sizeof(aac_packet_head);
    if (length) memcpy(block->bytes + block->size, bytes, (size_t)length);
    block->size += (size_t)length;
}

static void write_adts_frame(aac_reader *reader, aac_header header, const uint8_t *bytes, int length,
                             aac_block *block) {
    /* Damage to the count of blocks would shift all that follows, so a new count must prove true. */
    int usual_blocks = BS_MAX(reader->previous.blocks, 1);
    if (header.blocks != usual_blocks && !holds_its_blocks(reader, &header, bytes, length))
        header.blocks = usual_blocks;

    if (reader->depth < AAC_MDCT) {
        if (reader->depth == AAC_PACKETS) write_packet(bytes, length, header.blocks, block);
        block->frames += header.blocks;
    } else {
        aac_bits bits = payload(reader, &header, bytes, length);
        for (int i = 0; i < header.blocks; i++, skip_block_crc(&header, &bits)) {
            bool is_last = header.blocks == 1 || (i + 1 == header.blocks && !header.has_crc);
            write_frame(reader, !i || reader->intact ? &bits : NULL, is_last, block);
            if (length < header.size) reader->cut_frames += !reader->intact;
            else reader->damaged_frames += !reader->intact;
        }
    }
    /* This tells junk that was put in from frames that are lost, so it is the same at every depth. */
    reader->intact = !reader->sync.before_gap || holds_its_blocks(reader, &header, bytes, length);
    reader->frames += header.blocks;
    reader->frame_bytes += reader->last_bytes = length;
    reader->previous = header;
    if (reader->sync.before_gap && reader->usual_bytes > 0) return;
    float size = (float)length / (float)header.blocks;
    float memory = (float)BS_MIN(reader->frames / header.blocks, USUAL_FRAMES);
    reader->usual_bytes += (size - reader->usual_bytes) / memory;
}

bs_status aac_read_adts(aac_reader *reader, bs_input *input, aac_block *block) {
    if (!reader->frames) reader->lost_frames = 0; /* there is no frame yet to pattern them on */
    for (; reader->lost_frames > 0; reader->lost_frames--) {
        if (!has_room(block, reader->previous.rate_index)) return BS_BLOCK_FULL;
        block->format = reader->previous;
        set_rate(reader, block->format.rate_index);
        if (reader->depth == AAC_PACKETS) write_packet(NULL, 0, 1, block);
        write_frame(reader, NULL, true, block);
    }
    for (;;) {
        int length;
        if (block->frames && block->frames >= block->max_frames) return BS_BLOCK_FULL;
        bs_status status = aac_find_frame(&reader->sync, input, &length);
        if (status != BS_FRAME) return status;
        const aac_header *header = &reader->sync.header;
        if (!has_room(block, header->rate_index)) return BS_BLOCK_FULL;
        block->format = *header;
        set_rate(reader, header->rate_index);
        write_adts_frame(reader, *header, input->data + input->position, length, block);
        input->position += (size_t)length;
    }
}
