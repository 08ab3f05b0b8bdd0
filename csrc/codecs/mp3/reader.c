#include "reader.h"

#include <string.h>

#include "energies.h"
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
    reader->decoder.detail = depth == MP3_MDCT       ? MP3_LEFT_RIGHT
                             : depth == MP3_REPACKED ? MP3_CHECK_ONLY
                                                     : MP3_MAGNITUDES;
}

/* How many lines have their centres under a frequency; at least one. */
static int lines_under(int hertz, const mp3_header *header) {
    int rate = mp3_sample_rates[header->rate_index];
    int lines = (4 * MP3_LINES * BS_MIN(hertz, rate / 2) + rate - 1) / (2 * rate);
    return BS_MAX(lines, 1);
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
    /* Frames whose reservoir was never there are silent, but not damaged: recordings start so. */
    f->main_data = mp3_reservoir_add(&reader->reservoir, f->bytes + header->main_start,
                                     length - header->main_start, f->side.main_data_begin);
    f->intact &= f->main_data != NULL;
    if (!f->intact) return;
    f->intact = mp3_decode_main_data(&reader->decoder, header, &f->side, f->main_data);
    reader->damaged_frames += !f->intact;
}

static size_t write_granule(const mp3_reader *reader, const frame *f, int gr, uint8_t *out) {
    const mp3_header *header = f->header;
    mp3_granule_info info = {.intact = f->intact,
                             .lsf = (uint8_t)header->lsf,
                             .joint = (uint8_t)header->joint,
                             .channels = (uint8_t)header->channels};
    if (f->has_side_info) memcpy(info.channel, f->side.granule[gr], sizeof info.channel);
    memcpy(out, &info, sizeof info);
    if (reader->depth != MP3_MDCT) return sizeof info;

    size_t line_bytes = (size_t)reader->decoder.limit * sizeof(float);
    out += sizeof info;
    for (int ch = 0; ch < 2; ch++, out += line_bytes) {
        if (f->intact && ch < header->channels) memcpy(out, reader->decoder.lines[gr][ch], line_bytes);
        else memset(out, 0, line_bytes);
    }
    return sizeof info + 2 * line_bytes;
}

static size_t write_energies(mp3_reader *reader, const frame *f, int gr, uint8_t *out) {
    const mp3_decoder *decoder = &reader->decoder;
    size_t size = (size_t)decoder->limit * sizeof(float);
    if (f->intact)
        mp3_add_energies(decoder->avx2, f->side.granule[gr], f->header->channels,
                         decoder->lines[gr][0], decoder->lines[gr][1], decoder->limit,
                         reader->last_energies);
    memcpy(out, reader->last_energies, size);
    return size;
}

/* `bytes` is NULL, and `length` 0, for a lost frame. */
static void write_frame(mp3_reader *reader, const mp3_header *header, const uint8_t *bytes,
                        int length, mp3_block *block) {
    uint8_t *out = block->bytes + block->size;
    block->format = *header;
    block->frames++;
    if (header->layer != 3) {
        if (reader->depth != MP3_REPACKED) return;
        const uint8_t *whole = length == header->size ? bytes : NULL;
        reader->damaged_frames += !mp3_copy_lower_frame(header, whole, out) && whole;
        block->size += (size_t)header->size;
        return;
    }
    if (reader->depth == MP3_FRAMES) return;
    if (reader->depth == MP3_ENERGIES) reader->decoder.limit = lines_under(reader->top_hertz, header);

    frame f;
    f.header = header;
    f.bytes = bytes;
    f.main_data = NULL;
    read_frame(reader, &f, length);
    reader->intact = f.intact;
    if (reader->depth == MP3_REPACKED) {
        mp3_repack(header, bytes, f.intact ? &f.side : NULL, f.main_data, out);
        block->size += (size_t)mp3_repacked_size(header);
        return;
    }
    for (int gr = 0; gr < 2 - header->lsf; gr++) {
        out = block->bytes + block->size;
        block->size += reader->depth == MP3_ENERGIES ? write_energies(reader, &f, gr, out)
                                                    : write_granule(reader, &f, gr, out);
    }
}

static bool has_room(const mp3_block *block, const mp3_header *header) {
    const mp3_header *format = &block->format;
    if (block->frames >= block->max_frames) return false;
    return !block->frames ||
           (block->capacity - block->size >= MP3_MIN_BLOCK_BYTES && format->layer == header->layer &&
            format->rate_index == header->rate_index && format->channels == header->channels);
}

mp3_status mp3_read(mp3_reader *reader, mp3_input *input, mp3_block *block) {
    if (!reader->frames) reader->lost_frames = 0; /* there is no frame yet to pattern them on */
    for (; reader->lost_frames > 0; reader->lost_frames--) {
        if (!has_room(block, &reader->previous)) return MP3_BLOCK_FULL;
        write_frame(reader, &reader->previous, NULL, 0, block);
    }
    for (;;) {
        int length;
        if (block->frames && block->frames >= block->max_frames) return MP3_BLOCK_FULL;
        mp3_status status = mp3_find_frame(&reader->sync, input, &length);
        if (status != MP3_FRAME) return status;
        const mp3_header *header = &reader->sync.header;
        if (!has_room(block, header)) return MP3_BLOCK_FULL;
        write_frame(reader, header, input->data + input->position, length, block);
        input->position += (size_t)length;
        reader->variable_bitrate |= reader->frames && reader->previous.bitrate != header->bitrate;
        reader->previous = *header;
        reader->frames++;
        reader->frame_bytes += length;
        reader->cut_frames += length < header->size;
    }
}
