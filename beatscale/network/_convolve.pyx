# csrc: network/convolve.c
"""One layer of a network. See csrc/network/convolve.h."""

from libc.stdint cimport int16_t, int32_t


cdef extern from "network/convolve.h" nogil:
    enum: BS_CHANNEL_GROUP, BS_ROW_GROUP

    ctypedef struct bs_layer:
        const int16_t *weights
        const int32_t *bias
        int inputs, outputs, taps, dilation, shift
        bint accumulate, rectify

    void bs_convolve(bint avx2, const bs_layer *layer, const int16_t *source, int rows,
                     int16_t *out)
    void bs_to_fixed_point(bint avx2, const float *source, ptrdiff_t count, float unit,
                           int16_t *out)


def to_fixed_point(bint avx2, const float[:, ::1] values, float unit, int16_t[::1] out):
    cdef Py_ssize_t count = values.shape[0] * values.shape[1]
    if count > out.shape[0]:
        raise ValueError("the arrays' shapes do not fit")
    with nogil:
        bs_to_fixed_point(avx2, &values[0, 0], count, unit, &out[0])


cdef class Layer:
    cdef bs_layer layer
    cdef const int16_t[::1] weights
    cdef const int32_t[::1] bias

    def __cinit__(self, const int16_t[::1] weights, const int32_t[::1] bias, int inputs,
                  int dilation, int shift, bint accumulate, bint rectify):
        cdef int outputs = bias.shape[0]
        if (inputs < 1 or inputs % 2 or outputs < 1 or outputs % BS_CHANNEL_GROUP or dilation < 0
                or not 0 <= shift < 32):
            raise ValueError("no such layer")
        self.weights, self.bias = weights, bias
        self.layer = bs_layer(&weights[0], &bias[0], inputs, outputs,
                              weights.shape[0] // (inputs * outputs), dilation, shift, accumulate,
                              rectify)

    def run(self, bint avx2, const int16_t[::1] source, Py_ssize_t source_start, int rows,
            int16_t[::1] out, Py_ssize_t out_start):
        cdef bs_layer *layer = &self.layer
        cdef Py_ssize_t reach = layer.taps // 2 * layer.dilation * layer.inputs
        if (rows < 0 or rows % BS_ROW_GROUP or source_start < reach or out_start < 0
                or source_start + <Py_ssize_t>rows * layer.inputs + reach > source.shape[0]
                or out_start + <Py_ssize_t>rows * layer.outputs > out.shape[0]):
            raise ValueError("the arrays' shapes do not fit")
        with nogil:
            bs_convolve(avx2, layer, &source[source_start - reach], rows, &out[out_start])
