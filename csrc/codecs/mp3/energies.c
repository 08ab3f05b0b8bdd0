#include "energies.h"

#include <string.h>

int mp3_lines_under(int hertz, const mp3_header *header) {
    int rate = mp3_sample_rates[header->rate_index];
    int lines = (4 * MP3_LINES * BS_MIN(hertz, rate / 2) + rate - 1) / (2 * rate);
    return BS_MAX(lines, 1);
}

void mp3_repeat_energies(const float *last, int granules, int lines, float *out) {
    for (int gr = 0; gr < granules; gr++)
        memcpy(out + gr * lines, last, (size_t)lines * sizeof(float));
}

BS_INLINE void mp3_add_lines_body(const float *restrict lines, int count, float weight,
                              float *restrict out) {
    for (int k = 0; k < count; k++) out[k] += weight * lines[k];
}

BS_DISPATCH(mp3_add_lines, (const float *lines, int count, float weight, float *out),
            (lines, count, weight, out))

/* Put the first channel's energies in `out`, or add the second's. */
static void take_channel(bool avx2, const mp3_queue *queue, const mp3_tables *tables,
                         const mp3_queued_frame *frame, int index, const float *values, bool first,
                         float *out) {
    const mp3_lane *lane = &queue->lanes[index];
    const mp3_band_layout *layout = mp3_lane_layout(tables, lane);
    bool is_short = lane->info.block_type == MP3_SHORT_BLOCK;
    bool in_place = first && !is_short && lane->limit;
    if (first && !in_place) memset(out, 0, (size_t)frame->lines * sizeof(float));
    if (!lane->limit) return;

    const float *gains = tables->energy_gains[frame->channels - 1];
    float lines[MP3_LANE_LINES];
    mp3_requantise(avx2, gains, layout, &lane->info, queue->scalefactors[index].values, values,
                   lane->limit, in_place ? out : lines);
    if (is_short) mp3_reorder(layout, frame->lines, lines);
    /* For the same sound, a short block's lines carry three times a long block's energy. */
    if (!in_place) mp3_add_lines(avx2, lines, frame->lines, is_short ? 1 / 3.0f : 1, out);
}

int mp3_write_energies(bool avx2, mp3_queue *queue, const mp3_tables *tables, const uint8_t *data,
                       float *last) {
    float values[MP3_QUEUE_LANES][MP3_LANE_LINES];
    bool overran[MP3_QUEUE_LANES];
    mp3_pad_queue(queue);
    for (int i = 0; i < queue->lane_count; i += MP3_LANES)
        mp3_decode_lanes(avx2, &tables->lanes, data, queue->lanes + i, values + i, overran + i);

    int damaged = 0;
    for (int f = 0; f < queue->frame_count; f++) {
        const mp3_queued_frame *frame = &queue->frames[f];
        int lane = frame->first_lane, count = frame->granules * frame->channels;
        if (memchr(overran + lane, true, (size_t)count)) {
            mp3_repeat_energies(last, frame->granules, frame->lines, frame->out);
            damaged++;
            continue;
        }
        float *out = frame->out;
        for (int gr = 0; gr < frame->granules; gr++, out += frame->lines)
            for (int ch = 0; ch < frame->channels; ch++, lane++)
                take_channel(avx2, queue, tables, frame, lane, values[lane], ch == 0, out);
        memcpy(last, out - frame->lines, (size_t)frame->lines * sizeof(float));
    }
    queue->frame_count = queue->lane_count = 0;
    return damaged;
}
