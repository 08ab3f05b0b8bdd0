/* Band rows, as in rows.h, from MDCT lines: one for each granule. */
#ifndef BS_BANDS_H
#define BS_BANDS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "core/grid.h"
#include "rows.h"

enum { BS_MAX_BINS = 1024 };
enum { BS_TOP_HERTZ = 11025 }; /* of the highest band: any file at 22.05 kHz or more has it */

typedef struct {
    int from, to;
} bs_bins;

typedef struct {
    int lines, fine_semitones; /* the lowest semitones, which are left empty */
    bs_bins bands[BS_ONSET_BANDS + BS_SEMITONES];
    float weights[BS_ONSET_BANDS + BS_SEMITONES]; /* by which each band's sum is multiplied */
} bs_band_plan;

/* For at least four MDCT lines, with line k centred on (k + 0.5) * line_width Hz. */
void bs_plan_bands(bs_band_plan *plan, double line_width, int lines);

/* For the records of codecs/low_bands.h, whose envelope follows `lines` lines. The lowest
 * `fine_semitones` are left empty. */
void bs_plan_low_bands(bs_band_plan *plan, double line_width, int lines, int fine_semitones);

/* A row for each of `count` granules, from the energies of their lines: [granule][line_count]. */
void bs_line_band_rows(bool avx2, const bs_band_plan *plan, const float *energies, int line_count,
                       int count, uint8_t *rows);

#endif
