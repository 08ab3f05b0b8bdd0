# csrc: features/*_inputs.c network/causal.c
"""From granules' rows to a causal network's outputs, a step at a time. See shapes.py."""

from libc.stdint cimport int64_t, uint8_t
from libc.string cimport memcpy


cdef extern from "features/inputs.h" nogil:
    enum: BS_SIDE_ROW, BS_BAND_ROW, BS_SIDE_INPUTS, BS_BAND_INPUTS, BS_HARMONY_INPUTS

    ctypedef struct bs_recent_side:
        pass

    ctypedef struct bs_recent_bands:
        pass

    void bs_recent_side_inputs(bs_recent_side *state, const uint8_t *rows, float *inputs)
    void bs_recent_band_inputs(bint avx2, bs_recent_bands *state, const uint8_t *rows,
                               float *inputs)


cdef extern from "network/causal.h" nogil:
    void bs_add_product(bint avx2, const float *source, int inputs, const float *weights,
                        int outputs, float *out)


cdef extern from "core/grid.h":
    enum: GROUP "BS_GROUP"

cdef enum:
    OUTPUTS = 64
    MAX_WIDTH = 64
    MAX_BLOCKS = 12
    HISTORY = 64  # steps that a block keeps of its input: over two dilations
    MAX_INPUTS = 4 * 64 + 32


cdef class RecentInputs:
    cdef bint avx2
    cdef bs_recent_side side
    cdef bs_recent_bands bands
    cdef readonly int row_size, frame_size, size

    def __cinit__(self, bint avx2, int row_size):
        if row_size != BS_SIDE_ROW and row_size != BS_BAND_ROW:
            raise ValueError("no such rows")
        self.avx2, self.row_size = avx2, row_size
        self.frame_size = BS_BAND_INPUTS if row_size == BS_BAND_ROW else BS_SIDE_INPUTS
        self.size = GROUP * self.frame_size + (BS_HARMONY_INPUTS if row_size == BS_BAND_ROW else 0)

    cdef void step(self, const uint8_t *rows, float *out) noexcept nogil:
        if self.row_size == BS_BAND_ROW:
            bs_recent_band_inputs(self.avx2, &self.bands, rows, out)
        else:
            bs_recent_side_inputs(&self.side, rows, out)

    def run(self, const uint8_t[:, ::1] steps, float[:, ::1] out):
        cdef Py_ssize_t i
        if (steps.shape[1] != GROUP * self.row_size or out.shape[0] != steps.shape[0]
                or out.shape[1] != self.size):
            raise ValueError("the arrays' shapes do not fit")
        for i in range(steps.shape[0]):
            self.step(&steps[i, 0], &out[i, 0])


cdef class Listener:
    cdef RecentInputs inputs
    cdef const float[::1] weights
    cdef float[:, ::1] out
    cdef int front, width, blocks, harmony, filled
    cdef int dilations[MAX_BLOCKS]
    cdef float history[MAX_BLOCKS][HISTORY][MAX_WIDTH]
    cdef uint8_t last[BS_BAND_ROW]
    cdef uint8_t rows[GROUP * BS_BAND_ROW]
    cdef double ahead  # frames from the last granule to the next frame of the grid
    cdef int64_t steps

    def __cinit__(self, RecentInputs inputs not None, int front, int width, dilations,
                  const float[::1] weights, float[:, ::1] out):
        self.inputs, self.weights, self.out = inputs, weights, out
        self.front, self.width, self.blocks = front, width, len(dilations)
        self.harmony = inputs.size - GROUP * inputs.frame_size
        size = (inputs.frame_size + 1) * front + (GROUP * front + self.harmony + 1) * width
        size += self.blocks * (3 * width + 1) * width + (width + 1) * OUTPUTS
        if (weights.shape[0] != size or out.shape[1] != OUTPUTS or self.blocks > MAX_BLOCKS
                or not (0 < front <= width <= MAX_WIDTH) or (front | width) % 8
                or not all(0 < 2 * d < HISTORY for d in dilations)):
            raise ValueError("no such network")
        for i, dilation in enumerate(dilations):
            self.dilations[i] = dilation
        self.ahead = -1

    cdef const float *layer(self, const float *weights, const float *source, int inputs,
                            int outputs, bint rectify, float *out) noexcept nogil:
        """Weights are [input, output] and then the bias; returns those of the next layer."""
        cdef int c
        memcpy(out, weights + inputs * outputs, outputs * sizeof(float))
        bs_add_product(self.inputs.avx2, source, inputs, weights, outputs, out)
        for c in range(outputs * rectify):
            out[c] = max(out[c], <float>0)
        return weights + (inputs + 1) * outputs

    cdef void step(self, float *out) noexcept nogil:
        cdef float source[MAX_INPUTS]
        cdef float hidden[MAX_INPUTS]
        cdef float x[MAX_WIDTH]
        cdef int i, tap, width = self.width, size = self.inputs.frame_size
        cdef const float *weights
        self.inputs.step(self.rows, source)
        for i in range(GROUP):
            weights = self.layer(&self.weights[0], source + i * size, size, self.front, True,
                                 hidden + i * self.front)
        memcpy(hidden + GROUP * self.front, source + GROUP * size, self.harmony * sizeof(float))
        weights = self.layer(weights, hidden, GROUP * self.front + self.harmony, width, True, x)
        for i in range(self.blocks):
            memcpy(self.history[i][self.steps % HISTORY], x, width * sizeof(float))
            for tap in range(3):
                memcpy(hidden + tap * width,
                       self.history[i][(self.steps + HISTORY - (2 - tap) * self.dilations[i]) % HISTORY],
                       width * sizeof(float))
            weights = self.layer(weights, hidden, 3 * width, width, True, x)
        self.layer(weights, x, width, OUTPUTS, False, out)
        self.steps += 1

    def hear(self, const uint8_t[::1] granules, double frames):
        cdef int k, share, size = self.inputs.row_size
        cdef Py_ssize_t i, steps = 0, count = granules.shape[0] // size
        cdef const uint8_t *row
        if not 0 < frames * count < GROUP * (self.out.shape[0] - 1):
            raise ValueError("no granules, or no room for their steps")
        if self.ahead < 0:
            self.ahead = frames
        with nogil:
            for i in range(count):
                row = &granules[i * size]
                while self.ahead <= frames + 1e-9:
                    share = <int>(256 * self.ahead / frames + 0.5)
                    for k in range(size):
                        self.rows[self.filled * size + k] = (
                            self.last[k] * (256 - share) + row[k] * share + 128) >> 8
                    self.ahead += 1
                    self.filled = (self.filled + 1) % GROUP
                    if not self.filled:
                        self.step(&self.out[steps, 0])
                        steps += 1
                self.ahead -= frames
                memcpy(self.last, row, size)
        return steps
