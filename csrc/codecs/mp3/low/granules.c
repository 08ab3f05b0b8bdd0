#include "granules.h"

#include <string.h>

static const float ROOT_HALF = 0.70710678f;

_Static_assert((int)MP3_QUEUE_LANES <= (int)MP3_ENVELOPE_JOBS, "each lane may need an envelope");

typedef struct {
    const mp3_lane *lane;
    const uint8_t *scalefactors;
    float *lines;
    float weight;                        /* of the squares of the lines */
    float energies[MP3_LOW_PARTS + 1];   /* of the parts of the low lines, and of them all */
} channel;

/* What one pass through the queue leaves to be done. */
typedef struct {
    mp3_envelope_job jobs[MP3_ENVELOPE_JOBS];
    int job_count;
    const float *record, *lines; /* of the latest granule; NULL if the reader has them already */
} backlog;

static int record_floats(const mp3_low_reader *reader) {
    return reader->lines + BS_ENVELOPE_BANDS + MP3_SIGNAL_SAMPLES;
}

int mp3_plan_low_bands(mp3_low_reader *reader, const mp3_header *header) {
    int rate_index = header->rate_index, rate = mp3_sample_rates[rate_index];
    if (reader->lines && reader->plan.rate_index == rate_index) return record_floats(reader);
    reader->lines = ((2 * MP3_LINES * BS_LOW_HERTZ + rate - 1) / rate + 7) & ~7; /* whole vectors */
    mp3_plan_envelope(&reader->plan, reader->tables->layouts[rate_index], rate_index, reader->lines);
    memset(reader->signal, 0, sizeof reader->signal);
    memset(reader->last_record, 0, sizeof reader->last_record);
    memset(reader->last_lines, 0, sizeof reader->last_lines);
    return record_floats(reader);
}

/* A rough level in dB, from the quantiser's step and the bits that the values take. */
static float stated_level(const mp3_channel_info *info) {
    return info->part2_3_length ? 1.5f * info->global_gain + 0.02f * info->part2_3_length : 0;
}

/* The side channel is read if it has lately seemed louder than the mid channel. */
int mp3_low_channels(mp3_low_reader *reader, const mp3_header *header, const mp3_side_info *side) {
    if (!(header->joint & MP3_MID_SIDE)) return header->channels;
    const float margin = 9, most = 24, decay = 0.25f; /* dB, and dB in a granule */
    for (int gr = 0; gr < 2 - header->lsf; gr++) {
        float lead = stated_level(&side->granule[gr][1]) - stated_level(&side->granule[gr][0]);
        float held = BS_MAX(reader->side_lead - decay, 0);
        reader->side_lead = BS_MAX(held, BS_MIN(lead - margin, most));
    }
    return reader->side_lead > 0 ? 2 : 1;
}

static float *put_signal(const mp3_low_reader *reader, float *record) {
    memcpy(record + reader->lines + BS_ENVELOPE_BANDS, reader->signal,
           MP3_SIGNAL_SAMPLES * sizeof(float));
    return record + record_floats(reader);
}

void mp3_repeat_low_bands(bool avx2, mp3_low_reader *reader, int granules, float *out) {
    for (int gr = 0; gr < granules; gr++, out = put_signal(reader, out)) {
        memcpy(out, reader->last_record, (size_t)(reader->lines + BS_ENVELOPE_BANDS) * sizeof(float));
        mp3_add_waveforms(avx2, reader->waveforms, reader->last_type, reader->last_lines,
                          reader->last_gain, MP3_SIGNAL_SAMPLES, reader->signal);
    }
}

static void clear_backlog(bool avx2, mp3_low_reader *reader, backlog *left) {
    if (!left->record) return;
    mp3_add_envelopes(avx2, reader->model, &reader->plan, left->jobs, left->job_count);
    memcpy(reader->last_record, left->record,
           (size_t)(reader->lines + BS_ENVELOPE_BANDS) * sizeof(float));
    memcpy(reader->last_lines, left->lines, sizeof reader->last_lines);
    left->job_count = 0;
    left->record = NULL;
}

