#include "low_bands.h"

#include <string.h>

#include "stereo.h"
#include "tns.h"

enum { STEP = AAC_BAND_STEP, SPILL = 4 * STEP }; /* lines at a time; most low bands fit in the second */

/* The standard's mid channel is (left + right) / 2, and that of the records has twice its energy.
 * A single channel counts twice as well. */
static const float ROOT_TWO = 1.41421356f;

void aac_plan_low_bands(aac_low_reader *reader, const aac_rate *rate) {
    reader->rate = rate;
    aac_plan_layout(rate, BS_LOW_HERTZ, &reader->layout);
    aac_plan_envelope(&reader->plans[0], &rate->long_bands, AAC_LINES, rate->hertz);
    aac_plan_envelope(&reader->plans[1], &rate->short_bands, AAC_SHORT_LINES, rate->hertz);
    /* At the highest rates, the signal reaches further up than the low lines. */
    while (rate->long_bands.edges[reader->layout.bands[0]] < AAC_SIGNAL_SAMPLES)
        reader->layout.bands[0]++;
    while (rate->short_bands.edges[reader->layout.bands[1]] < AAC_SHORT_SAMPLES)
        reader->layout.bands[1]++;
    for (int band = 0, k = 0; band < rate->long_bands.count; band++)
        for (; k < rate->long_bands.edges[band + 1]; k += STEP)
            reader->long_bands[k / STEP] = (uint8_t)band;
    memset(reader->last_record, 0, sizeof reader->last_record);
    memset(reader->last_signal, 0, sizeof reader->last_signal);
    memset(reader->overlap, 0, sizeof reader->overlap);
}

void aac_start_low_frame(aac_low_reader *reader) {
    aac_low_frame *frame = &reader->frame;
    frame->elements = 0;
    frame->history = reader->history;
    frame->energies.channels = 1;
    frame->energies.has[0] = frame->energies.has[1] = false;
    memset(frame->envelopes, 0, sizeof frame->envelopes);
    memset(frame->signal, 0, sizeof frame->signal);
}

static bool is_short(const aac_windows *windows) { return windows->sequence == AAC_EIGHT_SHORT; }

static int low_bands(const aac_low_reader *reader, const aac_windows *windows) {
    return BS_MIN(reader->layout.bands[is_short(windows)], windows->coded_bands);
}

/* How many lines of each window are worked on. */
static int low_lines(const aac_low_reader *reader, const aac_windows *windows) {
    return windows->bands->edges[reader->layout.bands[is_short(windows)]];
}

static int own_choice(const aac_low_frame *frame) { return BS_MIN(frame->elements, AAC_CHOICES - 1); }

bool aac_first_is_enough(const aac_low_reader *reader, const aac_element *pair) {
    const bs_channel_choice *choice = &reader->frame.history.choices[own_choice(&reader->frame)];
    if (!pair->joint || !(choice->side < choice->mid)) return false;
    const aac_windows *windows = &pair->channels[0].windows;
    int low = low_bands(reader, windows), high_mid = 0;
    for (int group = 0; group < windows->groups; group++) {
        const uint8_t *mask = pair->mask + group * windows->coded_bands;
        if (memchr(mask, 0, (size_t)low)) return false;
        for (int band = low; band < windows->coded_bands; band++) high_mid += mask[band];
    }
    return 2 * high_mid >= windows->groups * (windows->coded_bands - low);
}

BS_INLINE void scale_step(float gain, const float *restrict values, float *restrict out) {
    BS_VECTOR_LOOP
    for (int i = 0; i < STEP; i++) out[i] = gain * values[i];
}

