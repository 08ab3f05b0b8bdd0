/* What every codec gives for a granule when it reads only the low lines. LowBands in
 * beatscale/codecs/granules.py describes the same record to Python.
 *
 * A record is float[lines + BS_ENVELOPE_BANDS + samples]:
 *   - the energies of the lines under BS_LOW_HERTZ;
 *   - the envelope: an estimate of a line's mean energy in each quarter octave above them;
 *   - the signal: samples of the lowest sixteenth of the spectrum, at a sixteenth of the rate.
 *
 * All three are of one channel: the mid channel, (left + right) / sqrt(2), or the side channel
 * while left and right are out of phase. Mono counts as equal left and right channels.
 */
#ifndef BS_CODECS_LOW_BANDS_H
#define BS_CODECS_LOW_BANDS_H

#include <math.h>
#include <stdbool.h>

enum { BS_LOW_HERTZ = 2756, BS_ENVELOPE_BANDS = 8, BS_SIGNAL_DECIMATION = 16 };

/* The frequency at which a band of the envelope starts. Add 0.5 to `band` for its centre. */
static inline double bs_envelope_hertz(double band) { return BS_LOW_HERTZ * exp2(band / 4); }

/* Chooses between the mid and the side channel. All zero at the start. */
typedef struct {
    float mid, side; /* the energies of the recent low lines */
    bool uses_side;
} bs_channel_choice;

/* Take the energies of another granule. The mid channel holds all music but that which is out of
 * phase, so the side must be far louder to replace it. The two thresholds lie apart, because each
 * change of channel may look like an onset. */
static inline void bs_choose_channel(bs_channel_choice *choice, float mid, float side) {
    const float memory = 0.97f, silence = 1e-20f; /* which keeps the sums from turning denormal */
    /* One granule counts for at most twice the past, so that a damaged one is soon forgotten. */
    float most = 2 * (choice->mid + choice->side), both = mid + side;
    if (!(both < INFINITY)) return;
    float weight = both > most ? most / both : 1;
    choice->mid = memory * choice->mid + weight * mid + silence;
    choice->side = memory * choice->side + weight * side + silence;
    choice->uses_side = choice->side > (choice->uses_side ? 2.0f : 8.0f) * choice->mid;
}

/* The chosen channel's recent share of the energy of both. It stands in where left and right have
 * different windows, so that their lines cannot be added. */
static inline float bs_chosen_share(const bs_channel_choice *choice) {
    float both = choice->mid + choice->side;
    return both > 0 ? (choice->uses_side ? choice->side : choice->mid) / both : 1;
}

/* The share that is taken for the envelope of left and right, whose correlation is not known. An
 * encoder that can switch to mid and side keeps left and right where they have little in common. */
#define BS_UNKNOWN_SHARE 0.65f

#endif
