/* The reader: chunks of MP3 bytes in, rows out, at the depth that the caller asks for. */
#ifndef BS_READER_H
#define BS_READER_H

#include "features/bands.h"
#include "mp3/main_data.h"
#include "mp3/reservoir.h"
#include "mp3/sync.h"

/* What a row is. Layer I and II frames give rows at MP3_FRAMES and MP3_REPACKED only. */
typedef enum {
    MP3_FRAMES,        /* per frame: nothing; they are only counted */
    MP3_SIDE_INFO,     /* per granule: mp3_channel_info[2] */
    MP3_SIDE_FEATURES, /* per granule: see features/side.h */
    MP3_MDCT,          /* per granule: mp3_channel_info[2], then float[2][lines] */
    MP3_UNREDUCED,     /* nothing: MP3_BAND_LEVELS less its last stage, for benchmarks to time */
    MP3_BAND_LEVELS,   /* per granule: see features/bands.h */
    MP3_REPACKED,      /* per frame: see mp3/repack.h; Layers I and II as they are */
} mp3_depth;

typedef struct {
    uint8_t *bytes;
    size_t capacity, size; /* in bytes; the capacity holds at least MP3_MIN_ROWS_BYTES */
    int frames, max_frames;
    mp3_header format; /* layer, sample rate and channels are the same in all rows */
} mp3_rows;

enum { MP3_MIN_ROWS_BYTES = 2 * (2 * sizeof(mp3_channel_info) + 2 * MP3_LINES * sizeof(float)) };

typedef struct {
    mp3_depth depth;
    mp3_sync sync;
    mp3_header previous;  /* of the latest frame that gave rows */
    int64_t lost_frames;  /* set by the caller on MP3_LOCKED: stand-ins to put before the frame */
    int64_t frames, frame_bytes, damaged_frames, cut_frames;
    bool variable_bitrate;
    bool intact; /* whether the latest frame could be read as deep as the rows need */
    mp3_reservoir reservoir;
    mp3_decoder decoder;
    int bands_rate_index;
    bs_band_plan bands;
    uint8_t last_row[BS_BAND_ROW]; /* features stand still through damage, which is no onset */
} mp3_reader;

void mp3_init_reader(mp3_reader *reader, const mp3_tables *tables, bool avx2);

/* May be called between reads. `lines` (1 to MP3_LINES) matters at MP3_MDCT only. */
void mp3_set_depth(mp3_reader *reader, mp3_depth depth, int lines);

/* Append rows until the input or the room runs out, the format changes or sync has news. */
mp3_status mp3_read(mp3_reader *reader, mp3_input *input, mp3_rows *rows);

#endif
