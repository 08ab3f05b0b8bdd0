/* Temporal noise shaping: lines that were coded as what a predictor along them left over. */
#ifndef AAC_TNS_H
#define AAC_TNS_H

#include "bits.h"
#include "channel.h"

/* The reflection coefficient of each code, at resolutions of three and four bits. */
typedef struct {
    float values[2][16];
} aac_reflections;

void aac_init_reflections(aac_reflections *reflections);

/* From tns_data_present on. Filters that do nothing are left out. */
bool aac_read_tns(aac_bits *bits, const aac_reflections *reflections, aac_channel *channel);

/* Run the channel's filters over its lines, which lie window after window. */
void aac_apply_tns(const aac_channel *channel, float *lines);

/* The factor by which a filter raises energy. A predictor leaves white noise over, for which this
 * follows from the coefficients alone, so that the lines' signs need not be read. */
float aac_tns_gain(const aac_tns_filter *filter);

#endif
