# csrc: network/convolve.c
"""Runs a network's layers in order, for songs and for streams. runtime.py makes the plan."""

import numpy as np

from libc.stdint cimport int16_t, int32_t, uintptr_t
from libc.string cimport memmove, memset

from ..features.inputs cimport Inputs


cdef extern from "network/heads.h":
    enum: BS_GROUP

    cpdef enum:
        TEMPO_CLASSES "BS_TEMPO_CLASSES"
        PHASES "BS_PHASES"
        PHASE_AT "BS_PHASE_AT"
        POSITION_AT "BS_POSITION_AT"
        TEMPO_AT "BS_TEMPO_AT"
        LIVE_END "BS_LIVE_END"
        LIVE_OUTPUTS "BS_LIVE_OUTPUTS"


cdef extern from "network/convolve.h" nogil:
    cpdef enum:
        CHANNEL_GROUP "BS_CHANNEL_GROUP"
        PAIRED_GROUP "BS_PAIRED_GROUP"
        PAIRED_INPUTS "BS_PAIRED_INPUTS"
        PAIRED_CEILING "BS_PAIRED_CEILING"

    ctypedef struct bs_layer:
        const int16_t *weights
        const int32_t *bias
        int inputs, outputs, taps, dilation, shift
        bint accumulate, rectify, paired

    void bs_convolve(bint avx2, const bs_layer *layer, const int16_t *source, int count,
                     int16_t *out)


cpdef enum:
    LINE = 32  # values in a cache line; a vector load that straddles two lines costs double
    # The buffers into which the inputs are put.
    FRAME_BUFFER = 0
    HARMONY_BUFFER = 1

cdef enum:
    # Groups that go through the first layers at once: their inputs and weights then fit in the
    # fastest cache. It is a multiple of the kernel's tiles.
    TILE_GROUPS = 24


cdef struct Step:
    const bs_layer *layer
    int source, target  # buffers
    int frames  # that each output stands for
    int reach  # values from the first tap to the present


cdef struct Buffer:
    int size  # values a group
    int margin  # values before and after, which taps may reach into
    bint tiled  # it holds only the present tile


cdef int require(bint condition) except -1:
    if not condition:
        raise ValueError("the arrays' shapes do not fit")
    return 0


cdef void *allocate(list owner, Py_ssize_t size) except NULL:
    """`size` bytes, which last as long as `owner`."""
    owner.append(bytearray(size + 1))
    return <char *>owner[len(owner) - 1]


cdef class Layer:
    cdef bs_layer layer
    cdef const int16_t[::1] weights
    cdef const int32_t[::1] bias

    def __cinit__(self, const int16_t[::1] weights, const int32_t[::1] bias, int inputs, int taps,
                  int dilation, int shift, bint accumulate, bint rectify, bint paired):
        cdef int outputs = bias.shape[0]
        require(min(inputs, outputs, taps) > 0 and dilation >= 0 and 0 <= shift < 32)
        require(not (inputs | outputs) % (PAIRED_GROUP if paired else CHANNEL_GROUP))
        require(weights.shape[0] == (taps + paired) * inputs * outputs)
        require(not paired or (taps == 3 and dilation > 0 and not accumulate
                               and max(inputs, outputs) <= PAIRED_INPUTS))
        self.weights, self.bias = weights, bias
        self.layer = bs_layer(&weights[0], &bias[0], inputs, outputs, taps, dilation, shift,
                              accumulate, rectify, paired)

    def run(self, bint avx2, const int16_t[:, ::1] source, int16_t[:, ::1] out):
        cdef bs_layer *layer = &self.layer
        require(source.shape[1] == layer.inputs and out.shape[1] == layer.outputs)
        require(source.shape[0] == out.shape[0] + (layer.taps - 1) * layer.dilation)
        with nogil:
            bs_convolve(avx2, layer, &source[0, 0], out.shape[0], &out[0, 0])


cdef class Plan:
    cdef Step *steps
    cdef Buffer *buffers
    cdef int step_count, buffer_count, tiled_steps
    cdef float unit
    cdef bint causal
    cdef list kept  # the layers and the memory that the pointers point into

    def __cinit__(self, steps, buffers, int tiled_steps, float unit, bint causal):
        cdef Layer layer
        cdef Step step
        cdef Buffer source, target
        require(0 <= tiled_steps <= len(steps) and len(buffers) >= 2)
        self.step_count, self.buffer_count, self.tiled_steps = len(steps), len(buffers), tiled_steps
        self.unit, self.causal, self.kept = unit, causal, []
        self.steps = <Step *>allocate(self.kept, len(steps) * sizeof(Step))
        self.buffers = <Buffer *>allocate(self.kept, len(buffers) * sizeof(Buffer))
        for i, (size, margin, tiled) in enumerate(buffers):
            require(size >= 0 and margin >= 0)
            self.buffers[i] = Buffer(size, margin, tiled)
        for i, (layer, step.source, step.target, step.frames) in enumerate(steps):
            require(0 <= min(step.source, step.target) and max(step.source, step.target) < len(buffers))
            step.layer, source, target = &layer.layer, self.buffers[step.source], self.buffers[step.target]
            step.reach = (step.layer.taps - 1) * step.layer.dilation * step.layer.inputs
            step.reach //= 1 if causal else 2
            require(step.frames > 0 and step.reach <= source.margin)
            require(step.layer.inputs * BS_GROUP == source.size * step.frames)
            require(step.layer.outputs * BS_GROUP == target.size * step.frames)
            require(not step.reach if i < tiled_steps else not (source.tiled or target.tiled))
            self.steps[i] = step
            self.kept.append(layer)


