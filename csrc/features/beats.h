/* The bar network's inputs: rows of any layout, pooled over parts of each beat, so that a pattern
 * looks the same at any tempo. The networks were trained on these very numbers, so no constant in
 * this file or in beats.c can change without new weights.
 */
#ifndef BS_BEATS_H
#define BS_BEATS_H

#include <stdbool.h>

#include "rows.h"

enum {
    BS_PITCH_CLASSES = 12,
    BS_QUARTERS = 4,     /* of a beat, each centred on a sixteenth note */
    BS_TWELFTHS = 12,    /* of a beat, which tell triplets from sixteenth notes */
    BS_MEASURES = 8,     /* parts of the spectrum, or fields of the side information */
    BS_PADDED_CHROMA = 16,
    BS_PITCH_INPUTS = 4 * BS_PITCH_CLASSES,
    BS_BEAT_INPUTS = 144
};

typedef struct {
    float levels[BS_QUARTERS][BS_MEASURES], rises[BS_QUARTERS][BS_MEASURES];
    float pulses[2][BS_TWELFTHS];         /* the rise of all the low bands, and of the high ones */
    float chromas[2][2][BS_PADDED_CHROMA]; /* of the bass and the treble, in each half of the beat */
} bs_beat;

/* What repeats or changes from beat to beat: the levels, the rises and the two chromas, each less
 * its local mean and scaled to a length of about 1. */
typedef struct {
    float rhythm[2][BS_QUARTERS * BS_MEASURES], harmony[2][BS_PADDED_CHROMA];
} bs_beat_pattern;

/* `starts` and `lengths` are in frames. The beats need not follow each other, which lets training
 * cut beats out of a bar. Frames outside the rows are silent. */
void bs_pool_beats(bool avx2, const bs_rows *rows, int silence, const double *starts,
                   const double *lengths, ptrdiff_t count, bs_beat *pooled);

/* Put each beat's measures against those of the beats around it, which frees them from the music's
 * loudness and tone. */
void bs_standardise_beats(bool avx2, const bs_beat *pooled, ptrdiff_t count, bs_beat *standard,
                          bs_beat_pattern *patterns);

typedef struct {
    const bs_beat *standard;
    const bs_beat_pattern *patterns;
    const double *lengths;
    ptrdiff_t count;
    bool has_pitches;
} bs_beats;

/* The inputs of the beats from `first` up to `stop`, in fixed point in which `unit` stands for 1.
 *
 * `inputs` is [beat][BS_BEAT_INPUTS]: the levels, rises and pulses; the likeness of the beat's
 * patterns to those of some beats before and after it; its period; and how tonal it is.
 * `pitches` is [beat][BS_PITCH_CLASSES][BS_PITCH_INPUTS]: the four chromas as seen from each pitch
 * class in turn. A network that treats those twelve alike hears the same in every key. */
void bs_beat_inputs(bool avx2, const bs_beats *beats, ptrdiff_t first, ptrdiff_t stop, float unit,
                    int16_t *pitches, int16_t *inputs);

#endif
