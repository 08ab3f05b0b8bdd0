#include "bands.h"

#include <math.h>
#include <string.h>

#include "../compiler.h"

enum { LINEAR_BANDS = 18, LOWEST_KEY = 36 };
static const double LINE_HZ = 44100.0 / 1152, TOP_HZ = 11025;

static double onset_edge(int band) {
    if (band <= LINEAR_BANDS) return band * LINE_HZ;
    double knee = LINEAR_BANDS * LINE_HZ;
    return knee * pow(TOP_HZ / knee, (band - LINEAR_BANDS) / (double)(BS_ONSET_BANDS - LINEAR_BANDS));
}

static double semitone_edge(int band) { return 440 * exp2((LOWEST_KEY + band - 69.5) / 12); }

/* A band takes the bins centred in it, or else the nearest one. Returns the bins used. */
static int plan_part(double (*edge)(int), int bands, double width, double centre, int bins,
                     uint16_t *first, uint16_t *stop) {
    bins = BS_MIN(bins, BS_MAX_BINS);
    for (int band = 0; band < bands; band++) {
        double low = edge(band) / width - centre, high = edge(band + 1) / width - centre;
        int from = (int)ceil(low), to = (int)ceil(high);
        if (to <= from) {
            from = (int)floor((low + high) / 2 + 0.5);
            to = from + 1;
        }
        first[band] = (uint16_t)BS_MIN(from, bins);
        stop[band] = (uint16_t)BS_MIN(to, bins);
    }
    return stop[bands - 1];
}

void bs_plan_bands(bs_band_plan *plan, double onset_width, double onset_centre, int onset_bins,
                   double pitch_width, double pitch_centre, int pitch_bins) {
    plan->onset_bins = plan_part(onset_edge, BS_ONSET_BANDS, onset_width, onset_centre, onset_bins,
                                 plan->first, plan->stop);
    plan->pitch_bins = plan_part(semitone_edge, BS_SEMITONES, pitch_width, pitch_centre, pitch_bins,
                                 plan->first + BS_ONSET_BANDS, plan->stop + BS_ONSET_BANDS);
}

/* Running sums make a band one subtraction. They run from the top, where music is weakest, and in
 * double precision, so that quiet bands survive beside loud ones. */
BS_INLINE void sum_from_top(const float *power, int bins, double *above) {
    double sum = above[bins] = 0;
    int k = bins;
    for (; k >= 2; k -= 2) { /* two at a time halves the chain of dependent additions */
        above[k - 1] = sum + power[k - 1];
        above[k - 2] = sum += (double)power[k - 1] + power[k - 2];
    }
    if (k) above[0] = sum + power[0];
}

BS_INLINE void take_bands(const bs_band_plan *plan, const double *above, int from, int to,
                          float *energies) {
    for (int band = from; band < to; band++)
        energies[band] = (float)(above[plan->first[band]] - above[plan->stop[band]]);
}

BS_INLINE void to_levels(const float *energies, uint8_t *row) {
    /* A float's bits are close to its logarithm: four steps an octave, from 2^-54 to 2^10. */
    int32_t bits[BS_BAND_ROW];
    memcpy(bits, energies, sizeof bits);
    for (int band = 0; band < BS_BAND_ROW; band++) {
        int32_t level = (BS_MAX(bits[band], 0) >> 21) - 4 * (127 - 54);
        row[band] = (uint8_t)BS_MIN(BS_MAX(level, 0), 255);
    }
    uint8_t loudest = 0;
    for (int band = 0; band < BS_ONSET_BANDS; band++) loudest = BS_MAX(loudest, row[band]);
    row[BS_BAND_ROW - 1] = loudest;
}

BS_INLINE void bs_mdct_band_row_body(const bs_band_plan *plan, const mp3_channel_info *info,
                                     int channels, const float *first, const float *second,
                                     uint8_t *row) {
    float power[BS_MAX_BINS], energies[BS_BAND_ROW], weights[2];
    double above[BS_MAX_BINS + 1];
    /* For the same sound, a short block's lines carry three times a long block's energy. */
    for (int ch = 0; ch < 2; ch++)
        weights[ch] = info[ch % channels].block_type == MP3_SHORT_BLOCK ? 1 / 3.0f : 1;
    if (channels == 1) second = first;
    for (int k = 0; k < plan->onset_bins; k++)
        power[k] = weights[0] * first[k] * first[k] + weights[1] * second[k] * second[k];
    sum_from_top(power, plan->onset_bins, above);
    take_bands(plan, above, 0, BS_ONSET_BANDS + BS_SEMITONES, energies);
    for (int band = BS_ONSET_BANDS + BS_SEMITONES; band < BS_BAND_ROW; band++) energies[band] = 0;
    to_levels(energies, row);
}

BS_DISPATCH(bs_mdct_band_row,
            (const bs_band_plan *plan, const mp3_channel_info *info, int channels,
             const float *first, const float *second, uint8_t *row),
            (plan, info, channels, first, second, row))

/* With z = left + i * right, bins k and -k together hold both channels' energy at k. */
BS_INLINE void sum_spectrum(const float *z, int size, int bins, double *above) {
    float power[BS_MAX_BINS];
    power[0] = 0; /* an offset is not sound */
    for (int k = 1; k < bins; k++) power[k] = z[2 * k] * z[2 * k] + z[2 * k + 1] * z[2 * k + 1];
    for (int k = 1; k < bins; k++) {
        const float *mirror = z + 2 * (size - k);
        power[k] += mirror[0] * mirror[0] + mirror[1] * mirror[1];
    }
    sum_from_top(power, bins, above);
}

BS_INLINE void bs_fft_band_rows_body(const bs_band_plan *plan, const bs_spectra *spectra,
                                     int count, uint8_t *rows) {
    float energies[BS_BAND_ROW] = {0};
    double above[BS_MAX_BINS + 1];
    for (int i = 0; i < count; i++) {
        if (i % spectra->group == 0) {
            size_t offset = 2 * (size_t)spectra->pitch_size * (size_t)(i / spectra->group);
            sum_spectrum(spectra->pitch + offset, spectra->pitch_size, plan->pitch_bins, above);
            take_bands(plan, above, BS_ONSET_BANDS, BS_ONSET_BANDS + BS_SEMITONES, energies);
        }
        size_t offset = 2 * (size_t)spectra->onset_size * (size_t)i;
        sum_spectrum(spectra->onset + offset, spectra->onset_size, plan->onset_bins, above);
        take_bands(plan, above, 0, BS_ONSET_BANDS, energies);
        to_levels(energies, rows + (size_t)i * BS_BAND_ROW);
    }
}

BS_DISPATCH(bs_fft_band_rows,
            (const bs_band_plan *plan, const bs_spectra *spectra, int count, uint8_t *rows),
            (plan, spectra, count, rows))
