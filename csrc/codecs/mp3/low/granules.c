#include "granules.h"

#include <string.h>

static const float ROOT_HALF = 0.70710678f;

typedef struct {
    const mp3_channel_info *info;
    uint8_t scalefactors[MP3_MAX_BANDS];
    int bits_left;
    float lines[MP3_LINES + MP3_REQUANTISE_SLACK];
} channel;

int mp3_low_lines(int rate_index) {
    int rate = mp3_sample_rates[rate_index];
    return ((2 * MP3_LINES * BS_LOW_HERTZ + rate - 1) / rate + 7) & ~7;
}

static void plan(mp3_low_reader *reader, int rate_index) {
    const mp3_band_layout *layouts = reader->tables->layouts[rate_index];
    reader->lines = mp3_low_lines(rate_index);
    for (int kind = 0; kind < 3; kind++)
        reader->limits[kind] = mp3_whole_bands(&layouts[kind], reader->lines);
    mp3_plan_envelope(&reader->plan, layouts, rate_index, reader->lines);
    memset(reader->signal, 0, sizeof reader->signal);
    memset(reader->last_record, 0, sizeof reader->last_record);
    memset(reader->last_lines, 0, sizeof reader->last_lines);
}

/* A rough level in dB, from the quantiser's step and the bits that the values take. */
static float stated_level(const mp3_channel_info *info) {
    return info->part2_3_length ? 1.5f * info->global_gain + 0.02f * info->part2_3_length : 0;
}

/* Whether the side channel has lately seemed louder than the mid channel. */
static bool side_may_lead(mp3_low_reader *reader, const mp3_side_info *side, int granules) {
    const float margin = 9, most = 24, decay = 0.25f; /* dB, and dB in a granule */
    for (int gr = 0; gr < granules; gr++) {
        float lead = stated_level(&side->granule[gr][1]) - stated_level(&side->granule[gr][0]);
        float held = BS_MAX(reader->side_lead - decay, 0);
        reader->side_lead = BS_MAX(held, BS_MIN(lead - margin, most));
    }
    return reader->side_lead > 0;
}

static bool decode(bool avx2, const mp3_low_reader *reader, mp3_huffman_job job, channel *own) {
    const mp3_tables *tables = reader->tables;
    int kind = mp3_layout_kind(own->info), rate_index = reader->plan.rate_index, count = 0;
    const mp3_band_layout *layout = &tables->layouts[rate_index][kind];
    float values[MP3_LINES + MP3_REQUANTISE_SLACK];
    job.limit = reader->limits[kind];
    if (own->info->part2_3_length)
        mp3_decode_huffman(avx2, &tables->huffman, &job, own->info, rate_index, values, &count);
    if (count < 0) return false;
    own->bits_left = count < job.limit ? 0 : (int)(job.end - job.position);
    mp3_requantise(avx2, tables->gains, layout, own->info, own->scalefactors, values, count, own->lines);
    if (count < job.limit) memset(own->lines + count, 0, (size_t)(job.limit - count) * sizeof(float));
    mp3_reorder(layout, reader->lines, own->lines);
    return true;
}

/* For the same sound, a short block's lines carry three times a long block's energy. */
static float energy_weight(const channel *own) {
    return own->info->block_type == MP3_SHORT_BLOCK ? 1 / 3.0f : 1;
}

static float energy_of(const channel *own, int first, int stop) {
    float sum = 0;
    for (int k = first; k < stop; k++) sum += own->lines[k] * own->lines[k];
    return sum * energy_weight(own);
}

static void add_envelope(bool avx2, const mp3_low_reader *reader, const channel *own, float weight,
                         float *out) {
    if (!own->bits_left) return;
    int lines = reader->lines, half = lines / 16 * 8, top = lines - lines / 32 * 8;
    mp3_envelope_clues clues = {own->info, own->scalefactors, own->bits_left,
        {energy_of(own, 0, half), energy_of(own, half, top), energy_of(own, top, lines)}};
    mp3_add_envelope(avx2, reader->model, &reader->plan, &clues, weight, out + reader->lines);
}

static void add_energies(const channel *own, int lines, float weight, float *out) {
    weight *= energy_weight(own);
    for (int k = 0; k < lines; k++) out[k] += weight * own->lines[k] * own->lines[k];
}

static void add_signal(bool avx2, mp3_low_reader *reader, const channel *own, float gain) {
    for (int k = 0; k < MP3_SIGNAL_SAMPLES; k++) reader->last_lines[k] = gain * own->lines[k];
    reader->last_type = mp3_low_block_type(own->info);
    mp3_add_waveforms(avx2, reader->waveforms, reader->last_type, reader->last_lines, reader->signal);
}

