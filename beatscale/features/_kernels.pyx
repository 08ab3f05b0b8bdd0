# csrc: features/bands.c
"""Feature kernels. The caller owns every output; see csrc/features."""

from libc.stdint cimport uint8_t


cdef extern from "features/bands.h" nogil:
    cpdef enum:
        SIDE_ROW "BS_SIDE_ROW"
        BAND_ROW "BS_BAND_ROW"
        ONSET_BANDS "BS_ONSET_BANDS"
        SEMITONES "BS_SEMITONES"
        TOP_HERTZ "BS_TOP_HERTZ"

    enum: BS_MAX_BINS

    ctypedef struct bs_band_plan:
        int lines

    void bs_plan_low_bands(bs_band_plan *plan, double line_width, int lines, int fine_semitones)
    void bs_plan_bands(bs_band_plan *plan, double line_width, int lines)
    void bs_line_band_rows(bint avx2, const bs_band_plan *plan, const float *lines, int line_count,
                           int count, uint8_t *rows)


cdef int require(bint condition) except -1:
    if not condition:
        raise ValueError("the arrays' shapes do not fit")
    return 0


cdef class LineBands:
    cdef bs_band_plan plan
    cdef int lines

    def __cinit__(self, double line_width, int lines):
        require(line_width > 0 and lines >= 4)
        self.lines = lines
        bs_plan_bands(&self.plan, line_width, lines)

    def levels(self, bint avx2, const float[:, ::1] energies, uint8_t[:, ::1] rows):
        require(energies.shape[1] == self.lines and energies.shape[0] == rows.shape[0])
        require(rows.shape[1] == BAND_ROW)
        with nogil:
            bs_line_band_rows(avx2, &self.plan, &energies[0, 0], self.lines, rows.shape[0],
                              &rows[0, 0])


cdef class LowLineBands:
    cdef bs_band_plan plan

    def __cinit__(self, double line_width, int lines, int fine_semitones):
        require(line_width > 0 and 4 <= lines <= BS_MAX_BINS // 2 and 0 <= fine_semitones <= SEMITONES)
        bs_plan_low_bands(&self.plan, line_width, lines, fine_semitones)

    def levels(self, bint avx2, const float[:, ::1] records, uint8_t[:, ::1] rows):
        require(records.shape[1] >= self.plan.lines and records.shape[0] == rows.shape[0])
        require(rows.shape[1] == BAND_ROW)
        with nogil:
            bs_line_band_rows(avx2, &self.plan, &records[0, 0], records.shape[1], rows.shape[0],
                              &rows[0, 0])


def loud_level(const uint8_t[:, ::1] rows, double share):
    # Neighbouring rows often have one level, so four tables take turns: one would wait on itself.
    cdef unsigned[4][256] counts
    cdef Py_ssize_t i, level, sounding = rows.shape[0], louder = 0, last = rows.shape[1] - 1
    require(last >= 0)
    for level in range(256):
        counts[0][level] = counts[1][level] = counts[2][level] = counts[3][level] = 0
    for i in range(rows.shape[0]):
        counts[i & 3][rows[i, last]] += 1
    for i in range(4):
        sounding -= counts[i][0]
    for level in range(255, 0, -1):
        for i in range(4):
            louder += counts[i][level]
        if louder >= share * sounding:
            break
    return level


def interpolate_rows(const uint8_t[:, ::1] rows, double first, double step, uint8_t[:, ::1] out):
    cdef Py_ssize_t i, k, index, last = rows.shape[0] - 1, width = rows.shape[1]
    cdef const uint8_t *low
    cdef const uint8_t *high
    cdef uint8_t *target
    cdef double place
    cdef unsigned short share
    require(out.shape[1] == width and last >= 0)
    with nogil:
        for i in range(out.shape[0]):
            place = min(max(first + i * step, 0), last)
            index = <Py_ssize_t>place
            share = <unsigned short>((place - index) * 256 + 0.5)
            low, high, target = &rows[index, 0], &rows[min(index + 1, last), 0], &out[i, 0]
            for k in range(width):
                target[k] = <unsigned short>(low[k] * (256 - share) + high[k] * share + 128) >> 8
