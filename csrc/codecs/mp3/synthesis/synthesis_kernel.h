/* The vector code of synthesis.c. */

#include "imdct_kernel.h"
#include "polyphase_kernel.h"

/* The inverse MDCT of one granule in each lane, into the latest slots. */
BS_VECTOR void BS_V(fill_slots)(const mp3_synthesiser *synthesiser, const granule *granules,
                                vf (*overlaps)[MP3_SUBBAND_LINES], int turn, vf *slots) {
    const float *lines[VF_LANES];
    uint8_t low_types[VF_LANES], high_types[VF_LANES];
    for (int lane = 0; lane < VF_LANES; lane++) {
        lines[lane] = granules[lane].lines;
        low_types[lane] = granules[lane].types[0] & 3;
        high_types[lane] = granules[lane].types[MP3_MIXED_SUBBANDS] & 3;
    }
    BS_V(windows) windows;
    BS_V(choose_windows)(&synthesiser->imdct, low_types, &windows);
    int subbands = synthesiser->subbands, room = subbands + 1;
    for (int first = 0; first < subbands; first += 2) {
        if (first == MP3_MIXED_SUBBANDS && memcmp(low_types, high_types, sizeof low_types))
            BS_V(choose_windows)(&synthesiser->imdct, high_types, &windows);
        vf pair[2 * MP3_SUBBAND_LINES];
        for (int k = 0; k < 2 * MP3_SUBBAND_LINES; k += 4)
            vf_load_columns(lines, first * MP3_SUBBAND_LINES + k, pair + k);
        for (int i = 0; i < 2; i++) {
            /* The overlaps stand in a ring with one free place, and move back by one each turn. */
            int subband = first + i, place = subband - turn + (subband < turn ? room : 0);
            BS_V(imdct)(&synthesiser->imdct, &windows, pair + i * MP3_SUBBAND_LINES, overlaps[place],
                        overlaps[place ? place - 1 : subbands],
                        slots + subband * SLOTS + EARLIER_SLOTS);
        }
    }
}

BS_VECTOR void BS_V(mp3_synthesise)(mp3_synthesiser *synthesiser, const mp3_channel_run *channels,
                                    int count, float *out) {
    enum { PIECES = VF_LANES / 2, HALF = MP3_SUBBANDS / 2 };
    if (count <= 0) return;
    const mp3_polyphase_tables *tables = &synthesiser->polyphase;
    int subbands = synthesiser->subbands, length = (count + PIECES - 1) / PIECES;
    vf overlaps[MP3_SUBBANDS + 1][MP3_SUBBAND_LINES], slots[MP3_SUBBANDS * SLOTS];
    memset(overlaps, 0, (size_t)subbands * sizeof *overlaps);

    /* Each piece starts with the granules before it, which only fill the overlaps and the slots. */
    for (int step = -MP3_EARLIER_GRANULES; step < length; step++) {
        granule granules[VF_LANES];
        float *samples[PIECES];
        for (int lane = 0; lane < VF_LANES; lane++) {
            /* Where the count does not divide, the last pieces overlap. */
            int index = BS_MIN(lane / 2 * length, count - length) + step;
            granules[lane] = granule_at(synthesiser, channels, index, lane % 2);
            samples[lane / 2] = out + (ptrdiff_t)BS_MAX(index, 0) * 2 * MP3_SUBBAND_LINES * subbands;
        }
        int turn = (step + MP3_EARLIER_GRANULES) % (subbands + 1);
        BS_V(fill_slots)(synthesiser, granules, overlaps, turn, slots);
        if (step == -MP3_EARLIER_GRANULES) continue;
        if (subbands == HALF) {
            BS_V(matrix)(tables, HALF, slots);
            if (step >= 0) BS_V(window)(tables, HALF, slots, samples);
        } else {
            BS_V(matrix)(tables, MP3_SUBBANDS, slots);
            if (step >= 0) BS_V(window)(tables, MP3_SUBBANDS, slots, samples);
        }
        BS_V(keep_slots)(subbands, slots);
    }
    keep_last_granules(synthesiser, channels, count);
}
