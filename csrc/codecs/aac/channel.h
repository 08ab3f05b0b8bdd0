/* One channel of one frame, as the stages fill it in: the standard's individual_channel_stream. */
#ifndef AAC_CHANNEL_H
#define AAC_CHANNEL_H

#include "standard.h"

enum { AAC_ONLY_LONG, AAC_LONG_START, AAC_EIGHT_SHORT, AAC_LONG_STOP };

enum {
    AAC_MAX_GROUP_BANDS = 120, /* eight groups of 15 short bands */
    AAC_BOOK_SPILL = 64,       /* more than the bands of any section */
    AAC_MAX_PULSES = 4,
    AAC_MAX_TNS_ORDER = 12,
    AAC_MAX_TNS_FILTERS = 8, /* three in a long window, or one in each short window */
};

/* ics_info. Short windows come in groups that share their books and scalefactors. */
typedef struct {
    int sequence, shape;
    int windows, groups;
    uint8_t group_windows[AAC_SHORT_WINDOWS];
    const aac_bands *bands;
    int coded_bands; /* max_sfb */
} aac_windows;

/* Bands `first` up to `stop` of one group, which use one book. */
typedef struct {
    uint8_t book, group, first, stop;
} aac_section;

typedef struct {
    int count;
    int line[AAC_MAX_PULSES], amplitude[AAC_MAX_PULSES];
} aac_pulses;

/* An all-pole filter along the lines of bands `first` up to `stop`. */
typedef struct {
    int window, first, stop, order;
    bool downward;
    float reflections[AAC_MAX_TNS_ORDER];
} aac_tns_filter;

/* `books` and `gains` are indexed by group * coded_bands + band. */
typedef struct {
    aac_windows windows;
    int section_count, filter_count;
    aac_section sections[AAC_MAX_GROUP_BANDS];
    uint8_t books[AAC_MAX_GROUP_BANDS + AAC_BOOK_SPILL];
    /* Factors of energy. That of a noise band is each line's energy, and that of an intensity band
     * is relative to the other channel. */
    float gains[AAC_MAX_GROUP_BANDS];
    aac_pulses pulses;
    aac_tns_filter filters[AAC_MAX_TNS_FILTERS];
    /* The lines before their gains, in the coded order: group, band, window, line. */
    float values[AAC_LINES];
} aac_channel;

/* A single channel or a pair. */
typedef struct {
    int channel_count;
    bool joint; /* a pair with common windows, which alone can have mid/side or intensity bands */
    uint8_t mask[AAC_MAX_GROUP_BANDS]; /* ms_used, if `joint` */
    aac_channel channels[2];
} aac_element;

/* One of a channel's windows, for going through them in order. */
typedef struct {
    int index, group;
    int group_start; /* the index of its group's first window */
} aac_window;

static inline void aac_next_window(const aac_windows *windows, aac_window *window) {
    if (++window->index < window->group_start + windows->group_windows[window->group]) return;
    window->group++;
    window->group_start = window->index;
}

/* Where in `values` a band of one window starts. */
static inline int aac_value_index(const aac_windows *windows, aac_window window, int band) {
    const uint16_t *edges = windows->bands->edges;
    return window.group_start * AAC_SHORT_LINES + edges[band] * windows->group_windows[window.group] +
           (window.index - window.group_start) * (edges[band + 1] - edges[band]);
}

#endif
