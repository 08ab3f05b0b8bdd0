#include "signal.h"

#include <string.h>

#include "codecs/mp3/synthesis/imdct.h"
#include "codecs/mp3/synthesis/polyphase.h"

enum {
    SUBBANDS = 3, /* alias reduction carries some of the second subband's lines into the third */
    SLOT_SAMPLES = MP3_SUBBANDS / BS_SIGNAL_DECIMATION,
    FILTER_TAPS = MP3_TAPS * SLOT_SAMPLES,
};

static const double PI = 3.141592653589793;

/* What a line of a subband adds to one of that subband's 36 samples, by the inverse MDCT. */
static double subband_sample(int block_type, int line, int slot) {
    if (block_type != MP3_SHORT_BLOCK)
        return mp3_long_window(block_type, slot) * cos(PI / 72 * (2 * slot + 19) * (2 * line + 1));
    int n = slot - MP3_SHORT_LINES * (line % 3 + 1);
    if (n < 0 || n >= MP3_SHORT_WINDOW) return 0;
    return sin(PI / 12 * (n + 0.5)) * cos(PI / 24 * (2 * n + 7) * (2 * (line / 3) + 1));
}

/* The waveforms of the lines as they are after alias reduction. */
static void synthesise_lines(int block_type, float (*filters)[FILTER_TAPS],
                             float (*out)[MP3_WAVEFORM_SAMPLES]) {
    for (int line = 0; line < MP3_SUBBAND_LINES; line++) {
        float whole[SUBBANDS][SLOT_SAMPLES * MP3_LONG_WINDOW + FILTER_TAPS] = {{0}};
        for (int slot = 0; slot < MP3_LONG_WINDOW; slot++) {
            float sample = (float)subband_sample(block_type, line, slot);
            for (int subband = 0; subband < SUBBANDS; subband++) {
                float turned = subband & slot & 1 ? -sample : sample; /* frequency inversion */
                for (int tap = 0; tap < FILTER_TAPS; tap++)
                    whole[subband][SLOT_SAMPLES * slot + tap] += turned * filters[subband][tap];
            }
        }
        for (int subband = 0; subband < SUBBANDS; subband++)
            memcpy(out[subband * MP3_SUBBAND_LINES + line], whole[subband] + MP3_SIGNAL_START,
                   sizeof *out);
    }
}

void mp3_init_waveforms(mp3_waveforms *waveforms) {
    float filters[SUBBANDS][FILTER_TAPS];
    for (int subband = 0; subband < SUBBANDS; subband++)
        for (int tap = 0; tap < FILTER_TAPS; tap++)
            filters[subband][tap] = mp3_synthesis_filter(subband, tap * BS_SIGNAL_DECIMATION);

    memset(waveforms, 0, sizeof *waveforms);
    for (int type = 0; type < 4; type++) {
        float reduced[SUBBANDS * MP3_SUBBAND_LINES][MP3_WAVEFORM_SAMPLES];
        synthesise_lines(type, filters, reduced);
        for (int line = 0; line < MP3_SIGNAL_SAMPLES; line++) {
            float shares[SUBBANDS * MP3_SUBBAND_LINES] = {0};
            uint8_t types[SUBBANDS];
            shares[line] = 1;
            mp3_reduce_aliases(false, shares, SUBBANDS, type, false, types);
            for (int k = 0; k < SUBBANDS * MP3_SUBBAND_LINES; k++)
                for (int n = 0; shares[k] != 0 && n < MP3_WAVEFORM_SAMPLES; n++)
                    waveforms->samples[type][line][n] += shares[k] * reduced[k][n];
        }
    }
}

#define BS_KERNEL "codecs/mp3/low/signal_kernel.h"
#include "simd/each_target.h"

BS_DISPATCH_VECTOR(mp3_add_waveforms,
                   (const mp3_waveforms *waveforms, int block_type, const float *lines, float gain,
                    int skipped, mp3_signal signal),
                   (waveforms, block_type, lines, gain, skipped, signal))
