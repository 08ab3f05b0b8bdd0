/* raw_data_block: the elements of one frame, each read through all the stages. */
#ifndef AAC_RAW_BLOCK_H
#define AAC_RAW_BLOCK_H

#include "energies.h"
#include "lines.h"
#include "low_bands.h"
#include "scalefactors.h"
#include "tns.h"

enum { AAC_MAX_CHANNELS = 64 };

/* Built once, and shared by all readers. */
typedef struct {
    aac_huffman huffman;
    float gains[AAC_GAIN_STEPS];
    aac_reflections reflections;
    aac_signal_tables signal;
} aac_tables;

typedef struct {
    const aac_tables *tables;
    const aac_rate *rate;
    bool avx2;
    bool replication; /* whether the latest block had data for spectral band replication */
    int audio_elements; /* how many the latest block had, as far as it was read */
    aac_element element;
} aac_decoder;

/* Where a block's channels go. With none of the three, the block is only checked. */
typedef struct {
    aac_frame_lines *lines;
    aac_frame_energies *energies;
    aac_low_reader *low;
    int bands[2]; /* long and short, of which `energies` or `low` lines are wanted */
    /* With `low`: stop as soon as the first element has given its low lines. The block then counts
     * as damaged unless that element has this many channels. 0 reads the whole block. */
    int only_channels;
    bool both_channels; /* read the second channel of a pair even if the first is enough */
} aac_target;

void aac_init_tables(aac_tables *tables);

/* Read up to the byte after the block's end, unless the target stops sooner. False if it is damaged. */
bool aac_read_raw_block(aac_decoder *decoder, aac_bits *bits, const aac_target *target);

#endif
