/* The reader: AAC frames in, records out, at the depth that the caller asks for. The frames come
 * as chunks of an ADTS stream, or as packets that a container's index has marked out. */
#ifndef AAC_READER_H
#define AAC_READER_H

#include "adts.h"
#include "granules.h"
#include "raw_block.h"

/* What a frame's record is. */
typedef enum {
    AAC_FRAMES,   /* none: frames are only counted */
    AAC_PACKETS,  /* for each ADTS frame, aac_packet_head and the frame's bytes */
    AAC_MDCT,     /* aac_frame_lines */
    AAC_ENERGIES, /* float[granules][lines], as LineEnergies in beatscale/codecs/granules.py */
    AAC_LOW_BANDS, /* for each granule, a record of codecs/low_bands.h */
} aac_depth;

typedef struct {
    int32_t size;   /* 0 for a frame that is lost */
    int32_t blocks; /* raw data blocks */
} aac_packet_head;

enum {
    AAC_MAX_FRAME_BYTES = AAC_MAX_CHANNELS * 6144 / 8, /* the standard's limit for each channel */
    AAC_MIN_BLOCK_BYTES = AAC_MAX_ADTS_BLOCKS * sizeof(aac_frame_lines),
};

/* The records of consecutive frames. */
typedef struct {
    uint8_t *bytes;        /* aligned for floats */
    size_t capacity, size; /* in bytes; the capacity holds at least AAC_MIN_BLOCK_BYTES */
    int frames, max_frames; /* an ADTS frame of several blocks may take it a little past the most */
    aac_header format;      /* the sample rate is the same in all its frames */
} aac_block;

typedef struct {
    aac_depth depth;
    int top_hertz; /* at AAC_ENERGIES */
    aac_layout layout;
    aac_sync sync;
    aac_header previous; /* of the latest ADTS frame */
    int64_t lost_frames; /* set by the caller on BS_LOCKED: stand-ins to put before the frame */
    int64_t frames, frame_bytes, damaged_frames, cut_frames, replicated_frames;
    bool intact;       /* of the latest frame; in ADTS, false only for damage before a gap */
    bool left_over;    /* whether the latest frame that could be read had bytes after its end */
    float usual_bytes; /* of recent frames */
    int last_bytes;    /* of the latest ADTS frame */
    /* At AAC_LOW_BANDS, most frames are read only in part. */
    int only_channels;  /* of the one element in recent whole frames; 0 if there were more */
    int64_t good_frames; /* since the start or the latest damage */
    float last_energy;  /* of the latest frame that could be read */
    aac_low_reader low;
    aac_decoder decoder;
    aac_frame_energies energies;
    float last_granule[AAC_LINES]; /* repeated through damage, so that it is no onset */
    uint8_t padded[AAC_MAX_FRAME_BYTES + AAC_PADDING_BYTES]; /* last, where a sanitiser guards it */
} aac_reader;

void aac_init_reader(aac_reader *reader, const aac_tables *tables, bool avx2);

/* May be called between reads. `top_hertz` is at least 1. */
void aac_set_depth(aac_reader *reader, aac_depth depth, int top_hertz);

/* Append records until the input or the room runs out, the format changes or sync has news. */
bs_status aac_read_adts(aac_reader *reader, bs_input *input, aac_block *block);

/* Append a record for each packet, as far as there is room. A packet is `sizes[i]` bytes from
 * `starts[i]`, and one that does not lie within the data counts as damaged. */
void aac_read_packets(aac_reader *reader, int rate_index, const uint8_t *data, size_t size,
                      const int64_t *starts, const int64_t *sizes, aac_block *block);

/* The bytes of the raw data block at `data`, or 0 if there is none. */
size_t aac_measure_block(aac_reader *reader, int rate_index, const uint8_t *data, size_t size);

#endif
