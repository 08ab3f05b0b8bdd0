/* Scalefactors (part 2 of the main data), and the bands that they apply to. */
#ifndef MP3_SCALEFACTORS_H
#define MP3_SCALEFACTORS_H

#include "side_info.h"
#include "standard.h"

enum { MP3_MAX_BANDS = 39 };
enum { MP3_LONG_LAYOUT, MP3_SHORT_LAYOUT, MP3_MIXED_LAYOUT };

/* The bands again, cut into vectors, so that requantising is one flat loop. */
enum { MP3_STEP_LINES = 8, MP3_MAX_STEPS = MP3_LINES / MP3_STEP_LINES + MP3_MAX_BANDS };

typedef struct {
    uint16_t line, band;
} mp3_band_step;

/* Bands in bitstream order: the long ones, then each short band once per window. */
typedef struct {
    int count, long_count;
    uint16_t edges[MP3_MAX_BANDS + 1];
    mp3_band_step steps[MP3_MAX_STEPS + 1]; /* ended by one at MP3_LINES */
} mp3_band_layout;

typedef struct {
    uint8_t values[MP3_MAX_BANDS];
    uint8_t illegal[MP3_MAX_BANDS]; /* as an intensity position, this value and above mean "none" */
} mp3_scalefactors;

void mp3_init_layout(mp3_band_layout *layout, int rate_index, int kind);

static inline int mp3_layout_kind(const mp3_channel_info *info) {
    if (info->block_type != MP3_SHORT_BLOCK) return MP3_LONG_LAYOUT;
    return info->mixed_block_flag ? MP3_MIXED_LAYOUT : MP3_SHORT_LAYOUT;
}

/* A short band holds its three windows one after another, so it is read whole or not at all. */
static inline int mp3_whole_bands(const mp3_band_layout *layout, int limit) {
    int band = layout->long_count;
    if (limit <= layout->edges[band]) return limit;
    while (layout->edges[band] < limit) band += 3;
    return layout->edges[band];
}

/* Returns the position after the scalefactors. Those that `scfsi` names keep their values. */
size_t mp3_read_scalefactors(const uint8_t *data, size_t position, const mp3_header *header,
                             const mp3_channel_info *info, int channel, unsigned scfsi,
                             mp3_scalefactors *out);

#endif
