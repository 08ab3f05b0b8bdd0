#include "raw_block.h"

#include <math.h>

#include "config.h"
#include "pulses.h"
#include "sections.h"
#include "spectrum.h"
#include "stereo.h"

enum { SINGLE, PAIR, COUPLING, LOW_FREQUENCY, DATA, PROGRAM_CONFIG, FILL, END }; /* elements */
enum { REPLICATION_DATA = 13, REPLICATION_DATA_WITH_CRC }; /* what a fill element may hold */
enum { TAG_BITS = 4 };

void aac_init_tables(aac_tables *tables) {
    aac_init_huffman(&tables->huffman);
    aac_init_gains(tables->gains);
    aac_init_reflections(&tables->reflections);
    aac_init_signal(&tables->signal);
}

static void read_values(const aac_decoder *decoder, aac_bits *bits, const aac_target *target,
                        bool to_end, aac_channel *channel) {
    const aac_huffman *huffman = &decoder->tables->huffman;
    int bands = target->bands[channel->windows.sequence == AAC_EIGHT_SHORT];
    if (target->low && !channel->pulses.count) {
        aac_read_low_lines(decoder->avx2, bits, huffman, bands, to_end, channel);
        return;
    }
    if (!target->lines && !channel->pulses.count) {
        aac_read_energies(decoder->avx2, bits, huffman, bands, channel);
        return;
    }
    /* Few encoders use pulses, so they may take the slow way round to energies. */
    for (int k = 0; k < AAC_LINES; k++) channel->values[k] = 0;
    aac_read_quantised(bits, huffman, channel);
    aac_add_pulses(channel);
    for (int k = 0; !target->lines && k < AAC_LINES; k++) {
        int magnitude = (int)fabsf(channel->values[k]);
        float energy = huffman->energies[BS_MIN(magnitude, AAC_MAX_VALUE)];
        channel->values[k] = target->low ? copysignf(sqrtf(energy), channel->values[k]) : energy;
    }
}

/* individual_channel_stream */
static bool read_channel(const aac_decoder *decoder, aac_bits *bits, const aac_target *target,
                         bool has_windows, bool to_end, aac_channel *channel) {
    const aac_tables *tables = decoder->tables;
    int global_gain = aac_get(bits, 8);
    if (!(has_windows || aac_read_windows(bits, decoder->rate, &channel->windows)) ||
        !aac_read_sections(bits, channel) ||
        !aac_read_scalefactors(bits, &tables->huffman, tables->gains, global_gain, channel) ||
        !aac_read_pulses(bits, channel) || !aac_read_tns(bits, &tables->reflections, channel))
        return false;
    bool gain_control = aac_get(bits, 1); /* only another profile has it */
    if (gain_control || aac_overrun(bits)) return false;
    read_values(decoder, bits, target, to_end, channel);
    return !aac_overrun(bits);
}

static bool has_intensity(const aac_channel *channel) {
    for (int i = 0; i < channel->section_count; i++)
        if (channel->sections[i].book >= AAC_OPPOSED_INTENSITY_BOOK) return true;
    return false;
}

static bool read_audio(aac_decoder *decoder, aac_bits *bits, const aac_target *target, int count) {
    aac_element *element = &decoder->element;
    aac_channel *channels = element->channels;
    aac_skip(bits, TAG_BITS);
    element->channel_count = count;
    element->joint = count == 2 && aac_get(bits, 1);
    if (element->joint) {
        if (!aac_read_windows(bits, decoder->rate, &channels[0].windows)) return false;
        if (!aac_read_mask(bits, element)) return false;
        channels[1].windows = channels[0].windows;
    }
    if (target->only_channels && !target->both_channels && aac_first_is_enough(target->low, element))
        count = 1;
    for (int ch = 0; ch < count; ch++) {
        bool to_end = !target->only_channels || ch + 1 < count;
        if (!read_channel(decoder, bits, target, element->joint, to_end, &channels[ch])) return false;
        if (!(element->joint && ch == 1) && has_intensity(&channels[ch])) return false;
    }
    if (target->low) aac_add_low_bands(decoder->avx2, target->low, element, count);
    if (target->lines) aac_add_lines(element, target->lines);
    if (target->energies) aac_add_energies(decoder->avx2, element, target->bands, target->energies);
    return true;
}

/* A coupling channel is mixed into others. No common encoder writes one, and it is left out. */
static bool skip_coupling(aac_decoder *decoder, aac_bits *bits) {
    aac_channel *channel = &decoder->element.channels[0];
    aac_skip(bits, TAG_BITS);
    bool independent = aac_get(bits, 1);
    int gain_lists = 0;
    for (int targets = aac_get(bits, 3) + 1; targets > 0; targets--, gain_lists++) {
        bool is_pair = aac_get(bits, 1);
        aac_skip(bits, TAG_BITS);
        gain_lists += is_pair && aac_get(bits, 2) == 3; /* a list for each of its channels */
    }
    aac_skip(bits, 1 + 1 + 2); /* the domain, and the gains' sign and scale */
    if (!read_channel(decoder, bits, &(aac_target){0}, false, true, channel)) return false;
    int bands = 0;
    for (int i = 0; i < channel->windows.groups * channel->windows.coded_bands; i++)
        bands += channel->books[i] != AAC_ZERO_BOOK;
    for (int list = 1; list < gain_lists && !aac_overrun(bits); list++)
        for (int gains = independent || aac_get(bits, 1) ? 1 : bands; gains > 0; gains--)
            aac_read_difference(bits, &decoder->tables->huffman);
    return true;
}

static void skip_data(aac_bits *bits) {
    aac_skip(bits, TAG_BITS);
    bool aligned = aac_get(bits, 1);
    int bytes = aac_get(bits, 8);
    if (bytes == 255) bytes += aac_get(bits, 8);
    if (aligned) aac_align(bits);
    aac_skip(bits, 8 * bytes);
}

static void skip_fill(aac_decoder *decoder, aac_bits *bits) {
    int bytes = aac_get(bits, 4);
    if (bytes == 15) bytes += aac_get(bits, 8) - 1;
    if (!bytes) return;
    int content = aac_get(bits, 4);
    decoder->replication |= content == REPLICATION_DATA || content == REPLICATION_DATA_WITH_CRC;
    aac_skip(bits, 8 * bytes - 4);
}

bool aac_read_raw_block(aac_decoder *decoder, aac_bits *bits, const aac_target *target) {
    decoder->replication = false;
    decoder->audio_elements = 0;
    for (int channels = 0; !aac_overrun(bits) && channels <= AAC_MAX_CHANNELS;) {
        int kind = aac_get(bits, 3);
        switch (kind) {
        case END: aac_align(bits); return channels && !aac_overrun(bits);
        case FILL: skip_fill(decoder, bits); break;
        case DATA: skip_data(bits); break;
        case PROGRAM_CONFIG: aac_skip_program_config(bits); break;
        case COUPLING:
            if (!skip_coupling(decoder, bits)) return false;
            break;
        default:
            if (!read_audio(decoder, bits, target, kind == PAIR ? 2 : 1)) return false;
            decoder->audio_elements++;
            if (target->only_channels) return decoder->element.channel_count == target->only_channels;
            channels += decoder->element.channel_count;
        }
    }
    return false;
}
