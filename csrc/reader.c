#include "reader.h"

#include <string.h>

#include "features/side.h"
#include "mp3/lower_layers.h"
#include "mp3/repack.h"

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

void mp3_set_depth(mp3_reader *reader, mp3_depth depth, int lines) {
    if (depth == reader->depth && depth != MP3_MDCT) return;
    reader->depth = depth;
    reader->bands_rate_index = -1;
    reader->decoder.limit = depth == MP3_MDCT ? lines : MP3_LINES;
    reader->decoder.detail = depth == MP3_MDCT       ? MP3_LEFT_RIGHT
                             : depth == MP3_REPACKED ? MP3_CHECK_ONLY
                                                     : MP3_MAGNITUDES;
}

static void plan_bands(mp3_reader *reader, int rate_index) {
    double line_width = mp3_sample_rates[rate_index] / (2.0 * MP3_LINES);
    bs_plan_bands(&reader->bands, line_width, 0.5, MP3_LINES, line_width, 0.5, MP3_LINES);
    reader->decoder.limit = reader->bands.onset.bins;
    reader->bands_rate_index = rate_index;
}

/* Read a Layer III frame as deep as the rows need. */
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
    if (reader->decoder.detail == MP3_MAGNITUDES && reader->bands_rate_index != header->rate_index)
        plan_bands(reader, header->rate_index);
    f->intact = mp3_decode_main_data(&reader->decoder, header, &f->side, f->main_data);
    reader->damaged_frames += !f->intact;
}

static size_t write_granule(mp3_reader *reader, const frame *f, int gr, uint8_t *out) {
    const mp3_channel_info *info = f->side.granule[gr];
    const mp3_decoder *decoder = &reader->decoder;
    if (reader->depth == MP3_SIDE_FEATURES) {
        if (f->intact) bs_side_row(f->header, info, out);
        else memcpy(out, reader->last_row, BS_SIDE_ROW);
        return BS_SIDE_ROW;
    }
    if (reader->depth == MP3_BAND_LEVELS) {
        if (f->intact)
            bs_mdct_band_row(decoder->avx2, &reader->bands, info, f->header->channels,
                             decoder->lines[gr][0], decoder->lines[gr][1], out);
        else memcpy(out, reader->last_row, BS_BAND_ROW);
        return BS_BAND_ROW;
    }
    size_t info_bytes = 2 * sizeof *info;
    size_t line_bytes = reader->depth == MP3_MDCT ? (size_t)decoder->limit * sizeof(float) : 0;
    memset(out, 0, info_bytes + 2 * line_bytes);
    if (f->has_side_info) memcpy(out, info, info_bytes);
    for (int ch = 0; f->intact && ch < f->header->channels; ch++)
        memcpy(out + info_bytes + (size_t)ch * line_bytes, decoder->lines[gr][ch], line_bytes);
    return info_bytes + 2 * line_bytes;
}

/* `bytes` is NULL, and `length` 0, for a lost frame. */
static void write_frame(mp3_reader *reader, const mp3_header *header, const uint8_t *bytes,
                        int length, mp3_rows *rows) {
    uint8_t *out = rows->bytes + rows->size;
    rows->format = *header;
    rows->frames++;
    if (header->layer != 3) {
        if (reader->depth != MP3_REPACKED) return;
        const uint8_t *whole = length == header->size ? bytes : NULL;
        reader->damaged_frames += !mp3_copy_lower_frame(header, whole, out) && whole;
        rows->size += (size_t)header->size;
        return;
    }
    if (reader->depth == MP3_FRAMES) return;

    frame f;
    f.header = header;
    f.bytes = bytes;
    f.main_data = NULL;
    read_frame(reader, &f, length);
    reader->intact = f.intact;
    if (reader->depth == MP3_REPACKED) {
        mp3_repack(header, bytes, f.intact ? &f.side : NULL, f.main_data, out);
        rows->size += (size_t)mp3_repacked_size(header);
        return;
    }
    if (reader->depth == MP3_UNREDUCED) return;
    size_t size = 0;
    for (int gr = 0; gr < 2 - header->lsf; gr++, out += size) {
        size = write_granule(reader, &f, gr, out);
        rows->size += size;
    }
    if (reader->depth == MP3_SIDE_FEATURES) memcpy(reader->last_row, out - size, BS_SIDE_ROW);
    if (reader->depth == MP3_BAND_LEVELS) memcpy(reader->last_row, out - size, BS_BAND_ROW);
}

static bool has_room(const mp3_rows *rows, const mp3_header *header) {
    const mp3_header *format = &rows->format;
    if (rows->frames >= rows->max_frames) return false;
    return !rows->frames ||
           (rows->capacity - rows->size >= MP3_MIN_ROWS_BYTES && format->layer == header->layer &&
            format->rate_index == header->rate_index && format->channels == header->channels);
}

mp3_status mp3_read(mp3_reader *reader, mp3_input *input, mp3_rows *rows) {
    if (!reader->frames) reader->lost_frames = 0; /* there is no frame yet to pattern them on */
    for (; reader->lost_frames > 0; reader->lost_frames--) {
        if (!has_room(rows, &reader->previous)) return MP3_ROWS_FULL;
        write_frame(reader, &reader->previous, NULL, 0, rows);
    }
    for (;;) {
        int length;
        if (rows->frames && rows->frames >= rows->max_frames) return MP3_ROWS_FULL;
        mp3_status status = mp3_find_frame(&reader->sync, input, &length);
        if (status != MP3_FRAME) return status;
        const mp3_header *header = &reader->sync.header;
        if (!has_room(rows, header)) return MP3_ROWS_FULL;
        write_frame(reader, header, input->data + input->position, length, rows);
        input->position += (size_t)length;
        reader->variable_bitrate |= reader->frames && reader->previous.bitrate != header->bitrate;
        reader->previous = *header;
        reader->frames++;
        reader->frame_bytes += length;
        reader->cut_frames += length < header->size;
    }
}
