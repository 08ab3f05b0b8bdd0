#include "beats.h"

#include <math.h>
#include <string.h>

#include "simd/compiler.h"

enum {
    RISE_FRAMES = 2,    /* an attack spreads over two granules */
    LARGEST_RISE = 24,  /* levels, 18 dB: a start from digital silence is no stronger */
    UNDER_SILENCE = 32, /* levels by which a band may lie under a silent row's loudest band */
    LONGEST_BEAT = 960, /* frames, 12 s. With more, the sums over a quarter would overflow */
    LOW_BANDS = 16,     /* up to 600 Hz */
    NEIGHBOURS = 2,     /* semitones on either side, above whose mean a note stands */
    PADDED_SEMITONES = 64,
    CHUNK = 8,       /* beats that share their local means, ... */
    CHUNK_REACH = 2, /* ... which are taken over so many chunks on either side */
    LANES = 8,
    PATTERN = BS_QUARTERS * BS_MEASURES,
    BEAT_VALUES = sizeof(bs_beat) / sizeof(float),
    RHYTHM_VALUES = 2 * PATTERN + 2 * BS_TWELFTHS,
    LAG_COUNT = 6
};

/* The onset bands at 0, 75, 150, 300 and 600 Hz, and at 1.3, 2.7, 5.5 and 11 kHz. */
static const int EDGES[BS_MEASURES + 1] = {0, 2, 4, 8, 16, 28, 40, 52, BS_ONSET_BANDS};
static const int LAGS[LAG_COUNT] = {1, 2, 3, 4, 6, 8}; /* beats */
static const uint8_t SILENT_ROW[BS_BAND_ROW] = {0};

#define ATTACK_LAG 0.2      /* frames by which the rise peaks after a well-placed beat */
#define MIDDLE_PERIOD 40.0  /* frames: 115 BPM */
#define LEAST_VARIANCE 0.3f /* in squared levels, so that a steady sound's noise stays small */
#define LEAST_CHROMA 20.0f  /* the same for the sum of a chroma */
#define LARGEST_INPUT 8.0f

BS_INLINE const uint8_t *row_at(const bs_rows *rows, ptrdiff_t frame, int width) {
    return (size_t)frame < (size_t)rows->count ? rows->rows + frame * width : SILENT_ROW;
}

/* The first frame from a time on. Times are not far below 0. */
BS_INLINE ptrdiff_t frame_from(double time) {
    return (ptrdiff_t)(time + (LONGEST_BEAT + 1)) - LONGEST_BEAT;
}

#define EACH(count) BS_VECTOR_LOOP for (int k = 0; k < (count); k++)

BS_INLINE uint8_t larger(uint8_t a, uint8_t b) { return a > b ? a : b; }
BS_INLINE uint8_t smaller(uint8_t a, uint8_t b) { return a < b ? a : b; }

/* Sums over the frames of a quarter, for each of the first `bands` bytes of a row. */
typedef struct {
    uint16_t levels[BS_ONSET_BANDS], rises[BS_ONSET_BANDS];
} band_sums;

BS_INLINE void add_frame(const uint8_t *restrict row, const uint8_t *restrict before, int bands,
                         const uint8_t *restrict quiet, band_sums *restrict sums) {
    /* A loop for each step, which compilers turn into one instruction on bytes. */
    uint8_t now[BS_ONSET_BANDS], then[BS_ONSET_BANDS], rises[BS_ONSET_BANDS];
    EACH(bands) now[k] = larger(row[k], quiet[k]);
    EACH(bands) then[k] = larger(before[k], quiet[k]);
    EACH(bands) rises[k] = smaller((uint8_t)(larger(now[k], then[k]) - then[k]), LARGEST_RISE);
    EACH(bands) sums->levels[k] = (uint16_t)(sums->levels[k] + now[k]);
    EACH(bands) sums->rises[k] = (uint16_t)(sums->rises[k] + rises[k]);
}

BS_INLINE int sum_of(const uint16_t *values, int first, int stop) {
    int sum = 0;
    BS_VECTOR_LOOP
    for (int k = first; k < stop; k++) sum += values[k];
    return sum;
}

