#include <math.h>
#include <string.h>

#include "inputs.h"
#include "simd/compiler.h"

enum { LEVEL = BS_BAND_ROW - 1, BAND_PAIRS = BS_ONSET_BANDS / 2 };

static const float RANGE = 68; /* levels from the loudest band down to the floor: 51 dB */

/* These bring each input to about 0 to 2, or centre it on 0. All take levels of 0.75 dB. */
static const float LEVEL_SCALE = 1 / 36.0f, LEVEL_OFFSET = -1.5f, RISE_SCALE = 1 / 10.0f;
static const float PEAK_SCALE = 1 / 48.0f, CHANGE_SCALE = 0.1f, DISTANCE_SCALE = 4;
static const float BASS_SCALE = 0.04f, TREBLE_SCALE = 0.02f;

enum { OCTAVE = 12, BASS_SEMITONES = 2 * OCTAVE };
enum { NEIGHBOURS = 3 }; /* semitones on either side, above whose mean a note stands out */

/* For each span there are the rises and then the falls of the pitches in four registers, and how
 * far each of the two chromas has turned. The two tonalities come last. */
enum { SPANS = 3, REGISTERS = 4, REGISTER = BS_PITCHES / REGISTERS, SPAN_INPUTS = 2 * REGISTERS + 2 };

/* In groups: about a short note, a beat and half a bar. A stream's are shorter, since it sees a
 * change one span late. */
enum { LONGEST_SPAN = 20, LONGEST_RECENT_SPAN = 8 };
static const int BLOCK_SPANS[SPANS] = {3, 8, LONGEST_SPAN};
static const int RECENT_SPANS[SPANS] = {1, 3, LONGEST_RECENT_SPAN};

/* Profiles that are made at once, a stage at a time: a vector load that straddles two recent
 * stores has to wait for them. */
enum { PROFILE_BATCH = 8 };

static const float IS_PITCH_CLASS[BS_CHROMA] = {1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1};

/* The floor at frame `t`, where it was `floor` at the frame next to it. */
static float next_floor(const bs_block *block, int t, float floor, float lowest) {
    float own = (float)bs_block_row(block, t, BS_BAND_ROW)[LEVEL] - RANGE;
    return BS_MAX(floor - BS_LOUDNESS_DECAY, BS_MAX(own, lowest));
}

void bs_block_floors(const bs_block *block) {
    /* Below this the floor would sink into the noise of a silent passage. */
    float lowest = BS_MAX((float)block->silence - RANGE / 2, 0), floor = lowest;
    float *floors = block->floors;
    /* A loud row outside the block raises the floor inside it, for up to this many frames. */
    ptrdiff_t memory = (ptrdiff_t)(UINT8_MAX / BS_LOUDNESS_DECAY);
    for (int t = -(int)BS_MIN(block->first, memory); t < 0; t++)
        floor = next_floor(block, t, floor, lowest);
    for (int t = 0; t < block->length; t++)
        floors[t] = floor = next_floor(block, t, floor, lowest);
    floor = lowest;
    for (int t = (int)BS_MIN(block->count - block->first, block->length + memory) - 1;
         t >= block->length; t--)
        floor = next_floor(block, t, floor, lowest);
    for (int t = block->length - 1; t >= 0; t--)
        floors[t] = floor = BS_MAX(floor - BS_LOUDNESS_DECAY, floors[t]);
}

#define BS_KERNEL "features/inputs/band_kernel.h"
#include "simd/each_target.h"

BS_DISPATCH_VECTOR(bs_block_band_inputs,
                   (bs_band_state *state, const bs_block *block, int groups, float unit,
                    int16_t *out, int16_t *harmony),
                   (state, block, groups, unit, out, harmony))
BS_DISPATCH_VECTOR(bs_recent_band_inputs,
                   (bs_band_state *state, const uint8_t *rows, int groups, float unit, int16_t *out,
                    int16_t *harmony),
                   (state, rows, groups, unit, out, harmony))
