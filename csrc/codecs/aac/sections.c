#include "sections.h"

#include <string.h>

bool aac_read_windows(aac_bits *bits, const aac_rate *rate, aac_windows *windows) {
    aac_skip(bits, 1); /* reserved; some encoders set it */
    windows->sequence = aac_get(bits, 2);
    windows->shape = aac_get(bits, 1);
    windows->windows = windows->groups = windows->group_windows[0] = 1;
    if (windows->sequence == AAC_EIGHT_SHORT) {
        windows->bands = &rate->short_bands;
        windows->coded_bands = aac_get(bits, 4);
        int grouping = aac_get(bits, AAC_SHORT_WINDOWS - 1);
        for (; windows->windows < AAC_SHORT_WINDOWS; windows->windows++) {
            if (grouping << windows->windows & 0x80) windows->group_windows[windows->groups - 1]++;
            else windows->group_windows[windows->groups++] = 1;
        }
    } else {
        windows->bands = &rate->long_bands;
        windows->coded_bands = aac_get(bits, 6);
        if (aac_get(bits, 1)) return false; /* prediction, which only other profiles have */
    }
    return windows->coded_bands <= windows->bands->count;
}

bool aac_read_sections(aac_bits *bits, aac_channel *channel) {
    const aac_windows *windows = &channel->windows;
    int width = windows->sequence == AAC_EIGHT_SHORT ? 3 : 5, more = (1 << width) - 1;
    channel->section_count = 0;
    for (int group = 0; group < windows->groups; group++) {
        for (int first = 0, stop = 0; first < windows->coded_bands; first = stop) {
            int book = aac_get(bits, 4), step;
            do {
                stop += step = aac_get(bits, width);
                if (stop > windows->coded_bands || aac_overrun(bits)) return false;
            } while (step == more);
            if (book == AAC_RESERVED_BOOK) return false;
            if (stop == first) continue;
            /* A fixed size is quicker. What spills over is overwritten by the next section. */
            memset(channel->books + group * windows->coded_bands + first, book, AAC_BOOK_SPILL);
            channel->sections[channel->section_count++] =
                (aac_section){(uint8_t)book, (uint8_t)group, (uint8_t)first, (uint8_t)stop};
        }
    }
    return true;
}
