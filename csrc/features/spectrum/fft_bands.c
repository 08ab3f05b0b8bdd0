#include "fft_bands.h"

#include "features/levels.h"
#include "simd/vector.h"

bool bs_plan_fft_bands(bs_fft_bands *plan, bool semitones, double rate, int size) {
    if (!bs_plan_fft(&plan->fft, size)) return false;
    plan->rate = rate;
    for (int band = 0, widest = 0; band < BS_ONSET_BANDS; band++) {
        bs_bins own = bs_band_bins(semitones ? bs_semitone_edge : bs_onset_edge, band, rate / size, 0);
        int from = BS_MIN(BS_MAX(own.from, 1), size / 2); /* bin 0 is an offset, and no sound */
        int bins = semitones && band >= BS_SEMITONES ? 0 : BS_MIN(own.to, size / 2) - from;
        plan->first_bin[band] = from;
        plan->bins[band] = (float)bins;
        plan->widest[band] = widest = BS_MAX(widest, bins);
    }
    return true;
}

#define BS_KERNEL "features/spectrum/fft_bands_kernel.h"
#include "simd/each_target.h"
BS_DISPATCH_VECTOR(bs_add_up_bands, (const bs_fft_bands *plan, const float *power, float *energies),
                   (plan, power, energies))

void bs_fft_band_energies(bool avx2, const bs_fft_bands *plan, const float *left,
                          const float *right, float *energies) {
    _Alignas(32) float power[BS_MAX_FFT + 1];
    bs_power_spectrum(avx2, &plan->fft, left, right, power);
    bs_add_up_bands(avx2, plan, power, energies);
}
