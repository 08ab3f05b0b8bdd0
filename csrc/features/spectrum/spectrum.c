#include "spectrum.h"

#include "features/levels.h"

enum { STEP = 2048 }; /* samples added to the onset history at a time: they stay in the cache */
static const double FRAME_SECONDS = (double)BS_FRAME_SAMPLES / BS_GRID_SAMPLE_RATE;
static const double GROUP_CENTRE = (BS_GROUP - 1) / 2.0; /* in frames */

/* Before the stream there is a window of silence. */
static void init_history(bs_history *history, const bs_fft_bands *bands) {
    history->bands = bands;
    history->first = -bands->fft.size;
    history->end = 0;
    for (int channel = 0; channel < 2; channel++)
        memset(history->samples[channel], 0, (size_t)bands->fft.size * sizeof(float));
}

bool bs_init_spectrum(bs_spectrum *spectrum, const bs_fft_bands *onset, const bs_fft_bands *pitch,
                      double first_time) {
    spectrum->first_time = first_time;
    spectrum->frames = 0;
    init_history(&spectrum->onset, onset);
    init_history(&spectrum->pitch, pitch);
    int factor = spectrum->to_pitch[0].factor;
    double span = BS_GROUP * FRAME_SECONDS * onset->rate + onset->fft.size +
                  (pitch->fft.size + BS_TAPS_PER_PHASE) * factor;
    return span + STEP <= BS_HISTORY && fabs(pitch->rate * factor / onset->rate - 1) < 1e-12;
}

/* The first sample of the window that is centred on a frame. */
static int64_t window_start(const bs_spectrum *spectrum, const bs_history *history, double frame) {
    double centre = (spectrum->first_time + frame * FRAME_SECONDS) * history->bands->rate;
    int size = history->bands->fft.size;
    int64_t start = (int64_t)floor(centre + 0.5) - size / 2;
    return BS_MAX(start, -size);
}

/* Whether histories that end there hold all the windows of the group that starts at `frame`. */
static bool is_ready(const bs_spectrum *spectrum, int64_t frame, int64_t onset_end,
                     int64_t pitch_end) {
    const bs_history *onset = &spectrum->onset, *pitch = &spectrum->pitch;
    int64_t last_onset = window_start(spectrum, onset, (double)frame + BS_GROUP - 1);
    int64_t last_pitch = window_start(spectrum, pitch, (double)frame + GROUP_CENTRE);
    return last_onset + onset->bands->fft.size <= onset_end &&
           last_pitch + pitch->bands->fft.size <= pitch_end;
}

int64_t bs_spectrum_row_count(const bs_spectrum *spectrum, int64_t count) {
    int64_t onset = bs_decimated_count(&spectrum->to_onset, count);
    int64_t pitch = bs_decimated_count(&spectrum->to_pitch[0], onset), frame = spectrum->frames;
    while (is_ready(spectrum, frame, spectrum->onset.end + onset, spectrum->pitch.end + pitch))
        frame += BS_GROUP;
    return frame - spectrum->frames;
}

/* Make a history `count` samples longer, and point `room` at them. */
static void extend(const bs_spectrum *spectrum, bs_history *history, int64_t count, float **room) {
    if (history->end + count - history->first > BS_HISTORY) {
        int64_t needed = window_start(spectrum, history, (double)spectrum->frames);
        int64_t first = BS_MIN(needed, history->end);
        for (int channel = 0; channel < 2; channel++)
            memmove(history->samples[channel], history->samples[channel] + (first - history->first),
                    (size_t)(history->end - first) * sizeof(float));
        history->first = first;
    }
    for (int channel = 0; channel < 2; channel++)
        room[channel] = history->samples[channel] + (history->end - history->first);
    history->end += count;
}

static void take_samples(bool avx2, bs_spectrum *spectrum, const float *samples, int64_t count) {
    float *onset[2], *pitch[2];
    int64_t lowered = bs_decimated_count(&spectrum->to_onset, count);
    extend(spectrum, &spectrum->onset, lowered, onset);
    extend(spectrum, &spectrum->pitch, bs_decimated_count(&spectrum->to_pitch[0], lowered), pitch);
    bs_decimate(avx2, &spectrum->to_onset, samples, count, onset);
    for (int channel = 0; channel < 2; channel++)
        bs_decimate(avx2, &spectrum->to_pitch[channel], onset[channel], lowered, pitch + channel);
}

static void take_bands(bool avx2, const bs_spectrum *spectrum, const bs_history *history,
                       double frame, float *energies) {
    int64_t at = window_start(spectrum, history, frame) - history->first;
    bs_fft_band_energies(avx2, history->bands, history->samples[0] + at, history->samples[1] + at,
                         energies);
}

static void write_group(bool avx2, const bs_spectrum *spectrum, uint8_t *rows) {
    float energies[BS_BAND_ROW];
    double first = (double)spectrum->frames;
    take_bands(avx2, spectrum, &spectrum->pitch, first + GROUP_CENTRE, energies + BS_ONSET_BANDS);
    for (int frame = 0; frame < BS_GROUP; frame++) {
        take_bands(avx2, spectrum, &spectrum->onset, first + frame, energies);
        bs_to_levels(energies, rows + frame * BS_BAND_ROW);
    }
}

void bs_spectrum_rows(bool avx2, bs_spectrum *spectrum, const float *samples, int64_t count,
                      uint8_t *rows) {
    do {
        int64_t taken = BS_MIN(count, STEP * spectrum->to_onset.factor);
        take_samples(avx2, spectrum, samples, taken);
        samples += 2 * taken;
        count -= taken;
        while (is_ready(spectrum, spectrum->frames, spectrum->onset.end, spectrum->pitch.end)) {
            write_group(avx2, spectrum, rows);
            rows += BS_GROUP * BS_BAND_ROW;
            spectrum->frames += BS_GROUP;
        }
    } while (count > 0);
}