/* Side information gives the measures of its leading channel as they are. */
BS_INLINE void side_measures(const uint16_t *sums, float share, float *out) {
    for (int k = 0; k < BS_MEASURES; k++) out[k] = share * (float)sums[k];
}

BS_INLINE void band_measures(const uint16_t *sums, float share, float *out) {
    BS_UNROLL
    for (int k = 0; k < BS_MEASURES; k++)
        out[k] = share * (float)sum_of(sums, EDGES[k], EDGES[k + 1]) / (float)(EDGES[k + 1] - EDGES[k]);
}

BS_INLINE void pool_rhythm(const bs_rows *rows, bool has_bands, const uint8_t *quiet, double start,
                           double length, bs_beat *beat) {
    enum { PARTS = BS_TWELFTHS / BS_QUARTERS };
    int width = has_bands ? BS_BAND_ROW : BS_SIDE_ROW;
    int bands = has_bands ? BS_ONSET_BANDS : BS_SIDE_MEASURES;
    double step = length / BS_TWELFTHS, time = start + ATTACK_LAG - 0.5 * PARTS * step;
    float share = (float)(1 / step);
    ptrdiff_t frame = frame_from(time);
    for (int quarter = 0; quarter < BS_QUARTERS; quarter++) {
        band_sums sums;
        memset(sums.levels, 0, sizeof *sums.levels * (size_t)bands);
        memset(sums.rises, 0, sizeof *sums.rises * (size_t)bands);
        ptrdiff_t first = frame;
        int low = 0, high = 0, shorts = 0;
        for (int part = 0; part < PARTS; part++) {
            for (ptrdiff_t stop = frame_from(time += step); frame < stop; frame++) {
                const uint8_t *row = row_at(rows, frame, width);
                add_frame(row, row_at(rows, frame - RISE_FRAMES, width), bands, quiet, &sums);
                if (!has_bands) shorts += row[BS_SIDE_SHORT];
            }
            int lows = has_bands ? sum_of(sums.rises, 0, LOW_BANDS) : sums.rises[BS_SIDE_LOW];
            int highs = has_bands ? sum_of(sums.rises, LOW_BANDS, bands) : sums.rises[BS_SIDE_BITS];
            float *pulse = &beat->pulses[0][quarter * PARTS + part];
            pulse[0] = share * (float)(lows - low) / (has_bands ? LOW_BANDS : 1);
            pulse[BS_TWELFTHS] = share * (float)(highs - high) / (has_bands ? BS_ONSET_BANDS - LOW_BANDS : 1);
            low = lows, high = highs;
        }
        float mean = 1 / (float)BS_MAX(frame - first, 1);
        if (has_bands) {
            band_measures(sums.levels, mean, beat->levels[quarter]);
            band_measures(sums.rises, share / PARTS, beat->rises[quarter]);
        } else {
            side_measures(sums.levels, mean, beat->levels[quarter]);
            side_measures(sums.rises, share / PARTS, beat->rises[quarter]);
            /* These say more than the rise of the last two measures would. */
            beat->rises[quarter][BS_MEASURES - 2] = share / (PARTS * 16) * (float)shorts;
            beat->rises[quarter][BS_MEASURES - 1] =
                share / PARTS * (float)sums.rises[BS_CHANNEL_MEASURES + BS_SIDE_BITS];
        }
    }
}

/* The semitones' mean levels above `silence` between two times. The ends are continued outwards. */
BS_INLINE void mean_semitones(const bs_rows *rows, int silence, double start, double stop,
                              float *restrict levels) {
    uint16_t sums[PADDED_SEMITONES] = {0};
    ptrdiff_t first = frame_from(start), end = frame_from(stop);
    for (ptrdiff_t frame = first; frame < end; frame++) {
        uint8_t semitones[PADDED_SEMITONES];
        memcpy(semitones, row_at(rows, frame, BS_BAND_ROW) + BS_ONSET_BANDS, sizeof semitones);
        EACH(PADDED_SEMITONES) sums[k] = (uint16_t)(sums[k] + semitones[k]);
    }
    float share = 1 / (float)BS_MAX(end - first, 1);
    EACH(PADDED_SEMITONES) levels[k] = BS_MAX(share * (float)sums[k] - (float)silence, 0.0f);
    for (int k = 1; k <= NEIGHBOURS; k++)
        levels[-k] = levels[0], levels[BS_SEMITONES - 1 + k] = levels[BS_SEMITONES - 1];
}

