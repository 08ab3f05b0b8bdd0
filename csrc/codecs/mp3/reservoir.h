/* The bit reservoir: a frame's main data may start up to 511 bytes back, in earlier frames. */
#ifndef MP3_RESERVOIR_H
#define MP3_RESERVOIR_H

#include "header.h"

enum {
    MP3_RESERVOIR_REACH = 511,
    MP3_RESERVOIR_BYTES = 16384,
    /* The Huffman loop checks its bounds afterwards: 288 pairs of 47 bits may run over. */
    MP3_RESERVOIR_SLACK = 2048,
};

typedef struct {
    int size;
    uint8_t bytes[MP3_RESERVOIR_BYTES + MP3_RESERVOIR_SLACK];
} mp3_reservoir;

/* Whether a slot of `size` bytes would move the bytes that are there. */
static inline bool mp3_reservoir_is_full(const mp3_reservoir *reservoir, int size) {
    return reservoir->size + size > MP3_RESERVOIR_BYTES;
}

/* Append a frame's slot. Returns the start of its main data, or NULL if that never arrived. */
const uint8_t *mp3_reservoir_add(mp3_reservoir *reservoir, const uint8_t *slot, int size,
                                 int main_data_begin);

#endif
