# csrc: features/inputs/*.c
"""The networks' inputs, for songs and for streams. See csrc/features/inputs/inputs.h."""

import numpy as np

from libc.stdint cimport int16_t, uint8_t
from libc.string cimport memcpy, memmove


cdef extern from "features/inputs/inputs.h" nogil:
    enum: BS_GROUP, BS_BAND_ROW

    ctypedef enum bs_layout:
        pass

    int bs_row_width(bs_layout layout)

    cpdef enum:
        SIDE_LAYOUT "BS_SIDE_LAYOUT"
        BAND_LAYOUT "BS_BAND_LAYOUT"
        SIDE_INPUTS "BS_SIDE_INPUTS"
        BAND_INPUTS "BS_BAND_INPUTS"
        HARMONY_INPUTS "BS_HARMONY_INPUTS"
        AUDIBLE_RANGE "BS_AUDIBLE_RANGE"

    ctypedef struct bs_block:
        const uint8_t *rows
        ptrdiff_t count, first
        int length, silence
        float *floors

    ctypedef struct bs_side_state:
        pass

    ctypedef struct bs_band_state:
        pass

    void bs_block_side_inputs(bint avx2, bs_side_state *state, const bs_block *block, int groups,
                              float unit, int16_t *out)
    void bs_recent_side_inputs(bint avx2, bs_side_state *state, const uint8_t *rows, int groups,
                               float unit, int16_t *out)
    void bs_block_floors(const bs_block *block)
    void bs_block_band_inputs(bint avx2, bs_band_state *state, const bs_block *block, int groups,
                              float unit, int16_t *out, int16_t *harmony)
    void bs_recent_band_inputs(bint avx2, bs_band_state *state, const uint8_t *rows, int groups,
                               float unit, int16_t *out, int16_t *harmony)


cdef double ON_THE_GRID = 1e-9  # frames: a granule this near a frame of the grid is not past it

cdef double HALFWAY = 0.5 + 1e-6  # between two granules, whatever rounding has done


cdef class Inputs:
    cdef void take(self, bint avx2, int groups, float unit, int16_t *frames,
                   int16_t *harmony) noexcept nogil:
        """Give the inputs of the next `groups` groups, of the `self.groups` that are left."""

    def read(self, bint avx2, float unit):
        frames = np.empty((self.groups * BS_GROUP, self.frame_inputs), np.int16)
        harmony = np.empty((self.groups, self.harmony_inputs), np.int16)
        cdef int16_t[:, ::1] frames_view = frames, harmony_view = harmony
        self.take(avx2, self.groups, unit, &frames_view[0, 0], &harmony_view[0, 0])
        return frames / np.float32(unit), harmony / np.float32(unit)


cdef class RowInputs(Inputs):
    cdef bint has_bands
    cdef int width
    cdef bs_side_state side
    cdef bs_band_state bands

    def __cinit__(self, kind, *_):
        cdef int layout = kind.layout
        self.has_bands, self.width = layout == BAND_LAYOUT, bs_row_width(<bs_layout>layout)
        self.frame_inputs = BAND_INPUTS if self.has_bands else SIDE_INPUTS
        self.harmony_inputs = HARMONY_INPUTS if self.has_bands else 0


cdef class BlockInputs(RowInputs):
    cdef bs_block block
    cdef const uint8_t[:, ::1] rows
    cdef float[::1] floors

    def __cinit__(self, kind, const uint8_t[:, ::1] rows, int silence, Py_ssize_t first,
                  int length):
        if rows.shape[1] != self.width:
            raise ValueError(f"rows of {kind.name} have {self.width} bytes, not {rows.shape[1]}")
        if length < 0 or length % BS_GROUP:
            raise ValueError("a block is a whole number of groups")
        self.rows, self.groups = rows, length // BS_GROUP
        self.floors = np.empty(length if self.has_bands else 0, np.float32)
        self.block = bs_block(&rows[0, 0], rows.shape[0], first, length, silence, &self.floors[0])

    cdef void take(self, bint avx2, int groups, float unit, int16_t *frames,
                   int16_t *harmony) noexcept nogil:
        if not self.has_bands:
            bs_block_side_inputs(avx2, &self.side, &self.block, groups, unit, frames)
        else:
            if self.groups * BS_GROUP == self.block.length:
                bs_block_floors(&self.block)
            bs_block_band_inputs(avx2, &self.bands, &self.block, groups, unit, frames, harmony)
        self.groups -= groups


cdef class RecentInputs(RowInputs):
    cdef uint8_t[:, ::1] queue  # the rows that are on the grid, and not yet taken
    cdef Py_ssize_t taken, queued
    cdef uint8_t last[BS_BAND_ROW]  # the last granule's features
    cdef double ahead  # frames from the last granule to the next frame of the grid
    cdef bint started

    def __cinit__(self, kind, int most_groups):
        self.queue = np.empty(((most_groups + 1) * BS_GROUP, self.width), np.uint8)

    def add(self, const uint8_t[:, ::1] granules, double spacing, bint stepped=False):
        cdef Py_ssize_t i, k, size = self.queue.shape[1], waiting = self.queued - self.taken
        cdef unsigned short share  # of the later granule, in 256ths
        cdef const uint8_t *granule
        cdef uint8_t *row
        if (granules.shape[1] != size or not spacing > 0
                or waiting + spacing * granules.shape[0] + 1 > self.queue.shape[0]):
            raise ValueError("the granules' features do not fit")
        memmove(&self.queue[0, 0], &self.queue[self.taken, 0], waiting * size)
        self.taken, self.queued = 0, waiting
        for i in range(granules.shape[0]):
            granule = &granules[i, 0]
            if not self.started:  # the grid starts at the first granule
                self.started, self.ahead = True, spacing
            while self.ahead <= spacing + ON_THE_GRID:
                share = <unsigned short>(256 * self.ahead / spacing + 0.5)
                if stepped:  # a tie goes to the earlier granule, as in a file
                    share = 256 * (self.ahead / spacing > HALFWAY)
                row = &self.queue[self.queued, 0]
                for k in range(size):
                    row[k] = <unsigned short>(
                        self.last[k] * (256 - share) + granule[k] * share + 128) >> 8
                self.ahead += 1
                self.queued += 1
            self.ahead -= spacing
            memcpy(self.last, granule, size)
        self.groups = self.queued // BS_GROUP

    cdef void take(self, bint avx2, int groups, float unit, int16_t *frames,
                   int16_t *harmony) noexcept nogil:
        cdef const uint8_t *rows = &self.queue[self.taken, 0]
        if self.has_bands:
            bs_recent_band_inputs(avx2, &self.bands, rows, groups, unit, frames, harmony)
        else:
            bs_recent_side_inputs(avx2, &self.side, rows, groups, unit, frames)
        self.taken += groups * BS_GROUP
        self.groups -= groups
