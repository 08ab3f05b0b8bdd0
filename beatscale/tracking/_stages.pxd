# What csrc/tracking declares, for _kernels.pyx. The headers say what each name means.
# Cython makes a struct of rules from a dict with the same keys.

from libc.stdint cimport int32_t, int64_t, uint8_t


cdef extern from "tracking/types.h":
    enum: BS_MAX_LAPSES

    ctypedef struct bs_onsets:
        double *times
        float *weights
        int64_t *slots
        ptrdiff_t count

    ctypedef struct bs_path:
        int64_t *onsets
        int64_t *lapses
        ptrdiff_t count

    ctypedef struct bs_beats:
        double *times
        double *marks
        ptrdiff_t count

    ctypedef struct bs_grid:
        int64_t *bounds
        double *starts
        double *periods
        ptrdiff_t count


cdef extern from "tracking/strength.h" nogil:
    ctypedef struct bs_strength:
        const float *logits
        ptrdiff_t frames
        double origin, frame_rate

    void bs_mark_audible(const uint8_t *levels, ptrdiff_t stride, ptrdiff_t count, int silence,
                         int lead, int ahead, uint8_t *audible, ptrdiff_t frames)
    void bs_peak_logits(const bs_strength *, const double *times, ptrdiff_t count, int reach,
                        float *peaks)


cdef extern from "tracking/onsets.h" nogil:
    enum: BS_PEAK_REACH

    ctypedef struct bs_onset_rules:
        double floor, ceiling, earliest, latest
        int slot_frames

    void bs_pick_onsets(const bs_strength *, const uint8_t *audible, const bs_onset_rules *,
                        bs_onsets *, float *sharpness)


cdef extern from "tracking/graph.h" nogil:
    enum: BS_LAPSE_BLOCK, BS_CHANGE_REACH, BS_RUN_ONSETS

    ctypedef struct bs_costs:
        const float *edges
        int edge_ticks, stride
        const float *changes
        float shift
        const float *rates
        int lapses
        double tick

    ctypedef struct bs_graph:
        bs_onsets onsets
        bs_costs costs
        int first_lapse, stop_lapse
        int32_t *ticks
        float *arrived
        float *leaving
        float *highest
        ptrdiff_t done

    int bs_graph_lanes(int first_lapse, int stop_lapse)
    void bs_slot_rates(const float *logits, ptrdiff_t slots, int classes, const double *places,
                       const double *base, int lapses, float weight, float *rates)
    void bs_start_graph(bs_graph *)
    void bs_advance_graph(bint avx2, bs_graph *, ptrdiff_t stop)
    double bs_trace_path(const bs_graph *, bs_path *)


cdef extern from "tracking/grid.h" nogil:
    ctypedef struct bs_grid_rules:
        double tolerance, stray_limit, off_line, benefit_of_doubt
        int shortest, run_beats

    void bs_fit_grid(const bs_beats *, const bs_grid_rules *, bs_grid *)


cdef extern from "tracking/steady_grid.h" nogil:
    ctypedef struct bs_steady_rules:
        double near, on_line_share, off_beat, adrift, enclosed, vague, outer_share
        double lag, longest_break, spread

    ctypedef struct bs_line:
        double start, period

    ctypedef struct bs_steady_line:
        ptrdiff_t first, last
        bs_line line
        double centre, scatter

    bs_steady_line bs_follow_line(const bs_beats *, const bs_grid *, ptrdiff_t anchor,
                                  const uint8_t *taken, const bs_steady_rules *)


cdef extern from "tracking/bars.h" nogil:
    enum: BS_METERS

    ctypedef struct bs_bar_search:
        const double *downbeats
        const float *meters
        const double *entries
        ptrdiff_t count
        double short_bar, half_bar, change

    void bs_best_bars(const bs_bar_search *, uint8_t *back, int64_t *positions, int64_t *meters)


cdef extern from "features/rows.h":
    ctypedef enum bs_layout:
        pass

    ctypedef struct bs_rows:
        const uint8_t *rows
        ptrdiff_t count
        bs_layout layout

    int bs_row_width(bs_layout layout)


cdef extern from "tracking/clicks.h" nogil:
    ctypedef struct bs_click_rules:
        int contrast, gap, glance, fewest

    ptrdiff_t bs_find_clicks(const bs_rows *, const bs_click_rules *, int64_t *peaks)
