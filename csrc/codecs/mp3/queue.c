#include "queue.h"

bool mp3_queue_frame(mp3_queue *queue, const mp3_tables *tables, const mp3_header *header,
                     const mp3_side_info *side, const uint8_t *data, size_t offset, int channels,
                     int lines, float *out) {
    int granules = 2 - header->lsf;
    bool is_mid_side = header->joint & MP3_MID_SIDE;
    queue->frames[queue->frame_count++] =
        (mp3_queued_frame){out, granules, channels, lines, is_mid_side, queue->lane_count};
    size_t start = 8 * offset;
    for (int gr = 0; gr < granules; gr++) {
        for (int ch = 0; ch < header->channels; start += side->granule[gr][ch++].part2_3_length) {
            if (ch >= channels) continue;
            const mp3_channel_info *info = &side->granule[gr][ch];
            mp3_scalefactors *own = &queue->scalefactors[queue->lane_count];
            mp3_lane *lane = &queue->lanes[queue->lane_count++];
            unsigned scfsi = gr ? side->scfsi[ch] : 0;
            if (scfsi) *own = own[-channels];
            lane->info = *info;
            lane->rate_index = header->rate_index;
            lane->position = (uint32_t)mp3_read_scalefactors(data, start, header, info, ch, scfsi, own);
            lane->end = (uint32_t)start + info->part2_3_length;
            lane->limit =
                mp3_whole_bands(&tables->layouts[header->rate_index][mp3_layout_kind(info)], lines);
            /* Encoders mark a silent channel by its length alone, whatever the other fields say. */
            if (!info->part2_3_length) lane->limit = 0, lane->position = lane->end;
        }
    }
    int room = MP3_QUEUE_LANES - queue->lane_count;
    return room < 2 * 2 || (room <= MP3_QUEUE_LANES / 2 && room % MP3_LANES == 0);
}
