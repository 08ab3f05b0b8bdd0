#include "spectrum.h"

#include "features/levels.h"

static float power(const float *z, int k) { return z[2 * k] * z[2 * k] + z[2 * k + 1] * z[2 * k + 1]; }

/* With z = left + i * right, bins k and -k together hold both channels' energy at k. */
static void take_bands(const bs_bins *bins, int bands, const float *z, int size, float *energies) {
    for (int band = 0; band < bands; band++) {
        float sum = 0;
        for (int k = BS_MAX(bins[band].from, 1); k < BS_MIN(bins[band].to, size / 2); k++)
            sum += power(z, k) + power(z, size - k);
        energies[band] = sum;
    }
}

void bs_fft_band_rows(const bs_spectra *spectra, int count, uint8_t *rows) {
    float energies[BS_BAND_ROW] = {0};
    bs_bins onset[BS_ONSET_BANDS], pitch[BS_SEMITONES];
    for (int band = 0; band < BS_ONSET_BANDS; band++)
        onset[band] = bs_band_bins(bs_onset_edge, band, spectra->onset_width, 0);
    for (int band = 0; band < BS_SEMITONES; band++)
        pitch[band] = bs_band_bins(bs_semitone_edge, band, spectra->pitch_width, 0);
    for (ptrdiff_t i = 0; i < count; i++) {
        if (i % BS_GROUP == 0)
            take_bands(pitch, BS_SEMITONES, spectra->pitch + 2 * spectra->pitch_size * (i / BS_GROUP),
                       spectra->pitch_size, energies + BS_ONSET_BANDS);
        take_bands(onset, BS_ONSET_BANDS, spectra->onset + 2 * spectra->onset_size * i,
                   spectra->onset_size, energies);
        bs_to_levels(energies, rows + i * BS_BAND_ROW);
    }
}
