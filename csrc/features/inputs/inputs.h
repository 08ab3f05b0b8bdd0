/* From rows of features to the networks' inputs, free of the music's absolute level.
 *
 * Inputs are 16-bit fixed point, in which `unit` stands for 1. Each call gives those of the next
 * `groups` groups of frames, and carries on from a state that is all zero at the start. The
 * bs_block functions are for a song, and look ahead. The bs_recent functions are for a stream, and
 * take the same measures from the past alone. The networks were trained on these very numbers, so
 * no constant in this folder can change without new weights.
 */
#ifndef BS_INPUTS_H
#define BS_INPUTS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "core/grid.h"
#include "features/rows.h"

enum { BS_SIDE_INPUTS = 32, BS_BAND_INPUTS = 64, BS_HARMONY_INPUTS = 32 };

/* Levels under the loud passages from which a row counts as silence: 48 dB. */
enum { BS_AUDIBLE_RANGE = 64 };
/* Levels a frame by which the memory of a loud passage fades: 3 dB a second. */
#define BS_LOUDNESS_DECAY 0.05f

/* `length` frames of a song, from row `first` on. Frames outside its `count` rows are silent. */
typedef struct {
    const uint8_t *rows;
    ptrdiff_t count, first;
    int length;
    int silence;   /* the level up to which a row is silent */
    float *floors; /* [length], for bands: bs_block_floors fills it */
} bs_block;

static inline const uint8_t *bs_block_row(const bs_block *block, int frame, int size) {
    static const uint8_t zeros[BS_BAND_ROW] = {0};
    ptrdiff_t row = block->first + frame;
    return row >= 0 && row < block->count ? block->rows + row * size : zeros;
}

/* Side information gives [frame][BS_SIDE_INPUTS]: each measure against its local mean and spread,
 * then the leading channel's rise over two frames, then the flags. */

/* A song's statistics are renewed for each chunk of frames, from the chunks within reach on either
 * side: eleven seconds in all. */
enum { BS_CHUNK_FRAMES = 64, BS_CHUNK_REACH = 6, BS_CHUNK_WINDOW = 2 * BS_CHUNK_REACH + 1 };

typedef struct {
    int32_t count, sums[BS_SIDE_MEASURES], squares[BS_SIDE_MEASURES];
} bs_moments;

typedef struct {
    float mean[BS_SIDE_MEASURES], scale[BS_SIDE_MEASURES];
    float earlier[2][BS_CHANNEL_MEASURES]; /* the last even frame's inputs, and the last odd one's */
    int frames;                            /* so far; a stream stops counting when its memory is full */
    bs_moments chunks[BS_CHUNK_WINDOW], window; /* of a song */
    float variance[BS_SIDE_MEASURES], loudest;  /* of a stream */
} bs_side_state;

void bs_block_side_inputs(bool avx2, bs_side_state *state, const bs_block *block, int groups,
                          float unit, int16_t *out);
void bs_recent_side_inputs(bool avx2, bs_side_state *state, const uint8_t *rows, int groups,
                           float unit, int16_t *out);

/* Bands give [frame][BS_BAND_INPUTS]: the level of each pair of onset bands, then its rise over the
 * frames just before. They also give [group][BS_HARMONY_INPUTS]: how the pitches after a moment
 * differ from those before it, over three spans. */

/* A profile is the semitones, then the chroma of the bass and of the treble, padded for vectors. */
enum { BS_PITCHES = 64, BS_CHROMA = 16, BS_PROFILE = BS_PITCHES + 2 * BS_CHROMA };
enum { BS_KEPT_PROFILES = 64 }; /* over twice the longest span */

typedef struct {
    float onsets[BS_GROUP][BS_ONSET_BANDS];       /* the last four frames' levels, even bands first */
    float profiles[BS_KEPT_PROFILES][BS_PROFILE]; /* a ring; for a song, of running sums */
    float tonality[BS_KEPT_PROFILES][2];          /* the sums of the two chromas */
    float floor;                                  /* of a stream */
    int groups, profiled;                         /* so far; a stream counts round the ring */
} bs_band_state;

/* The level at each frame below which a band counts as silent, which follows the loudness. */
void bs_block_floors(const bs_block *block);
void bs_block_band_inputs(bool avx2, bs_band_state *state, const bs_block *block, int groups,
                          float unit, int16_t *out, int16_t *harmony);
void bs_recent_band_inputs(bool avx2, bs_band_state *state, const uint8_t *rows, int groups,
                           float unit, int16_t *out, int16_t *harmony);

#endif