/* A semitone counts by how far it stands above its neighbours, so that drums do not. */
BS_INLINE void pool_chromas(const bs_rows *rows, int silence, double start, double length,
                            bs_beat *restrict beat) {
    float room[BS_QUARTERS][PADDED_SEMITONES + 2 * LANES], notes[2][PADDED_SEMITONES] = {{0}};
    double step = length / BS_QUARTERS;
    for (int i = 0; i < BS_QUARTERS; i++)
        mean_semitones(rows, silence, start + i * step, start + (i + 1) * step, room[i] + LANES);
    for (int i = 0; i < BS_QUARTERS; i++) {
        const float *levels = room[i] + LANES;
        EACH(BS_SEMITONES) {
            float around = (levels[k - 2] + levels[k - 1]) + (levels[k + 1] + levels[k + 2]);
            float peak = levels[k] - around / (2 * NEIGHBOURS);
            notes[i / 2][k] += BS_MAX(peak, 0.0f) * levels[k];
        }
    }
    for (int half = 0; half < 2; half++) {
        enum { OCTAVE = BS_PITCH_CLASSES };
        const float *bass = notes[half], *treble = bass + 2 * OCTAVE;
        EACH(OCTAVE) beat->chromas[0][half][k] = bass[k] + bass[k + OCTAVE];
        EACH(OCTAVE) beat->chromas[1][half][k] = treble[k] + treble[k + OCTAVE] + treble[k + 2 * OCTAVE];
    }
}

BS_INLINE void bs_pool_beats_body(const bs_rows *rows, int silence, const double *starts,
                                  const double *lengths, ptrdiff_t count, bs_beat *pooled) {
    uint8_t quiet[BS_ONSET_BANDS];
    memset(quiet, BS_MAX(silence - UNDER_SILENCE, 0), sizeof quiet);
    for (ptrdiff_t i = 0; i < count; i++) {
        bs_beat *beat = &pooled[i];
        /* In this form, a time that is no number also falls within the limits. */
        double start = BS_MIN(BS_MAX(starts[i], -LONGEST_BEAT / 2.0), (double)rows->count + LONGEST_BEAT);
        double length = BS_MIN(BS_MAX(lengths[i], 1.0), (double)LONGEST_BEAT);
        memset(beat->chromas, 0, sizeof beat->chromas);
        if (rows->layout != BS_BAND_LAYOUT) {
            pool_rhythm(rows, false, SILENT_ROW, start, length, beat);
            continue;
        }
        pool_rhythm(rows, true, quiet, start, length, beat);
        pool_chromas(rows, silence, start, length, beat);
    }
}

BS_DISPATCH(bs_pool_beats,
            (const bs_rows *rows, int silence, const double *starts, const double *lengths,
             ptrdiff_t count, bs_beat *pooled),
            (rows, silence, starts, lengths, count, pooled))

/* A beat as one array, for the steps that treat all of its values alike. */
typedef union {
    bs_beat beat;
    float values[BEAT_VALUES];
} flat_beat;

/* `count` is a multiple of LANES. The sums stay apart so that they can be one vector. */
BS_INLINE float dot(const float *a, const float *b, int count) {
    float sums[LANES] = {0};
    BS_UNROLL
    for (int i = 0; i < count; i += LANES) {
        EACH(LANES) sums[k] += a[i + k] * b[i + k];
    }
    return ((sums[0] + sums[4]) + (sums[2] + sums[6])) + ((sums[1] + sums[5]) + (sums[3] + sums[7]));
}

/* What is left of a pattern that hardly differs from the mean stays short. */
BS_INLINE void normalise(float *pattern, int count) {
    float scale = 1 / sqrtf(dot(pattern, pattern, count) + 1);
    EACH(count) pattern[k] *= scale;
}

BS_INLINE float chroma_sum(const float *chroma) {
    float sum = 0;
    for (int k = 0; k < BS_PITCH_CLASSES; k++) sum += chroma[k];
    return sum;
}

