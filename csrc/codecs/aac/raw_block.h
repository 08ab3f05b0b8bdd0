/* raw_data_block: the elements of one frame, each read through all the stages. */
#ifndef AAC_RAW_BLOCK_H
#define AAC_RAW_BLOCK_H

#include "energies.h"
#include "lines.h"
#include "scalefactors.h"
#include "tns.h"

enum { AAC_MAX_CHANNELS = 64 };

/* Built once, and shared by all readers. */
typedef struct {
    aac_huffman huffman;
    float gains[AAC_GAIN_STEPS];
    aac_reflections reflections;
} aac_tables;

typedef struct {
    const aac_tables *tables;
    const aac_rate *rate;
    bool avx2;
    bool replication; /* whether the latest block had data for spectral band replication */
    aac_element element;
} aac_decoder;

/* Where a block's channels go. With neither, the block is only checked. */
typedef struct {
    aac_frame_lines *lines;
    aac_frame_energies *energies;
    int bands[2]; /* long and short, of which `energies` are wanted */
} aac_target;

void aac_init_tables(aac_tables *tables);

/* Read up to the byte after the block's end. False if it is damaged. */
bool aac_read_raw_block(aac_decoder *decoder, aac_bits *bits, const aac_target *target);

#endif
