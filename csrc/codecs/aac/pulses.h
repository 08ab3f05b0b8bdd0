/* pulse_data: up to four lines of a long window whose values were coded smaller than they are. */
#ifndef AAC_PULSES_H
#define AAC_PULSES_H

#include "bits.h"
#include "channel.h"

/* From pulse_data_present on. */
bool aac_read_pulses(aac_bits *bits, aac_channel *channel);

/* To `values` that are quantised lines with their signs. */
void aac_add_pulses(aac_channel *channel);

#endif
