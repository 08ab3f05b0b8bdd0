/* How the two channels of a pair depend on each other in a band: mid/side and intensity. */
#ifndef AAC_STEREO_H
#define AAC_STEREO_H

#include "bits.h"
#include "channel.h"

/* From ms_mask_present on, for a pair whose common windows have been read. */
bool aac_read_mask(aac_bits *bits, aac_element *pair);

/* Both take an index into `books`, of a pair with common windows. */
static inline bool aac_is_intensity(const aac_element *pair, int index) {
    return pair->channels[1].books[index] >= AAC_OPPOSED_INTENSITY_BOOK;
}

static inline bool aac_is_mid_side(const aac_element *pair, int index) {
    return pair->mask[index] & (pair->channels[0].books[index] < AAC_NOISE_BOOK) &
           (pair->channels[1].books[index] < AAC_NOISE_BOOK);
}

/* The right channel of an intensity band, as a multiple of the left. */
float aac_intensity_gain(const aac_element *pair, int index);

/* Turn the pair's requantised lines into left and right. */
void aac_joint_stereo(const aac_element *pair, float *left, float *right);

#endif