/* Each value's mean and variance over some beats. */
BS_INLINE void take_moments(const bs_beat *beats, ptrdiff_t count, flat_beat *mean,
                            flat_beat *variance) {
    flat_beat one, origin = {beats[0]}; /* sums of small differences keep their precision */
    memset(mean, 0, sizeof *mean);
    memset(variance, 0, sizeof *variance);
    for (ptrdiff_t i = 1; i < count; i++) {
        one.beat = beats[i];
        for (int k = 0; k < BEAT_VALUES; k++) {
            float change = one.values[k] - origin.values[k];
            mean->values[k] += change;
            variance->values[k] += change * change;
        }
    }
    float share = 1 / (float)count;
    for (int k = 0; k < BEAT_VALUES; k++) {
        float change = share * mean->values[k];
        mean->values[k] = origin.values[k] + change;
        variance->values[k] = share * variance->values[k] - change * change;
    }
}

/* The centre and the scale of one measure, which has `count` values in a beat, `step` apart. They
 * are the same for all parts of the beat, so that the pattern within a beat is kept. */
BS_INLINE void join_parts(const float *means, const float *variances, int count, int step,
                          float *centres, float *scales) {
    float centre = 0, variance = 0;
    for (int i = 0; i < count; i++) centre += means[i * step] / (float)count;
    for (int i = 0; i < count; i++)
        variance += variances[i * step] + (means[i * step] - centre) * (means[i * step] - centre);
    float scale = 1 / sqrtf(BS_MAX(variance, 0.0f) / (float)count + LEAST_VARIANCE);
    for (int i = 0; i < count; i++) centres[i * step] = centre, scales[i * step] = scale;
}

BS_INLINE void standardise_chromas(const bs_beat *pooled, const bs_beat *mean, bs_beat *standard,
                                   bs_beat_pattern *pattern) {
    for (int part = 0; part < 2; part++) {
        const float(*own)[BS_PADDED_CHROMA] = pooled->chromas[part];
        const float(*usual)[BS_PADDED_CHROMA] = mean->chromas[part];
        float usual_sum = chroma_sum(usual[0]) + chroma_sum(usual[1]) + 2 * LEAST_CHROMA;
        float own_sum = chroma_sum(own[0]) + chroma_sum(own[1]);
        /* Half by its own size, so that a soft chord counts and a rest still shows. */
        float scale = 2 * BS_PITCH_CLASSES / (own_sum + usual_sum);
        float usual_scale = BS_PITCH_CLASSES / usual_sum;
        EACH(BS_PADDED_CHROMA) {
            float first = scale * own[0][k], second = scale * own[1][k];
            standard->chromas[part][0][k] = first, standard->chromas[part][1][k] = second;
            pattern->harmony[part][k] = first + second - usual_scale * (usual[0][k] + usual[1][k]);
        }
        normalise(pattern->harmony[part], BS_PADDED_CHROMA);
    }
}

BS_INLINE void bs_standardise_beats_body(const bs_beat *pooled, ptrdiff_t count, bs_beat *standard,
                                         bs_beat_pattern *patterns) {
    enum { WINDOW = (2 * CHUNK_REACH + 1) * CHUNK };
    for (ptrdiff_t chunk = 0; chunk < count; chunk += CHUNK) {
        /* At the ends the window moves inwards, and keeps its size. */
        ptrdiff_t first = BS_MAX(BS_MIN(chunk - CHUNK_REACH * CHUNK, count - WINDOW), 0);
        flat_beat mean, variance, centre, scale, one;
        take_moments(pooled + first, BS_MIN(count, WINDOW), &mean, &variance);
        for (int k = 0; k < 2 * BS_MEASURES + 2; k++) {
            bool is_pulse = k >= 2 * BS_MEASURES;
            int at = is_pulse ? 2 * PATTERN + k % 2 * BS_TWELFTHS : k / BS_MEASURES * PATTERN + k % BS_MEASURES;
            join_parts(mean.values + at, variance.values + at, is_pulse ? BS_TWELFTHS : BS_QUARTERS,
                       is_pulse ? 1 : BS_MEASURES, centre.values + at, scale.values + at);
        }
        for (ptrdiff_t i = chunk; i < BS_MIN(chunk + CHUNK, count); i++) {
            one.beat = pooled[i];
            for (int part = 0; part < 2; part++) {
                EACH(PATTERN) {
                    int at = part * PATTERN + k;
                    patterns[i].rhythm[part][k] = (one.values[at] - mean.values[at]) * scale.values[at];
                }
                normalise(patterns[i].rhythm[part], PATTERN);
            }
            for (int k = 0; k < RHYTHM_VALUES; k++)
                one.values[k] = (one.values[k] - centre.values[k]) * scale.values[k];
            standard[i] = one.beat;
            standardise_chromas(&pooled[i], &mean.beat, &standard[i], &patterns[i]);
        }
    }
}

