/* The reader: chunks of MP3 bytes in, records out, at the depth that the caller asks for. */
#ifndef MP3_READER_H
#define MP3_READER_H

#include "energies.h"
#include "low/granules.h"
#include "measures.h"
#include "reservoir.h"
#include "sync.h"

/* What a record is. Layer I and II frames give their bytes at MP3_MDCT and MP3_REPACKED. */
typedef enum {
    MP3_FRAMES,    /* none: frames are only counted */
    MP3_SIDE_INFO, /* per granule: mp3_granule_info */
    MP3_SIDE_ROWS, /* per granule: a row of core/side_row.h */
    MP3_MDCT,      /* per granule: mp3_granule_info, then float[2][lines] */
    MP3_ENERGIES,  /* per granule: float[lines], as LineEnergies in beatscale/codecs/granules.py */
    MP3_LOW_BANDS, /* per granule: a record of codecs/low_bands.h */
    MP3_REPACKED,  /* per frame: see repack.h; Layers I and II as they are */
} mp3_depth;

/* The records of consecutive frames. */
typedef struct {
    uint8_t *bytes;        /* aligned for floats */
    size_t capacity, size; /* in bytes; the capacity holds at least MP3_MIN_BLOCK_BYTES */
    int frames, max_frames;
    mp3_header format; /* layer, sample rate and channels are the same in all its frames */
} mp3_block;

enum { MP3_MIN_BLOCK_BYTES = 2 * (MP3_GRANULE_INFO_BYTES + 2 * MP3_LINES * sizeof(float)) };

typedef struct {
    mp3_depth depth;
    int top_hertz; /* at MP3_ENERGIES */
    mp3_sync sync;
    mp3_header previous; /* of the latest real frame */
    int64_t lost_frames; /* set by the caller on BS_LOCKED: stand-ins to put before the frame */
    int64_t frames, frame_bytes, damaged_frames, cut_frames;
    bool variable_bitrate;
    bool intact; /* whether the latest frame could be read; not kept at MP3_ENERGIES or MP3_LOW_BANDS */
    uint8_t last_side_row[BS_SIDE_ROW]; /* repeated through damage, so that it is no onset */
    mp3_reservoir reservoir;
    mp3_decoder decoder;
    mp3_queue queue;                /* empty between reads */
    float last_energies[MP3_LINES]; /* repeated through damage */
    mp3_low_reader low;
} mp3_reader;

void mp3_init_reader(mp3_reader *reader, const mp3_tables *tables, bool avx2);

/* May be called between reads. Decoding stops at `limit`, which is at least 1: a number of lines at
 * MP3_MDCT, and a frequency in Hz at MP3_ENERGIES. */
void mp3_set_depth(mp3_reader *reader, mp3_depth depth, int limit);

/* Call this before reading at MP3_LOW_BANDS. Both arguments must outlast the reader. */
void mp3_prepare_low_bands(mp3_reader *reader, const mp3_waveforms *waveforms,
                           const mp3_envelope_model *model);

/* Append records until the input or the room runs out, the format changes or sync has news. */
bs_status mp3_read(mp3_reader *reader, bs_input *input, mp3_block *block);

#endif