/* The channel's low lines, window after window. */
BS_INLINE void requantise(const aac_low_reader *reader, const aac_channel *channel, float *lines) {
    const aac_windows *windows = &channel->windows;
    const uint16_t *edges = windows->bands->edges;
    int bands = low_bands(reader, windows), stop = low_lines(reader, windows);
    if (!is_short(windows)) { /* the usual case gets flat loops, whose ends are easy to predict */
        float gains[AAC_MAX_BANDS];
        for (int band = 0; band < bands; band++)
            gains[band] = sqrtf(channel->gains[band]) * (float)(channel->books[band] <= AAC_NOISE_BOOK);
        for (ptrdiff_t k = 0; k < edges[bands]; k += STEP)
            scale_step(gains[reader->long_bands[k / STEP]], channel->values + k, lines + k);
        for (int k = edges[bands]; k < stop; k++) lines[k] = 0;
        return;
    }
    for (aac_window w = {0}; w.index < windows->windows; aac_next_window(windows, &w)) {
        float *out = lines + w.index * AAC_SHORT_LINES;
        for (int band = 0; band < bands; band++) {
            int index = w.group * windows->coded_bands + band;
            const float *values = channel->values + aac_value_index(windows, w, band);
            float gain = channel->books[index] > AAC_NOISE_BOOK ? 0 : sqrtf(channel->gains[index]);
            for (ptrdiff_t k = edges[band]; k < edges[band + 1]; k += STEP, values += STEP)
                scale_step(gain, values, out + k);
        }
        for (int k = edges[bands]; k < stop; k++) out[k] = 0;
    }
}

/* Turn the lines of a pair with equal window sequences into mid and side. */
BS_INLINE void to_mid_side(const aac_low_reader *reader, const aac_element *pair,
                           float *restrict first, float *restrict second) {
    const aac_windows *windows = &pair->channels[0].windows;
    const uint16_t *edges = windows->bands->edges;
    int joint_bands = pair->joint ? low_bands(reader, windows) : 0, stop = low_lines(reader, windows);
    for (aac_window w = {0}; w.index < windows->windows; aac_next_window(windows, &w)) {
        /* For each line, 1 where it is mid and side already, and the share that intensity copies. */
        float kept[AAC_LINES + SPILL], copied[AAC_LINES + SPILL];
        for (int band = 0; band < joint_bands; band++) {
            int index = w.group * windows->coded_bands + band;
            float is_kept = aac_is_mid_side(pair, index);
            float share = BS_RARE(aac_is_intensity(pair, index)) ? aac_intensity_gain(pair, index) : 0;
            for (ptrdiff_t k = edges[band]; k < edges[band + 1]; k += SPILL)
                for (int i = 0; i < SPILL; i++) kept[k + i] = is_kept, copied[k + i] = share;
        }
        for (int k = edges[joint_bands]; k < stop; k++) kept[k] = copied[k] = 0;
        float *restrict mid = first + w.index * AAC_SHORT_LINES;
        float *restrict side = second + w.index * AAC_SHORT_LINES;
        for (int k = 0; k < stop; k++) {
            float left = mid[k], right = side[k] + copied[k] * left;
            mid[k] = kept[k] > 0 ? left : (left + right) / 2;
            side[k] = kept[k] > 0 ? right : (left - right) / 2;
        }
    }
}

/* Of `count` values or of their squares. Many partial sums keep the additions from waiting. */
BS_INLINE float sum_of(const float *values, int count, bool squared) {
    float sums[SPILL] = {0}, rest = 0;
    int k = 0;
    for (; k + SPILL <= count; k += SPILL)
        for (int i = 0; i < SPILL; i++) sums[i] += values[k + i] * (squared ? values[k + i] : 1);
    for (; k < count; k++) rest += values[k] * (squared ? values[k] : 1);
    for (int i = 0; i < STEP; i++)
        rest += (sums[i] + sums[i + STEP]) + (sums[i + 2 * STEP] + sums[i + 3 * STEP]);
    return rest;
}

BS_INLINE float energy_of(const aac_low_reader *reader, const aac_windows *windows,
                          const float *lines) {
    float sum = 0;
    for (int w = 0; w < windows->windows; w++)
        sum += sum_of(lines + w * AAC_SHORT_LINES, low_lines(reader, windows), true);
    /* A short window's lines have an eighth of the energy of a long one's, for the same sound. */
    return sum * (float)windows->windows;
}

