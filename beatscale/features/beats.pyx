# csrc: features/beats.c
"""The bar network's inputs. See csrc/features/beats.h."""

import numpy as np

from libc.stdint cimport int16_t, uint8_t

from .inputs cimport Inputs


cdef extern from "core/grid.h":
    enum: BS_GROUP


cdef extern from "features/beats.h" nogil:
    ctypedef enum bs_layout:
        BS_BAND_LAYOUT

    cpdef enum:
        PITCH_CLASSES "BS_PITCH_CLASSES"
        PITCH_INPUTS "BS_PITCH_INPUTS"
        BEAT_INPUTS "BS_BEAT_INPUTS"

    ctypedef struct bs_rows:
        const uint8_t *rows
        ptrdiff_t count
        bs_layout layout

    ctypedef struct bs_beat:
        pass

    ctypedef struct bs_beat_pattern:
        pass

    ctypedef struct bs_beats:
        const bs_beat *standard
        const bs_beat_pattern *patterns
        const double *lengths
        ptrdiff_t count
        bint has_pitches

    int bs_row_width(bs_layout layout)
    void bs_pool_beats(bint avx2, const bs_rows *rows, int silence, const double *starts,
                       const double *lengths, ptrdiff_t count, bs_beat *pooled)
    void bs_standardise_beats(bint avx2, const bs_beat *pooled, ptrdiff_t count, bs_beat *standard,
                              bs_beat_pattern *patterns)
    void bs_beat_inputs(bint avx2, const bs_beats *beats, ptrdiff_t first, ptrdiff_t stop,
                        float unit, int16_t *pitches, int16_t *inputs)


cdef int BEAT_GROUPS = PITCH_CLASSES // BS_GROUP


cdef class BeatInputs(Inputs):
    cdef bs_beats beats
    cdef uint8_t[::1] memory
    cdef const double[::1] lengths

    def __cinit__(self, bint avx2, kind, const uint8_t[:, ::1] rows, int silence,
                  const double[::1] starts, const double[::1] lengths):
        cdef int layout = kind.layout
        cdef Py_ssize_t count = starts.shape[0]
        cdef bs_rows source = bs_rows(&rows[0, 0], rows.shape[0], <bs_layout>layout)
        if rows.shape[1] != bs_row_width(source.layout) or lengths.shape[0] != count:
            raise ValueError(f"the arrays are not rows of {kind.name} and their beats")
        self.memory = np.empty(count * (2 * sizeof(bs_beat) + sizeof(bs_beat_pattern)), np.uint8)
        cdef bs_beat *pooled = <bs_beat *>&self.memory[0]
        cdef bs_beat *standard = pooled + count
        cdef bs_beat_pattern *patterns = <bs_beat_pattern *>(standard + count)
        with nogil:
            bs_pool_beats(avx2, &source, silence, &starts[0], &lengths[0], count, pooled)
            bs_standardise_beats(avx2, pooled, count, standard, patterns)
        self.lengths, self.groups = lengths, count * BEAT_GROUPS
        self.beats = bs_beats(standard, patterns, &lengths[0], count, layout == BS_BAND_LAYOUT)
        self.frame_inputs = PITCH_INPUTS if self.beats.has_pitches else 0
        self.harmony_inputs = BEAT_INPUTS // BEAT_GROUPS

    cdef void take(self, bint avx2, int groups, float unit, int16_t *frames,
                   int16_t *harmony) noexcept nogil:
        cdef Py_ssize_t first = self.beats.count - self.groups // BEAT_GROUPS
        bs_beat_inputs(avx2, &self.beats, first, first + groups // BEAT_GROUPS, unit, frames, harmony)
        self.groups -= groups
