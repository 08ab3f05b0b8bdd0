#include "pitches.h"

#include "features/levels.h"

enum { AT_ONCE = 2 }; /* groups in one complex FFT */

static const double FRAME_SECONDS = (double)BS_FRAME_SAMPLES / BS_GRID_SAMPLE_RATE;

void bs_init_pitches(bs_pitches *pitches, const bs_fft_bands *bands, int semitones, double time,
                     int64_t first_group) {
    pitches->bands = bands;
    pitches->semitones = semitones;
    pitches->time = time;
    pitches->group = first_group;
    pitches->first = -bands->fft.size;
    pitches->end = 0;
    memset(pitches->samples, 0, (size_t)bands->fft.size * sizeof(float));
}

/* The first sample of the window that is centred on a group. A tie goes to the later sample,
 * whatever rounding has done to it. */
BS_INLINE int64_t window_start(const bs_pitches *pitches, int64_t group) {
    double frame = (double)(group * BS_GROUP) + (BS_GROUP - 1) / 2.0;
    double centre = (frame * FRAME_SECONDS - pitches->time) * pitches->bands->rate;
    return (int64_t)floor(centre + 0.501) - pitches->bands->fft.size / 2;
}

/* A group's window, or the nearest one that is there. */
BS_INLINE const float *window_of(const bs_pitches *pitches, int64_t group) {
    int64_t start = BS_MIN(window_start(pitches, group), pitches->end - pitches->bands->fft.size);
    return pitches->samples + BS_MAX(start - pitches->first, 0);
}

BS_INLINE void write_groups(bool avx2, bs_pitches *pitches, uint8_t *rows, int64_t count) {
    _Alignas(32) float powers[AT_ONCE][BS_MAX_FFT], energies[AT_ONCE][BS_ONSET_BANDS];
    uint8_t levels[AT_ONCE][BS_ONSET_BANDS];
    bs_power_spectra(avx2, &pitches->bands->fft, window_of(pitches, pitches->group),
                     window_of(pitches, pitches->group + 1), powers);
    for (int i = 0; i < AT_ONCE; i++) bs_add_up_bands(avx2, pitches->bands, powers[i], energies[i]);
    for (int i = 0; i < AT_ONCE; i++) bs_levels_of(energies[i], BS_ONSET_BANDS, levels[i]);
    for (int64_t i = 0, row = pitches->group * BS_GROUP; i < AT_ONCE * BS_GROUP && row < count;
         i++, row++)
        memcpy(rows + row * BS_BAND_ROW + BS_ONSET_BANDS, levels[i / BS_GROUP],
               (size_t)pitches->semitones);
    pitches->group += AT_ONCE;
}

/* Room for `count` more samples. The half of the history that stays outlasts the groups to come. */
BS_INLINE float *extend(bs_pitches *pitches, int count) {
    enum { KEPT = BS_PITCH_HISTORY / 2 };
    int64_t held = pitches->end - pitches->first;
    if (held + count > BS_PITCH_HISTORY) {
        memmove(pitches->samples, pitches->samples + held - KEPT, KEPT * sizeof(float));
        pitches->first = pitches->end - (held = KEPT);
    }
    pitches->end += count;
    return pitches->samples + held;
}

BS_INLINE void bs_push_pitches_body(bool avx2, bs_pitches *pitches, const float *signal,
                                    ptrdiff_t stride, int samples, ptrdiff_t granules, uint8_t *rows,
                                    int64_t count) {
    for (ptrdiff_t g = 0; g < granules;) {
        int some = (int)BS_MIN(granules - g, BS_MAX_FFT / 2 / samples);
        float *room = extend(pitches, some * samples);
        for (; some--; g++, room += samples)
            memcpy(room, signal + g * stride, (size_t)samples * sizeof(float));
        while ((pitches->group + AT_ONCE) * BS_GROUP <= count &&
               window_start(pitches, pitches->group + 1) + pitches->bands->fft.size <= pitches->end)
            write_groups(avx2, pitches, rows, count);
    }
}

BS_DISPATCH_CALLER(bs_push_pitches,
                   (bs_pitches *pitches, const float *signal, ptrdiff_t stride, int samples,
                    ptrdiff_t granules, uint8_t *rows, int64_t count),
                   (pitches, signal, stride, samples, granules, rows, count))

void bs_flush_pitches(bool avx2, bs_pitches *pitches, uint8_t *rows, int64_t count) {
    int size = pitches->bands->fft.size;
    memset(extend(pitches, size), 0, (size_t)size * sizeof(float));
    while (pitches->group * BS_GROUP < count) write_groups(avx2, pitches, rows, count);
}
