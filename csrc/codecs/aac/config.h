/* AudioSpecificConfig, which describes a stream in MP4, and program_config_element. */
#ifndef AAC_CONFIG_H
#define AAC_CONFIG_H

#include "bits.h"
#include "standard.h"

typedef struct {
    int object_type; /* of the core, under any spectral band replication */
    int rate_index, hertz; /* of the core */
    bool short_frames;     /* of 960 samples */
    /* Spectral band replication, which makes HE-AAC: 1 or 0, or -1 where only the frames can tell. */
    int replication;
} aac_config;

/* All but `object_type` is of use only if that is AAC_LOW_COMPLEXITY. */
bool aac_parse_config(const uint8_t *data, size_t size, aac_config *config);

/* Every channel is read wherever it stands, so nothing in the element is needed. */
void aac_skip_program_config(aac_bits *bits);

#endif
