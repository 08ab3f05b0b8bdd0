/* The lowest sixteenth of the spectrum as samples, straight from the lines of two subbands.
 *
 * Alias reduction, the inverse MDCT and the polyphase filterbank are all linear, so each line adds
 * a fixed waveform to the output. A table holds every sixteenth sample of those waveforms.
 */
#ifndef MP3_LOW_SIGNAL_H
#define MP3_LOW_SIGNAL_H

#include "codecs/low_bands.h"
#include "codecs/mp3/side_info.h"
#include "codecs/mp3/standard.h"

enum {
    MP3_SIGNAL_SAMPLES = MP3_LINES / BS_SIGNAL_DECIMATION, /* of a granule; as many lines are used */
    /* A waveform lasts 102 samples. Its first seven and last seven are nearly zero, and left out. */
    MP3_SIGNAL_START = 7,
    MP3_WAVEFORM_SAMPLES = 88,
};

typedef struct {
    _Alignas(32) float samples[4][MP3_SIGNAL_SAMPLES][MP3_WAVEFORM_SAMPLES]; /* [block_type][line] */
} mp3_waveforms;

void mp3_init_waveforms(mp3_waveforms *waveforms);

/* The block type of the two lowest subbands. */
static inline int mp3_low_block_type(const mp3_channel_info *info) {
    return info->mixed_block_flag ? MP3_NORMAL_BLOCK : info->block_type;
}

/* The samples that granules so far have added to, from the latest one's first on, and then zeros. */
typedef float mp3_signal[MP3_WAVEFORM_SAMPLES + MP3_SIGNAL_SAMPLES];

/* Move the signal on by `skipped` samples, which is 0 or MP3_SIGNAL_SAMPLES. Then add the waveforms
 * of MP3_SIGNAL_SAMPLES lines, times `gain`. */
void mp3_add_waveforms(bool avx2, const mp3_waveforms *waveforms, int block_type, const float *lines,
                       float gain, int skipped, mp3_signal signal);

#endif
