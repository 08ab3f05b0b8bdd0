# csrc: tracking/*.c
"""Calls into csrc/tracking; _kernels.pyi says what each does.

Only the long calls release the GIL: to get it back from another thread takes longer than a short
one runs.
"""

from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport INT32_MAX, int32_t, int64_t, uint8_t

from beatscale.tracking._stages cimport *

include "_arrays.pxi"

LAPSE_BLOCK, CHANGE_REACH = BS_LAPSE_BLOCK, BS_CHANGE_REACH

cdef enum:
    ONSETS_PER_RELEASE = 1 << 14  # an hour of music; Ctrl-C gets through between two releases


def mark_audible(rows, int silence, int lead, int ahead, Py_ssize_t frames):
    cdef Py_ssize_t count = len(rows), width = rows.shape[1]
    require(width > 0 and 0 <= lead <= frames - count)
    audible = empty(frames, "?")
    bs_mark_audible(octets(rows, count * width) + (width - 1 if count else 0), width, count,
                    silence, lead, ahead, octets(audible, frames), frames)
    return audible


cdef bs_strength as_strength(logits, double origin, double frame_rate) except *:
    require(len(logits) > 0)
    return bs_strength(floats(logits, 2 * len(logits)), len(logits), origin, frame_rate)


def peak_logits(logits, double origin, double frame_rate, times, int reach):
    cdef bs_strength strength = as_strength(logits, origin, frame_rate)
    cdef Py_ssize_t count = len(times)
    peaks = empty((count, 2), "f")
    bs_peak_logits(&strength, doubles(times, count), count, reach, floats(peaks, 2 * count))
    return peaks


def pick_onsets(logits, double origin, double frame_rate, audible, bs_onset_rules rules):
    cdef bs_strength strength = as_strength(logits, origin, frame_rate)
    cdef const uint8_t *is_audible = octets(audible, strength.frames)
    require(rules.slot_frames > 0)
    room = strength.frames // (BS_PEAK_REACH + 1) + 1
    times, weights, slots = empty(room), empty(room, "f"), empty(room, "int64")
    cdef bs_onsets found = as_onsets((times, weights, slots))
    sharpness = empty(room, "f")
    bs_pick_onsets(&strength, is_audible, &rules, &found, floats(sharpness, room))
    count = found.count
    return times[:count], weights[:count], slots[:count], sharpness[:count]


def slot_rates(logits, places, base, float weight):
    cdef Py_ssize_t slots = len(logits), classes = logits.shape[1], lapses = len(base)
    require(classes >= 2)
    rates = empty((slots, lapses), "f")
    bs_slot_rates(floats(logits, slots * classes), slots, classes, doubles(places, lapses),
                  doubles(base, lapses), lapses, weight, floats(rates, slots * lapses))
    return rates


cdef int set_up_graph(bs_graph *graph, list owner, onsets, edges, changes, float shift, rates,
                      double tick, int first, int stop) except -1:
    cdef Py_ssize_t j, ticks = len(edges), stride = edges.shape[1]
    cdef Py_ssize_t slots = len(rates), lapses = rates.shape[1]
    cdef bs_onsets given = as_onsets(onsets)
    require(0 <= first < stop <= lapses <= stride <= BS_MAX_LAPSES and not stride % BS_LAPSE_BLOCK)
    require(ticks > 0 and tick > 0 and given.count > 0)
    require((given.times[given.count - 1] - given.times[0]) / tick < INT32_MAX)
    for j in range(1, given.count):
        require(given.times[j] >= given.times[j - 1])
    require_indices(given.slots, given.count, slots)
    graph.onsets, graph.first_lapse, graph.stop_lapse = given, first, stop
    graph.costs = bs_costs(floats(edges, ticks * stride), ticks, stride,
                           floats(changes, BS_CHANGE_REACH + 2), shift,
                           floats(rates, slots * lapses), lapses, tick)
    cdef Py_ssize_t size = bs_graph_lanes(first, stop) * sizeof(float)
    graph.ticks = <int32_t *>scratch(owner, given.count * sizeof(int32_t))
    graph.arrived = <float *>scratch(owner, given.count * size)
    graph.leaving = <float *>scratch(owner, given.count * size)
    graph.highest = <float *>scratch(owner, (given.count // BS_RUN_ONSETS + 1) * size)
    bs_start_graph(graph)
    return 0


def best_path(bint avx2, onsets, edges, changes, float shift, rates, double tick, int first,
              int stop):
    owner = []
    cdef bs_graph *graph = <bs_graph *>scratch(owner, sizeof(bs_graph))
    set_up_graph(graph, owner, onsets, edges, changes, shift, rates, tick, first, stop)
    cdef Py_ssize_t count = graph.onsets.count
    path_onsets, path_lapses = empty(count, "int64"), empty(count, "int64")
    cdef bs_path path = bs_path(ints(path_onsets, count), ints(path_lapses, count), 0)
    cdef double score = 0
    while graph.done < count:
        PyErr_CheckSignals()
        with nogil:
            bs_advance_graph(avx2, graph, min(graph.done + ONSETS_PER_RELEASE, count))
            if graph.done == count:
                score = bs_trace_path(graph, &path)
    return path_onsets[:path.count], path_lapses[:path.count], score


def fit_grid(times, marks, bs_grid_rules rules):
    cdef bs_beats beats = as_beats(times, marks)
    require(rules.shortest >= 2 and rules.run_beats > 0)
    cdef Py_ssize_t room = beats.count
    bounds, starts, periods = empty(room + 1, "int64"), empty(room), empty(room)
    cdef bs_grid grid = bs_grid(ints(bounds, room + 1), doubles(starts, room),
                                doubles(periods, room), 0)
    with nogil:
        bs_fit_grid(&beats, &rules, &grid)
    return bounds[:grid.count + 1], starts[:grid.count], periods[:grid.count]


def follow_line(times, marks, grid, Py_ssize_t anchor, taken, bs_steady_rules rules):
    cdef bs_beats beats = as_beats(times, marks)
    cdef bs_grid stretches = as_grid(grid, beats.count)
    require(0 <= anchor < stretches.count)
    cdef bs_steady_line found = bs_follow_line(&beats, &stretches, anchor,
                                               octets(taken, stretches.count), &rules)
    return found.first, found.last, found.line.start, found.line.period, found.centre, found.scatter


cdef bs_rows as_rows(rows, int layout) except *:
    cdef Py_ssize_t count = len(rows)
    return bs_rows(octets(rows, count * bs_row_width(<bs_layout>layout)), count, <bs_layout>layout)


def find_clicks(rows, int layout, bs_click_rules rules):
    cdef bs_rows c_rows = as_rows(rows, layout)
    require(rules.gap > 0 and rules.glance > 0)
    peaks = empty(c_rows.count // rules.gap + 1, "int64")
    return peaks[:bs_find_clicks(&c_rows, &rules, ints(peaks, len(peaks)))]


def best_bars(downbeats, meters, entries, double short_bar, double half_bar, double change):
    cdef Py_ssize_t count = len(downbeats)
    cdef bs_bar_search search = bs_bar_search(
        doubles(downbeats, count), floats(meters, count * BS_METERS), doubles(entries, BS_METERS),
        count, short_bar, half_bar, change)
    back, positions, own_meters = empty(count * BS_METERS, "B"), empty(count, "int64"), empty(count, "int64")
    bs_best_bars(&search, octets(back, count * BS_METERS), ints(positions, count), ints(own_meters, count))
    return positions, own_meters
