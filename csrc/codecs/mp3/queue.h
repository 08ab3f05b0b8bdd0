/* Frames that wait until their channels fill the lanes of the Huffman decoder. */
#ifndef MP3_QUEUE_H
#define MP3_QUEUE_H

#include "main_data.h"

enum { MP3_QUEUE_LANES = 4 * MP3_LANES };

typedef struct {
    float *out; /* for its records */
    int granules, channels, lines; /* as far as they are read */
    bool is_mid_side;
    int first_lane; /* of those for each granule and channel */
} mp3_queued_frame;

/* All zero at the start. */
typedef struct {
    int frame_count, lane_count;
    mp3_queued_frame frames[MP3_QUEUE_LANES];
    mp3_lane lanes[MP3_QUEUE_LANES];
    mp3_scalefactors scalefactors[MP3_QUEUE_LANES];
} mp3_queue;

static inline const mp3_band_layout *mp3_lane_layout(const mp3_tables *tables, const mp3_lane *lane) {
    return &tables->layouts[lane->rate_index][mp3_layout_kind(&lane->info)];
}

/* Queue `lines` lines of the first `channels` channels of a frame, whose main data starts `offset`
 * bytes into `data`. Returns true if the queue is due to be emptied. */
bool mp3_queue_frame(mp3_queue *queue, const mp3_tables *tables, const mp3_header *header,
                     const mp3_side_info *side, const uint8_t *data, size_t offset, int channels,
                     int lines, float *out);

/* Make up the last MP3_LANES lanes with empty ones. */
static inline void mp3_pad_queue(mp3_queue *queue) {
    for (int i = queue->lane_count; i % MP3_LANES; i++) queue->lanes[i] = (mp3_lane){.limit = 0};
}

#endif