/* Add the energies of lines that have the windows and the TNS filters of `channel`. */
BS_INLINE void add_energies(aac_low_reader *reader, const aac_channel *channel,
                            const float *restrict lines, float weight) {
    const aac_windows *windows = &channel->windows;
    aac_frame_energies *frame = &reader->frame.energies;
    int kind = is_short(windows), stop = low_lines(reader, windows);
    for (int w = 0; w < windows->windows; w++, lines += AAC_SHORT_LINES) {
        float *restrict out = frame->lines[kind] + w * AAC_SHORT_LINES;
        if (!frame->has[kind]) memset(out, 0, (size_t)stop * sizeof(float));
        for (int k = 0; k < stop; k++) out[k] += weight * lines[k] * lines[k];
        for (int i = 0; i < channel->filter_count; i++) {
            const aac_tns_filter *filter = &channel->filters[i];
            if (filter->window != w) continue;
            float more = weight * (aac_tns_gain(filter) - 1);
            int end = BS_MIN(windows->bands->edges[filter->stop], stop);
            for (int k = windows->bands->edges[filter->first]; k < end; k++)
                out[k] += more * lines[k] * lines[k];
        }
    }
    frame->has[kind] = true;
}

/* Replace the first channel's estimates in one group by those of the chosen channel. */
static void choose_bands(const aac_element *pair, int group, int first, bool uses_side,
                         float *energies, const float *second) {
    int bands = pair->channels[0].windows.coded_bands;
    for (int band = first; band < bands; band++) {
        int index = group * bands + band;
        if (aac_is_intensity(pair, index)) {
            float right = aac_intensity_gain(pair, index),
                  gain = (uses_side ? 1 - right : 1 + right) / 2;
            energies[band] *= gain * gain;
        } else if (aac_is_mid_side(pair, index)) {
            energies[band] = uses_side ? second[band] : energies[band];
        } else {
            energies[band] = (energies[band] + second[band]) * (BS_UNKNOWN_SHARE / 2);
        }
    }
}

/* Add the envelope of `channel`, or if `pair` is not NULL that of the joint pair which it starts. */
static void add_envelope(aac_low_reader *reader, const aac_channel *channel, const aac_element *pair,
                         bool uses_side, float weight) {
    const aac_windows *windows = &channel->windows;
    const aac_envelope_plan *plan = &reader->plans[is_short(windows)];
    int granules = reader->layout.granules;
    weight *= 2 * aac_line_scale(&reader->layout, is_short(windows));
    for (aac_window w = {0}; w.index < windows->windows; aac_next_window(windows, &w)) {
        float energies[AAC_MAX_BANDS] = {0}, envelope[BS_ENVELOPE_BANDS] = {0};
        aac_estimate_bands(reader->model, plan, channel, w.group, energies);
        if (pair) {
            float second[AAC_MAX_BANDS] = {0};
            aac_estimate_bands(reader->model, plan, &pair->channels[1], w.group, second);
            choose_bands(pair, w.group, plan->parts[0].band, uses_side, energies, second);
        }
        for (int i = 0; i < channel->filter_count; i++) {
            const aac_tns_filter *filter = &channel->filters[i];
            float gain = filter->window == w.index ? aac_tns_gain(filter) : 1;
            for (int band = filter->first; band < filter->stop; band++) energies[band] *= gain;
        }
        aac_add_envelope(plan, energies, weight, envelope);
        int first = w.index * granules / windows->windows;
        for (int g = first; g < (is_short(windows) ? first + 1 : granules); g++)
            for (int band = 0; band < BS_ENVELOPE_BANDS; band++)
                reader->frame.envelopes[g][band] += envelope[band];
    }
}

