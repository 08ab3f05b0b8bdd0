#include "pitches.h"

#include "features/levels.h"

void bs_pitch_rows(bool avx2, const bs_fft_bands *plan, int semitones, const float *signal,
                   const int64_t *starts, int count, uint8_t *rows) {
    static const float silence[BS_MAX_FFT];
    for (int first = 0; first < count; first += BS_GROUP) {
        float energies[BS_BAND_ROW] = {0};
        uint8_t levels[BS_BAND_ROW];
        bs_fft_band_energies(avx2, plan, signal + *starts++, silence, energies);
        bs_to_levels(energies, levels);
        for (ptrdiff_t row = first; row < BS_MIN(first + BS_GROUP, count); row++)
            memcpy(rows + row * BS_BAND_ROW + BS_ONSET_BANDS, levels, (size_t)semitones);
    }
}
