#include "low_envelope.h"

#include "simd/compiler.h"

void aac_plan_envelope(aac_envelope_plan *plan, const aac_bands *bands, int lines, int hertz) {
    plan->count = 0;
    for (int own = 0; own < BS_ENVELOPE_BANDS; own++) {
        double low = bs_envelope_hertz(own) * 2 * lines / hertz;
        double high = bs_envelope_hertz(own + 1) * 2 * lines / hertz;
        for (int band = 0; band < bands->count; band++) {
            double shared = fmin(high, bands->edges[band + 1]) - fmax(low, bands->edges[band]);
            if (shared <= 0) continue;
            plan->parts[plan->count++] =
                (aac_envelope_part){(uint8_t)band, (uint8_t)own, (float)(shared / (high - low))};
        }
    }
}

void aac_estimate_bands(const aac_envelope_model *model, const aac_envelope_plan *plan,
                        const aac_channel *channel, int group, float *energies) {
    const aac_windows *windows = &channel->windows;
    const float *by_book = model->energies[windows->sequence == AAC_EIGHT_SHORT];
    int first = plan->parts[0].band, at = group * windows->coded_bands;
    int stop = BS_MIN(plan->parts[plan->count - 1].band + 1, windows->coded_bands);
    for (int band = first; band < stop; band++)
        energies[band] = by_book[channel->books[at + band]] * channel->gains[at + band];
}

void aac_add_envelope(const aac_envelope_plan *plan, const float *energies, float weight,
                      float *envelope) {
    for (int i = 0; i < plan->count; i++) {
        aac_envelope_part part = plan->parts[i];
        envelope[part.envelope_band] += weight * part.share * energies[part.band];
    }
}