BS_INLINE void aac_add_low_bands_body(bool avx2, aac_low_reader *reader, const aac_element *element,
                                      int channels) {
    aac_low_frame *frame = &reader->frame;
    const aac_channel *pair = element->channels;
    bs_channel_choice *choice = &frame->history.choices[own_choice(frame)];
    int *shape = &frame->history.shapes[own_choice(frame)];
    /* A second channel that was read only to watch its level must leave no trace in the records. */
    bool alone = channels == 1 || aac_first_is_enough(reader, element);
    bool apart = channels == 2 && pair[0].windows.sequence != pair[1].windows.sequence;
    float lines[2][AAC_LINES];
    for (int ch = 0; ch < channels; ch++) requantise(reader, &pair[ch], lines[ch]);
    if (channels == 2 && !apart) {
        if (!alone) to_mid_side(reader, element, lines[0], lines[1]);
        bs_choose_channel(choice, energy_of(reader, &pair->windows, lines[0]),
                          energy_of(reader, &pair->windows, lines[1]));
    }
    bool uses_side = !alone && choice->uses_side;
    for (int ch = 0; ch <= apart; ch++) {
        const float *own = lines[apart ? ch : uses_side];
        float gain = !apart ? ROOT_TWO : ch && uses_side ? -ROOT_TWO / 2 : ROOT_TWO / 2;
        add_energies(reader, &pair[ch], own, apart ? bs_chosen_share(choice) / 2 : 1);
        aac_add_signal(avx2, reader->tables, &pair[ch].windows, *shape, own, gain, frame->signal);
    }
    if (alone || element->joint) add_envelope(reader, pair, alone ? NULL : element, uses_side, 1);
    else
        for (int ch = 0; ch < 2; ch++)
            add_envelope(reader, &pair[ch], NULL, false, BS_UNKNOWN_SHARE / 2);
    *shape = pair->windows.shape;
    frame->elements++;
}

BS_DISPATCH_CALLER(aac_add_low_bands,
                   (aac_low_reader *reader, const aac_element *element, int channels),
                   (reader, element, channels))

static int record_floats(const aac_layout *layout) {
    return layout->lines + BS_ENVELOPE_BANDS + AAC_SIGNAL_SAMPLES / layout->granules;
}

float aac_write_low_bands(bool avx2, const aac_low_reader *reader, float *out) {
    const aac_layout *layout = &reader->layout;
    float energies[2 * AAC_LINES], sum = 0;
    bool plausible;
    aac_write_granules(avx2, layout, &reader->frame.energies, energies, &plausible);
    for (int g = 0; g < layout->granules; g++, out += record_floats(layout)) {
        memcpy(out, energies + g * layout->lines, (size_t)layout->lines * sizeof(float));
        memcpy(out + layout->lines, reader->frame.envelopes[g], sizeof *reader->frame.envelopes);
        for (int band = 0; band < BS_ENVELOPE_BANDS; band++)
            plausible &= out[layout->lines + band] < AAC_LOUDEST;
        sum += sum_of(energies + g * layout->lines, layout->lines, false) +
               sum_of(reader->frame.envelopes[g], BS_ENVELOPE_BANDS, false);
    }
    return plausible ? sum : INFINITY;
}

size_t aac_finish_low_frame(aac_low_reader *reader, bool intact, float *out) {
    const aac_layout *layout = &reader->layout;
    int bands = layout->lines + BS_ENVELOPE_BANDS, samples = AAC_SIGNAL_SAMPLES / layout->granules;
    size_t band_bytes = (size_t)bands * sizeof(float);
    if (intact) {
        reader->history = reader->frame.history;
        memcpy(reader->last_record, out + (layout->granules - 1) * record_floats(layout), band_bytes);
        memcpy(reader->last_signal, reader->frame.signal, sizeof reader->last_signal);
    }
    for (int n = 0; n < AAC_SIGNAL_SAMPLES; n++) reader->overlap[n] += reader->last_signal[n];
    for (int g = 0; g < layout->granules; g++, out += record_floats(layout)) {
        if (!intact) memcpy(out, reader->last_record, band_bytes);
        memcpy(out + bands, reader->overlap + g * samples, (size_t)samples * sizeof(float));
    }
    memcpy(reader->overlap, reader->last_signal + AAC_SIGNAL_SAMPLES, sizeof reader->overlap);
    return (size_t)(layout->granules * record_floats(layout)) * sizeof(float);
}
