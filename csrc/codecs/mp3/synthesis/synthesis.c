#include "synthesis.h"

#include <string.h>

#include "codecs/mp3/side_info.h"
#include "simd/vector.h"

enum {
    EARLIER_SLOTS = MP3_TAPS - 1,
    SLOTS = EARLIER_SLOTS + MP3_SUBBAND_LINES,
    WINDOWED_SLOTS = 6, /* at a time: two sums for each fit in 16 registers */
};

typedef struct {
    const float *lines;
    const uint8_t *types;
} granule;

void mp3_init_synthesiser(mp3_synthesiser *synthesiser, int subbands) {
    memset(synthesiser, 0, sizeof *synthesiser);
    synthesiser->subbands = subbands;
    mp3_init_imdct(&synthesiser->imdct);
    mp3_init_polyphase(&synthesiser->polyphase);
}

/* A negative index is a granule of an earlier call. */
static granule granule_at(const mp3_synthesiser *synthesiser, const mp3_channel_run *channels,
                          int index, int channel) {
    const mp3_channel_run *run = &channels[channel];
    if (index >= 0)
        return (granule){run->lines + index * run->lines_step, run->types + index * run->types_step};
    index += MP3_EARLIER_GRANULES;
    return (granule){synthesiser->earlier[index][channel].lines,
                     synthesiser->earlier[index][channel].types};
}

static void keep_last_granules(mp3_synthesiser *synthesiser, const mp3_channel_run *channels,
                               int count) {
    size_t subbands = (size_t)synthesiser->subbands;
    for (int i = 0; i < MP3_EARLIER_GRANULES; i++)
        for (int channel = 0; channel < 2; channel++) {
            granule own = granule_at(synthesiser, channels, count - MP3_EARLIER_GRANULES + i, channel);
            memcpy(synthesiser->earlier[i][channel].lines, own.lines,
                   subbands * MP3_SUBBAND_LINES * sizeof(float));
            memcpy(synthesiser->earlier[i][channel].types, own.types, subbands);
        }
}

#define BS_KERNEL "codecs/mp3/synthesis/synthesis_kernel.h"
#include "simd/each_target.h"
BS_DISPATCH_VECTOR(mp3_synthesise,
                   (mp3_synthesiser *synthesiser, const mp3_channel_run channels[2], int count,
                    float *out),
                   (synthesiser, channels, count, out))
