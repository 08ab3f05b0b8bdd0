#include "reservoir.h"

#include <string.h>

const uint8_t *mp3_reservoir_add(mp3_reservoir *reservoir, const uint8_t *slot, int size,
                                 int main_data_begin) {
    uint8_t *bytes = reservoir->bytes;
    if (mp3_reservoir_is_full(reservoir, size)) {
        memmove(bytes, bytes + reservoir->size - MP3_RESERVOIR_REACH, MP3_RESERVOIR_REACH);
        reservoir->size = MP3_RESERVOIR_REACH;
    }
    int start = reservoir->size - main_data_begin;
    memcpy(bytes + reservoir->size, slot, (size_t)size);
    reservoir->size += size;
    return start >= 0 ? bytes + start : NULL;
}