BS_DISPATCH(bs_standardise_beats,
            (const bs_beat *pooled, ptrdiff_t count, bs_beat *standard, bs_beat_pattern *patterns),
            (pooled, count, standard, patterns))

BS_INLINE void to_fixed(const float *values, int count, float unit, int16_t *out) {
    EACH(count) {
        float held = BS_MIN(BS_MAX(values[k], -LARGEST_INPUT), LARGEST_INPUT);
        /* The cast rounds towards 0, so the value is made positive for it. */
        out[k] = (int16_t)((int)((held + LARGEST_INPUT) * unit + 0.5f) - (int)(LARGEST_INPUT * unit));
    }
}

/* Twice the cosines, which gives them the size of the other inputs. */
BS_INLINE void likeness(const bs_beats *beats, ptrdiff_t own, ptrdiff_t other, float *out) {
    if ((size_t)other >= (size_t)beats->count) return;
    const bs_beat_pattern *a = &beats->patterns[own], *b = &beats->patterns[other];
    for (int part = 0; part < 2; part++) {
        out[part] = 2 * dot(a->rhythm[part], b->rhythm[part], PATTERN);
        if (beats->has_pitches) out[2 + part] = 2 * dot(a->harmony[part], b->harmony[part], BS_PADDED_CHROMA);
    }
}

BS_INLINE void rotate_chromas(const bs_beat *beat, float unit, int16_t *out) {
    for (int i = 0; i < 4; i++) {
        int16_t twice[BS_PITCH_CLASSES + BS_PADDED_CHROMA];
        to_fixed(beat->chromas[i / 2][i % 2], BS_PADDED_CHROMA, unit, twice);
        memcpy(twice + BS_PITCH_CLASSES, twice, BS_PITCH_CLASSES * sizeof *twice);
        for (int root = 0; root < BS_PITCH_CLASSES; root++)
            memcpy(out + root * BS_PITCH_INPUTS + i * BS_PITCH_CLASSES, twice + root,
                   BS_PITCH_CLASSES * sizeof *twice);
    }
}

BS_INLINE void bs_beat_inputs_body(const bs_beats *beats, ptrdiff_t first, ptrdiff_t stop, float unit,
                                   int16_t *pitches, int16_t *inputs) {
    for (ptrdiff_t i = first; i < stop; i++, inputs += BS_BEAT_INPUTS) {
        const bs_beat *beat = &beats->standard[i];
        float values[BS_BEAT_INPUTS] = {0}, *next = values + RHYTHM_VALUES;
        memcpy(values, beat, RHYTHM_VALUES * sizeof *values);
        for (int k = 0; k < LAG_COUNT; k++, next += 8) {
            likeness(beats, i, i - LAGS[k], next);
            likeness(beats, i, i + LAGS[k], next + 4);
        }
        next[0] = 2 * log2f((float)(BS_MAX(beats->lengths[i], 1.0) / MIDDLE_PERIOD));
        next[1] = 1; /* which tells a beat from the padding around the beats */
        if (beats->has_pitches) {
            for (int k = 0; k < 4; k++) next[2 + k] = chroma_sum(beat->chromas[k / 2][k % 2]) / 3 - 2;
            rotate_chromas(beat, unit, pitches + (i - first) * BS_PITCH_CLASSES * BS_PITCH_INPUTS);
        }
        to_fixed(values, BS_BEAT_INPUTS, unit, inputs);
    }
}

BS_DISPATCH(bs_beat_inputs,
            (const bs_beats *beats, ptrdiff_t first, ptrdiff_t stop, float unit, int16_t *pitches,
             int16_t *inputs),
            (beats, first, stop, unit, pitches, inputs))
