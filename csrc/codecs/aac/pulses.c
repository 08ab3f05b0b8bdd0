#include "pulses.h"

bool aac_read_pulses(aac_bits *bits, aac_channel *channel) {
    const aac_windows *windows = &channel->windows;
    aac_pulses *pulses = &channel->pulses;
    pulses->count = 0;
    if (!aac_get(bits, 1)) return true;
    int count = aac_get(bits, 2) + 1, band = aac_get(bits, 6);
    if (windows->sequence == AAC_EIGHT_SHORT || band >= windows->bands->count) return false;
    int line = windows->bands->edges[band];
    for (; pulses->count < count; pulses->count++) {
        pulses->line[pulses->count] = line += aac_get(bits, 5);
        pulses->amplitude[pulses->count] = aac_get(bits, 4);
    }
    return line < AAC_LINES;
}

void aac_add_pulses(aac_channel *channel) {
    const aac_windows *windows = &channel->windows;
    for (int i = 0, band = 0; i < channel->pulses.count; i++) {
        int line = channel->pulses.line[i], amplitude = channel->pulses.amplitude[i];
        while (windows->bands->edges[band + 1] <= line) band++;
        if (band >= windows->coded_bands) return;
        if (channel->books[band] == AAC_ZERO_BOOK || channel->books[band] > AAC_ESCAPE_BOOK) continue;
        channel->values[line] += (float)(channel->values[line] > 0 ? amplitude : -amplitude);
    }
}