cdef class Workspace:
    cdef Plan plan
    cdef Py_ssize_t most_groups
    cdef int16_t[::1] memory
    cdef int16_t **places
    cdef list kept  # the memory of `places`
    cdef Py_ssize_t groups  # of the last run

    def __cinit__(self, Plan plan not None, Py_ssize_t most_groups):
        cdef Py_ssize_t i, size = 0
        cdef Buffer buffer
        cdef int16_t *aligned
        require(most_groups >= 0)
        self.plan, self.most_groups, self.kept, starts = plan, most_groups, [], []
        self.places = <int16_t **>allocate(self.kept, plan.buffer_count * sizeof(int16_t *))
        for i in range(plan.buffer_count):
            buffer = plan.buffers[i]
            size = (size + buffer.margin + LINE - 1) // LINE * LINE
            starts.append(size)
            size += buffer.size * (TILE_GROUPS if buffer.tiled else most_groups)
            size += 0 if plan.causal else buffer.margin
        self.memory = np.empty(size + LINE, np.int16)  # one block, which malloc keeps for the next
        aligned = &self.memory[-(<uintptr_t>&self.memory[0] // 2) % LINE]
        for i in range(plan.buffer_count):
            self.places[i] = aligned + <Py_ssize_t>starts[i]
            memset(self.places[i] - plan.buffers[i].margin, 0, 2 * plan.buffers[i].margin)

    cdef int16_t *place(self, int buffer, Py_ssize_t group) noexcept nogil:
        cdef Buffer *own = &self.plan.buffers[buffer]
        return self.places[buffer] + (0 if own.tiled else group * own.size)

    cdef void run_steps(self, bint avx2, int first, int stop, Py_ssize_t group,
                        Py_ssize_t groups) noexcept nogil:
        cdef int i
        cdef Step *step
        for i in range(first, stop):
            step = &self.plan.steps[i]
            bs_convolve(avx2, step.layer, self.place(step.source, group) - step.reach,
                        groups * BS_GROUP // step.frames, self.place(step.target, group))

    cdef void fill_margins(self, Py_ssize_t groups) noexcept nogil:
        """A stream's taps reach back into its last run. A block's reach past its end into zeros."""
        cdef int i, margin
        for i in range(self.plan.buffer_count):
            margin = self.plan.buffers[i].margin
            if self.plan.causal:
                memmove(self.places[i] - margin, self.place(i, self.groups) - margin, 2 * margin)
            else:
                memset(self.place(i, groups), 0, 2 * margin)

    def run(self, bint avx2, Inputs inputs not None):
        cdef Plan plan = self.plan
        cdef Py_ssize_t count, group = 0, groups = inputs.groups
        require(groups <= self.most_groups)
        if (inputs.frame_inputs * BS_GROUP != plan.buffers[<int>FRAME_BUFFER].size
                or inputs.harmony_inputs != plan.buffers[<int>HARMONY_BUFFER].size):
            raise ValueError("the network was made for other features")
        with nogil:
            self.fill_margins(groups)
            while group < groups:
                count = min(groups - group, <Py_ssize_t>TILE_GROUPS)
                inputs.take(avx2, count, plan.unit, self.place(FRAME_BUFFER, group),
                            self.place(HARMONY_BUFFER, group))
                self.run_steps(avx2, 0, plan.tiled_steps, group, count)
                group += count
            self.run_steps(avx2, plan.tiled_steps, plan.step_count, 0, groups)
            self.groups = groups

    def read(self, int buffer, Py_ssize_t group, int pooled, float[:, ::1] out):
        require(0 <= buffer < self.plan.buffer_count and group >= 0 and pooled > 0)
        cdef Py_ssize_t i, k, c, width = out.shape[1], size = self.plan.buffers[buffer].size
        cdef const int16_t *values = self.place(buffer, group)
        cdef float *row = &out[0, 0]
        cdef float divisor = pooled * self.plan.unit
        require(not self.plan.buffers[buffer].tiled)
        require(out.shape[0] * width * pooled <= (self.groups - group) * size)
        if pooled == 1:
            for i in range(out.shape[0] * width):
                row[i] = values[i] / divisor
            return
        for i in range(out.shape[0]):
            memset(row, 0, width * sizeof(float))
            for k in range(pooled):
                for c in range(width):
                    row[c] += values[c]
                values += width
            for c in range(width):
                row[c] /= divisor
            row += width
