/* A frame's main data, through every stage from scalefactors to MDCT lines. */
#ifndef MP3_MAIN_DATA_H
#define MP3_MAIN_DATA_H

#include "lanes.h"
#include "requantise.h"

/* Built once and then only read, so threads can share it. */
typedef struct {
    mp3_huffman_tables huffman;
    mp3_lane_tables lanes;
    mp3_band_layout layouts[MP3_RATES][3];
    float gains[MP3_GAIN_STEPS], energy_gains[2][MP3_GAIN_STEPS];
} mp3_tables;

void mp3_init_tables(mp3_tables *tables);

typedef enum {
    MP3_CHECK_ONLY, /* only find out whether the data decodes */
    MP3_LEFT_RIGHT,
} mp3_detail;

typedef struct {
    const mp3_tables *tables;
    bool avx2;
    mp3_detail detail;
    int limit; /* lines from here up are undefined */
    float values[MP3_LINES + MP3_REQUANTISE_SLACK];
    float lines[2][2][MP3_LINES + MP3_REQUANTISE_SLACK]; /* [granule][channel] */
} mp3_decoder;

/* False if the data contradicts the side information; the lines are then undefined. */
bool mp3_decode_main_data(mp3_decoder *decoder, const mp3_header *header,
                          const mp3_side_info *side, const uint8_t *data);

#endif