BS_INLINE void add_envelope(const mp3_low_reader *reader, const channel *own, float weight,
                            backlog *left, float *record) {
    int bits_left = (int)(own->lane->end - own->lane->position);
    if (!bits_left) return;
    mp3_envelope_job *job = &left->jobs[left->job_count++];
    mp3_note_clues(&reader->plan, &own->lane->info, own->scalefactors, bits_left, own->energies, job);
    job->weight = weight;
    job->envelope = record + reader->lines;
}

/* `is_first` tells whether the granule has no signal yet. */
BS_INLINE void add_signal(bool avx2, mp3_low_reader *reader, const channel *own, float gain,
                          bool is_first, backlog *left) {
    reader->last_type = mp3_low_block_type(&own->lane->info);
    reader->last_gain = gain;
    left->lines = own->lines;
    mp3_add_waveforms(avx2, reader->waveforms, reader->last_type, own->lines, gain,
                      is_first ? MP3_SIGNAL_SAMPLES : 0, reader->signal);
}

#define BS_KERNEL "codecs/mp3/low/granules_kernel.h"
#include "simd/each_target.h"

BS_DISPATCH_VECTOR(mp3_write_low_frame,
                   (mp3_low_reader *reader, const mp3_queued_frame *frame, channel *channels,
                    backlog *left),
                   (reader, frame, channels, left))

static void requantise(bool avx2, const mp3_low_reader *reader, const mp3_queue *queue, int index,
                       const float *values, float *lines, channel *own) {
    const mp3_lane *lane = &queue->lanes[index];
    const mp3_band_layout *layout = mp3_lane_layout(reader->tables, lane);
    bool is_short = lane->info.block_type == MP3_SHORT_BLOCK;
    own->lane = lane;
    own->scalefactors = queue->scalefactors[index].values;
    own->lines = lines;
    /* For the same sound, a short block's lines carry three times a long block's energy. */
    own->weight = is_short ? 1 / 3.0f : 1;
    if (!lane->limit) {
        memset(lines, 0, (size_t)reader->lines * sizeof(float));
    } else {
        mp3_requantise(avx2, reader->tables->gains, layout, &lane->info, own->scalefactors,
                       values, lane->limit, lines);
        if (is_short) mp3_reorder(layout, reader->lines, lines);
    }
}

int mp3_write_low_bands(bool avx2, mp3_low_reader *reader, mp3_queue *queue, const uint8_t *data) {
    _Alignas(32) float values[MP3_QUEUE_LANES][MP3_LANE_LINES], lines[MP3_QUEUE_LANES][MP3_LANE_LINES];
    channel channels[MP3_QUEUE_LANES];
    mp3_pad_queue(queue);
    for (int i = 0; i < queue->lane_count; i += MP3_LANES)
        mp3_decode_signed_lanes(avx2, &reader->tables->lanes, data, queue->lanes + i, values + i);
    for (int i = 0; i < queue->lane_count; i++)
        requantise(avx2, reader, queue, i, values[i], lines[i], &channels[i]);
    backlog left;
    left.job_count = 0;
    left.record = left.lines = NULL;
    int damaged = 0;
    for (int f = 0; f < queue->frame_count; f++) {
        const mp3_queued_frame *frame = &queue->frames[f];
        const mp3_lane *lanes = queue->lanes + frame->first_lane;
        bool overran = false;
        for (int i = 0; i < frame->granules * frame->channels; i++)
            overran |= lanes[i].position > lanes[i].end;
        if (overran) {
            clear_backlog(avx2, reader, &left);
            mp3_repeat_low_bands(avx2, reader, frame->granules, frame->out);
            damaged++;
        } else {
            mp3_write_low_frame(avx2, reader, frame, channels + frame->first_lane, &left);
        }
    }
    clear_backlog(avx2, reader, &left);
    queue->frame_count = queue->lane_count = 0;
    return damaged;
}
