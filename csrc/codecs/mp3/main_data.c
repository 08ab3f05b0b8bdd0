#include "main_data.h"

#include <string.h>

#include "simd/compiler.h"
#include "stereo.h"

void mp3_init_tables(mp3_tables *tables) {
    mp3_init_huffman(&tables->huffman);
    mp3_init_lanes(&tables->lanes, &tables->huffman);
    mp3_init_gains(tables->gains, tables->energy_gains);
    for (int rate = 0; rate < MP3_RATES; rate++)
        for (int kind = 0; kind < 3; kind++)
            mp3_init_layout(&tables->layouts[rate][kind], rate, kind);
}

bool mp3_decode_main_data(mp3_decoder *decoder, const mp3_header *header,
                          const mp3_side_info *side, const uint8_t *data) {
    const mp3_tables *tables = decoder->tables;
    mp3_scalefactors scalefactors[2];
    memset(scalefactors, 0, sizeof scalefactors);
    mp3_huffman_job job = {.data = data};
    bool joint = decoder->detail == MP3_LEFT_RIGHT && header->joint;

    for (int gr = 0; gr < 2 - header->lsf; gr++) {
        const mp3_channel_info *info = side->granule[gr];
        const mp3_band_layout *layouts[2];
        job.limit = joint && header->joint & MP3_INTENSITY ? MP3_LINES : decoder->limit;
        for (int ch = 0, asked = job.limit; ch < header->channels; ch++) {
            layouts[ch] = &tables->layouts[header->rate_index][mp3_layout_kind(&info[ch])];
            job.limit = BS_MAX(job.limit, mp3_whole_bands(layouts[ch], asked));
        }
        for (int ch = 0; ch < header->channels; ch++) {
            int count = 0;
            job.position = mp3_read_scalefactors(data, job.end, header, &info[ch], ch,
                                                 gr ? side->scfsi[ch] : 0, &scalefactors[ch]);
            job.end += info[ch].part2_3_length;
            /* Encoders mark a silent channel by its length alone, whatever the other fields say. */
            if (info[ch].part2_3_length)
                mp3_decode_huffman(decoder->avx2, &tables->huffman, &job, &info[ch],
                                   header->rate_index, decoder->values, &count);
            if (count < 0) return false;
            if (decoder->detail == MP3_CHECK_ONLY) continue;
            float *lines = decoder->lines[gr][ch];
            mp3_requantise(decoder->avx2, tables->gains, layouts[ch], &info[ch],
                           scalefactors[ch].values, decoder->values, count, lines);
            if (count < job.limit)
                memset(lines + count, 0, (size_t)(job.limit - count) * sizeof(float));
        }
        if (joint)
            mp3_joint_stereo(header, layouts[1], &info[1], &scalefactors[1], job.limit,
                             decoder->lines[gr][0], decoder->lines[gr][1]);
        for (int ch = 0; decoder->detail != MP3_CHECK_ONLY && ch < header->channels; ch++)
            mp3_reorder(layouts[ch], decoder->limit, decoder->lines[gr][ch]);
    }
    return true;
}
