#include "reader.h"

#include <string.h>

#include "lower_layers.h"
#include "repack.h"
#include "simd/compiler.h"

typedef struct {
    const mp3_header *header;
    const uint8_t *bytes, *main_data;
    mp3_side_info side;
    bool has_side_info, intact;
} frame;

void mp3_init_reader(mp3_reader *reader, const mp3_tables *tables, bool avx2) {
    memset(reader, 0, sizeof *reader);
    reader->decoder.tables = tables;
    reader->decoder.avx2 = avx2;
}

void mp3_set_depth(mp3_reader *reader, mp3_depth depth, int limit) {
    reader->depth = depth;
    reader->top_hertz = limit;
    reader->decoder.limit = depth == MP3_MDCT ? BS_MIN(limit, MP3_LINES) : MP3_LINES;
    reader->decoder.detail = depth == MP3_REPACKED ? MP3_CHECK_ONLY : MP3_LEFT_RIGHT;
}

void mp3_prepare_low_bands(mp3_reader *reader, const mp3_waveforms *waveforms,
                           const mp3_envelope_model *model) {
    reader->low.tables = reader->decoder.tables;
    reader->low.waveforms = waveforms;
    reader->low.model = model;
}

static void empty_queue(mp3_reader *reader) {
    const uint8_t *data = reader->reservoir.bytes;
    bool avx2 = reader->decoder.avx2;
    if (!reader->queue.frame_count) return;
    reader->damaged_frames += reader->depth == MP3_LOW_BANDS
                                  ? mp3_write_low_bands(avx2, &reader->low, &reader->queue, data)
                                  : mp3_write_energies(avx2, &reader->queue, reader->decoder.tables,
                                                       data, reader->last_energies);
}

/* Read a Layer III frame as deep as was asked. */
static void read_frame(mp3_reader *reader, frame *f, int length) {
    const mp3_header *header = f->header;
    bool whole = length == header->size;
    f->has_side_info = whole && mp3_parse_side_info(f->bytes, (size_t)length, header, &f->side);
    f->intact = f->has_side_info;
    reader->damaged_frames += whole && !f->intact;
    if (reader->depth < MP3_MDCT) return;
    if (!whole) {
        reader->reservoir.size = 0;
        return;
    }
    if (mp3_reservoir_is_full(&reader->reservoir, length - header->main_start)) empty_queue(reader);
    /* Frames whose reservoir was never there are silent, but not damaged: recordings start so. */
    f->main_data = mp3_reservoir_add(&reader->reservoir, f->bytes + header->main_start,
                                     length - header->main_start, f->side.main_data_begin);
    f->intact &= f->main_data != NULL;
    if (!f->intact || reader->depth == MP3_ENERGIES || reader->depth == MP3_LOW_BANDS) return;
    f->intact = mp3_decode_main_data(&reader->decoder, header, &f->side, f->main_data);
    reader->damaged_frames += !f->intact;
}

static size_t write_granule(const mp3_reader *reader, const frame *f, int gr, uint8_t *out) {
    const mp3_header *header = f->header;
    mp3_granule_info *info = (mp3_granule_info *)(void *)out;
    if (f->has_side_info) memcpy(info->channel, f->side.granule[gr], sizeof info->channel);
    else memset(info->channel, 0, sizeof info->channel);
    info->intact = f->intact;
    info->lsf = (uint8_t)header->lsf;
    info->joint = (uint8_t)header->joint;
    info->channels = (uint8_t)header->channels;
    if (reader->depth != MP3_MDCT) return sizeof *info;

    size_t line_bytes = (size_t)reader->decoder.limit * sizeof(float);
    out += sizeof *info;
    for (int ch = 0; ch < 2; ch++, out += line_bytes) {
        if (f->intact && ch < header->channels) memcpy(out, reader->decoder.lines[gr][ch], line_bytes);
        else memset(out, 0, line_bytes);
    }
    return sizeof *info + 2 * line_bytes;
}

static size_t write_side_rows(mp3_reader *reader, const frame *f, uint8_t *out) {
    size_t granules = (size_t)(2 - f->header->lsf);
    for (size_t gr = 0; gr < granules; gr++, out += BS_SIDE_ROW) {
        if (f->intact) mp3_measure_granule(f->header, f->side.granule[gr], out);
        else memcpy(out, reader->last_side_row, BS_SIDE_ROW);
    }
    memcpy(reader->last_side_row, out - BS_SIDE_ROW, BS_SIDE_ROW);
    return granules * BS_SIDE_ROW;
}

