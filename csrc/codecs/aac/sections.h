/* ics_info and section_data: a channel's windows, and the book of each band.
 * Like all the stages' readers, these return false for bits that break the standard. */
#ifndef AAC_SECTIONS_H
#define AAC_SECTIONS_H

#include "bits.h"
#include "channel.h"

bool aac_read_windows(aac_bits *bits, const aac_rate *rate, aac_windows *windows);
bool aac_read_sections(aac_bits *bits, aac_channel *channel);

#endif
