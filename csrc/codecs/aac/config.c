#include "config.h"

#include <string.h>

enum {
    MAX_CONFIG_BYTES = 512, /* more than the longest with a program_config_element */
    REPLICATION = 5,        /* audio object types */
    PARAMETRIC_STEREO = 29,
    MORE_TYPES = 31,
    EXPLICIT_RATE = 15,
    EXTENSION_MARK = 0x2B7,
};

void aac_skip_program_config(aac_bits *bits) {
    aac_skip(bits, 4 + 2 + 4); /* tag, profile and sample rate */
    int placed = 0;            /* elements in front, at the side and at the back */
    for (int i = 0; i < 3; i++) placed += aac_get(bits, 4);
    int low_frequency = aac_get(bits, 2), data = aac_get(bits, 3), coupling = aac_get(bits, 4);
    for (int i = 0; i < 3; i++) /* the mono, stereo and matrix mixdowns */
        if (aac_get(bits, 1)) aac_skip(bits, i < 2 ? 4 : 3);
    aac_skip(bits, 5 * (placed + coupling) + 4 * (low_frequency + data));
    aac_align(bits);
    aac_skip(bits, 8 * aac_get(bits, 8)); /* a comment */
}

static int read_object_type(aac_bits *bits) {
    int type = aac_get(bits, 5);
    return type == MORE_TYPES ? MORE_TYPES + 1 + aac_get(bits, 6) : type;
}

/* In Hz; 0 for a reserved index. */
static int read_rate(aac_bits *bits) {
    int index = aac_get(bits, 4);
    if (index == EXPLICIT_RATE) return aac_get(bits, 24);
    return index < AAC_RATES ? aac_rates[index].hertz : 0;
}

bool aac_parse_config(const uint8_t *data, size_t size, aac_config *config) {
    uint8_t padded[MAX_CONFIG_BYTES + AAC_PADDING_BYTES] = {0};
    size = BS_MIN(size, MAX_CONFIG_BYTES);
    aac_bits bits = {memcpy(padded, data, size), 0, 8 * size};
    *config = (aac_config){.object_type = read_object_type(&bits), .replication = -1};
    config->hertz = read_rate(&bits);
    while (config->hertz < aac_rates[config->rate_index].lowest_hertz) config->rate_index++;
    int channel_configuration = aac_get(&bits, 4);
    if (config->object_type == REPLICATION || config->object_type == PARAMETRIC_STEREO) {
        config->replication = 1;
        read_rate(&bits);
        config->object_type = read_object_type(&bits);
    }
    if (config->object_type != AAC_LOW_COMPLEXITY) return !aac_overrun(&bits);

    config->short_frames = aac_get(&bits, 1);
    if (aac_overrun(&bits) || !config->hertz) return false;
    /* The rest is not needed, and some files announce fields that they lack. */
    if (aac_get(&bits, 1)) aac_skip(&bits, 14); /* coreCoderDelay */
    bool extended = aac_get(&bits, 1);
    if (!channel_configuration) aac_skip_program_config(&bits);
    aac_skip(&bits, extended);
    if (config->replication < 0 && bits.position + 16 <= bits.end &&
        aac_get(&bits, 11) == EXTENSION_MARK && read_object_type(&bits) == REPLICATION)
        config->replication = aac_get(&bits, 1);
    return true;
}