/* Returns true if the queue is then due to be emptied. */
static bool queue_frame(mp3_reader *reader, const frame *f, int channels, int lines, float *out) {
    const uint8_t *data = reader->reservoir.bytes;
    return mp3_queue_frame(&reader->queue, reader->decoder.tables, f->header, &f->side, data,
                           (size_t)(f->main_data - data), channels, lines, out);
}

static size_t write_energies(mp3_reader *reader, const frame *f, float *out) {
    int granules = 2 - f->header->lsf, lines = mp3_lines_under(reader->top_hertz, f->header);
    /* So many lines stay in the cache only if they are used as soon as the lanes are full. */
    if (!f->intact || queue_frame(reader, f, f->header->channels, lines, out) ||
        reader->queue.lane_count % MP3_LANES == 0)
        empty_queue(reader);
    if (!f->intact) mp3_repeat_energies(reader->last_energies, granules, lines, out);
    return (size_t)(granules * lines) * sizeof(float);
}

static size_t write_low_bands(mp3_reader *reader, const frame *f, float *out) {
    mp3_low_reader *low = &reader->low;
    int granules = 2 - f->header->lsf, floats = mp3_plan_low_bands(low, f->header);
    if (!f->intact ||
        queue_frame(reader, f, mp3_low_channels(low, f->header, &f->side), low->lines, out))
        empty_queue(reader);
    if (!f->intact) mp3_repeat_low_bands(reader->decoder.avx2, low, granules, out);
    return (size_t)(granules * floats) * sizeof(float);
}

/* `bytes` is NULL, and `length` 0, for a lost frame. */
static void write_frame(mp3_reader *reader, const mp3_header *header, const uint8_t *bytes,
                        int length, mp3_block *block) {
    uint8_t *out = block->bytes + block->size;
    block->format = *header;
    block->frames++;
    if (header->layer != 3) {
        if (reader->depth != MP3_REPACKED && reader->depth != MP3_MDCT) return;
        const uint8_t *whole = length == header->size ? bytes : NULL;
        reader->damaged_frames += !mp3_copy_lower_frame(header, whole, out) && whole;
        block->size += (size_t)header->size;
        return;
    }
    if (reader->depth == MP3_FRAMES) return;

    frame f;
    f.header = header;
    f.bytes = bytes;
    f.main_data = NULL;
    read_frame(reader, &f, length);
    reader->intact = f.intact;
    switch (reader->depth) {
    case MP3_SIDE_ROWS: block->size += write_side_rows(reader, &f, out); break;
    case MP3_ENERGIES: block->size += write_energies(reader, &f, (float *)(void *)out); break;
    case MP3_LOW_BANDS: block->size += write_low_bands(reader, &f, (float *)(void *)out); break;
    case MP3_REPACKED:
        mp3_repack(header, bytes, f.intact ? &f.side : NULL, f.main_data, out);
        block->size += (size_t)mp3_repacked_size(header);
        break;
    default:
        for (int gr = 0; gr < 2 - header->lsf; gr++)
            block->size += write_granule(reader, &f, gr, block->bytes + block->size);
    }
}

static bool has_room(const mp3_block *block, const mp3_header *header) {
    const mp3_header *format = &block->format;
    if (block->frames >= block->max_frames) return false;
    return !block->frames ||
           (block->capacity - block->size >= MP3_MIN_BLOCK_BYTES && format->layer == header->layer &&
            format->rate_index == header->rate_index && format->channels == header->channels);
}

static bs_status read_frames(mp3_reader *reader, bs_input *input, mp3_block *block) {
    if (!reader->frames) reader->lost_frames = 0; /* there is no frame yet to pattern them on */
    for (; reader->lost_frames > 0; reader->lost_frames--) {
        if (!has_room(block, &reader->previous)) return BS_BLOCK_FULL;
        write_frame(reader, &reader->previous, NULL, 0, block);
    }
    for (;;) {
        int length;
        if (block->frames && block->frames >= block->max_frames) return BS_BLOCK_FULL;
        bs_status status = mp3_find_frame(&reader->sync, input, &length);
        if (status != BS_FRAME) return status;
        const mp3_header *header = &reader->sync.header;
        if (!has_room(block, header)) return BS_BLOCK_FULL;
        write_frame(reader, header, input->data + input->position, length, block);
        input->position += (size_t)length;
        reader->variable_bitrate |= reader->frames && reader->previous.bitrate != header->bitrate;
        reader->previous = *header;
        reader->frames++;
        reader->frame_bytes += length;
        reader->cut_frames += length < header->size;
    }
}

bs_status mp3_read(mp3_reader *reader, bs_input *input, mp3_block *block) {
    bs_status status = read_frames(reader, input, block);
    empty_queue(reader);
    return status;
}