static void take_left_right(bool avx2, mp3_low_reader *reader, channel *pair, float *out) {
    int lines = reader->lines;
    for (int ch = 0; ch < 2; ch++) add_envelope(avx2, reader, &pair[ch], BS_UNKNOWN_SHARE, out);
    if (pair[0].info->block_type != pair[1].info->block_type ||
        pair[0].info->mixed_block_flag != pair[1].info->mixed_block_flag) {
        for (int ch = 0; ch < 2; ch++) {
            add_energies(&pair[ch], lines, bs_chosen_share(&reader->choice), out);
            add_signal(avx2, reader, &pair[ch], ch && reader->choice.uses_side ? -ROOT_HALF : ROOT_HALF);
        }
        return;
    }
    for (int k = 0; k < lines; k++) {
        float left = ROOT_HALF * pair[0].lines[k], right = ROOT_HALF * pair[1].lines[k];
        pair[0].lines[k] = left + right;
        pair[1].lines[k] = left - right;
    }
    bs_choose_channel(&reader->choice, energy_of(&pair[0], 0, lines), energy_of(&pair[1], 0, lines));
    add_energies(&pair[reader->choice.uses_side], lines, 1, out);
    add_signal(avx2, reader, &pair[reader->choice.uses_side], 1);
}

static void take_granule(bool avx2, mp3_low_reader *reader, const mp3_header *header, int channels,
                         channel *pair, float *out) {
    int lines = reader->lines;
    memset(out, 0, (size_t)(lines + BS_ENVELOPE_BANDS) * sizeof(float));
    if (channels == 2 && !(header->joint & MP3_MID_SIDE)) {
        take_left_right(avx2, reader, pair, out);
        return;
    }
    float side = channels == 2 ? energy_of(&pair[1], 0, lines) : 0;
    bs_choose_channel(&reader->choice, energy_of(&pair[0], 0, lines), side);
    const channel *own = &pair[channels == 2 && reader->choice.uses_side];
    float weight = header->channels == 1 ? 2 : 1;
    add_envelope(avx2, reader, own, weight, out);
    add_energies(own, lines, weight, out);
    add_signal(avx2, reader, own, sqrtf(weight));
}

bool mp3_write_low_bands(bool avx2, mp3_low_reader *reader, const mp3_header *header,
                         const mp3_side_info *side, const uint8_t *data, float *out) {
    if (!reader->lines || reader->plan.rate_index != header->rate_index) plan(reader, header->rate_index);
    int granules = 2 - header->lsf, channels = header->channels;
    if (data && header->joint & MP3_MID_SIDE && !side_may_lead(reader, side, granules)) channels = 1;
    channel decoded[2][2];
    mp3_scalefactors scalefactors[2];
    memset(scalefactors, 0, sizeof scalefactors);
    mp3_huffman_job job = {.data = data};
    bool intact = true;
    for (int gr = 0; data && gr < granules; gr++) {
        for (int ch = 0; ch < header->channels; ch++) {
            channel *own = &decoded[gr][ch];
            size_t start = job.end;
            own->info = &side->granule[gr][ch];
            job.end += own->info->part2_3_length;
            if (ch >= channels) continue;
            job.position = mp3_read_scalefactors(data, start, header, own->info, ch,
                                                 gr ? side->scfsi[ch] : 0, &scalefactors[ch]);
            memcpy(own->scalefactors, scalefactors[ch].values, MP3_MAX_BANDS);
            intact &= decode(avx2, reader, job, own);
        }
    }
    size_t bands = (size_t)reader->lines + BS_ENVELOPE_BANDS;
    for (int gr = 0; gr < granules; gr++, out += bands + MP3_SIGNAL_SAMPLES) {
        if (data && intact) {
            take_granule(avx2, reader, header, channels, decoded[gr], out);
            memcpy(reader->last_record, out, bands * sizeof(float));
        } else {
            memcpy(out, reader->last_record, bands * sizeof(float));
            mp3_add_waveforms(avx2, reader->waveforms, reader->last_type, reader->last_lines,
                              reader->signal);
        }
        enum { LATER = MP3_WAVEFORM_SAMPLES - MP3_SIGNAL_SAMPLES };
        memcpy(out + bands, reader->signal, MP3_SIGNAL_SAMPLES * sizeof(float));
        memmove(reader->signal, reader->signal + MP3_SIGNAL_SAMPLES, LATER * sizeof(float));
        memset(reader->signal + LATER, 0, MP3_SIGNAL_SAMPLES * sizeof(float));
    }
    return intact;
}
