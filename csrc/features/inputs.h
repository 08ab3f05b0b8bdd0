/* From rows of features to the networks' inputs, free of the music's absolute level. */
#ifndef BS_INPUTS_H
#define BS_INPUTS_H

#include <stdbool.h>
#include <stdint.h>

enum { BS_SIDE_INPUTS = 32, BS_BAND_INPUTS = 64, BS_HARMONY_INPUTS = 32, BS_HARMONY_STEP = 4 };
enum { BS_HARMONY_SCRATCH = 64 + 2 * 16 }; /* floats per step */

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

/* For every BS_HARMONY_STEP rows: how the pitches that follow differ from those before, over three
 * spans. `scratch` holds (steps + 1) * BS_HARMONY_SCRATCH floats. */
void bs_harmony_inputs(bool avx2, const uint8_t *rows, const float *floors, int steps,
                       float *scratch, float *inputs);

#endif
