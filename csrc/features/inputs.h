/* From rows of features to the networks' inputs, free of the music's absolute level. */
#ifndef BS_INPUTS_H
#define BS_INPUTS_H

#include <stdbool.h>
#include <stdint.h>

#include "bands.h"
#include "side.h"

enum { BS_SIDE_INPUTS = 32, BS_BAND_INPUTS = 64, BS_HARMONY_INPUTS = 32 };
enum { BS_PROFILE = 64 + 2 * 16 }; /* floats that describe a step's pitches */

/* Each measure against its mean and spread over the ten seconds around, then the leading channel's
 * rise, then the flags. Rows whose level is `silence` or less take no part. Of the `count` rows,
 * those from `first` up to `stop` get inputs; before `first`, the rise assumes silence. */
void bs_side_inputs(bool avx2, const uint8_t *rows, int count, int silence, int first, int stop,
                    float *inputs);

/* floors[count]: the level below which a band counts as silent, which follows the loudness. */
void bs_band_floors(const uint8_t *rows, int count, int silence, float *floors);

/* The level of each pair of onset bands, then its rise over the granules just before. */
void bs_band_inputs(bool avx2, const uint8_t *rows, const float *floors, int first, int stop,
                    float *inputs);

/* For every BS_GROUP rows: how the pitches that follow differ from those before, over three
 * spans. */
void bs_harmony_inputs(bool avx2, const uint8_t *rows, const float *floors, int steps, float *inputs);

/* For a live stream: the same measures from the past alone, a step of BS_GROUP rows at a
 * time. Each state is all zero at the start. */
enum { BS_RECENT_PROFILES = 16, BS_EARLIER_ROWS = 3 };

typedef struct {
    float mean[BS_SIDE_MEASURES], variance[BS_SIDE_MEASURES];
    float earlier[2][BS_CHANNEL_MEASURES];
    float loudest;
    int count;
} bs_recent_side;

typedef struct {
    uint8_t rows[BS_EARLIER_ROWS + BS_GROUP][BS_BAND_ROW];
    float floor;
    float profiles[BS_RECENT_PROFILES][BS_PROFILE]; /* the latest last */
} bs_recent_bands;

/* inputs[BS_GROUP][BS_SIDE_INPUTS] */
void bs_recent_side_inputs(bs_recent_side *state, const uint8_t *rows, float *inputs);

/* inputs[BS_GROUP][BS_BAND_INPUTS], and then BS_HARMONY_INPUTS more */
void bs_recent_band_inputs(bool avx2, bs_recent_bands *state, const uint8_t *rows, float *inputs);

void bs_recent_harmony_inputs(bool avx2, bs_recent_bands *state, const uint8_t *rows, float *inputs);

#endif
