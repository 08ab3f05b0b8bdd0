/* Band levels: one row of bytes per granule or FFT frame, in steps of 0.75 dB.
 *
 * A row holds 64 onset bands (38 Hz wide up to 700 Hz, then about a semitone, up to 11 kHz), 60
 * semitone bands from C2, three bytes of padding, and the level of the loudest onset band.
 */
#ifndef BS_BANDS_H
#define BS_BANDS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "core/grid.h"

enum { BS_ONSET_BANDS = 64, BS_SEMITONES = 60, BS_BAND_ROW = 128, BS_MAX_BINS = 1024 };
enum { BS_TOP_HERTZ = 11025 }; /* of the highest band: any file at 22.05 kHz or more has it */

/* A band is a few runs of 1, 2, 4 or 8 bins, whose sums vector code makes for every position. */
typedef struct {
    int bins; /* how much of the spectrum is used */
    int extras;
    uint16_t first_run[BS_ONSET_BANDS];
    struct {
        uint16_t band, run;
    } extra[BS_MAX_BINS / 8 + 3 * BS_ONSET_BANDS];
} bs_band_set;

typedef struct {
    bs_band_set onset, pitch;
} bs_band_plan;

/* Each of the two spectra has `bins` bins, with bin k centred on (k + centre) * width Hz. */
void bs_plan_bands(bs_band_plan *plan, double onset_width, double onset_centre, int onset_bins,
                   double pitch_width, double pitch_centre, int pitch_bins);

/* A row for each of `count` granules, from the energies of their lines: [granule][line_count]. */
void bs_line_band_rows(bool avx2, const bs_band_plan *plan, const float *lines, int line_count,
                       int count, uint8_t *rows);

#endif
