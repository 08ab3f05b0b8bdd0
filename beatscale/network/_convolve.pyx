"""One layer of a network. See csrc/network/convolve.h."""


cdef extern from "compiler.h":
    bint bs_cpu_has_avx2()
    bint bs_cpu_has_avx512()


cdef extern from "network/convolve.h" nogil:
    enum: BS_CHANNEL_GROUP, BS_ROW_GROUP

    ctypedef struct bs_layer:
        const float *weights
        const float *bias
        int inputs, outputs, taps, dilation
        bint accumulate, rectify

    void bs_convolve(int level, const bs_layer *layer, const float *source, int rows, float *out)


def vector_level():
    return 1 + <int>bs_cpu_has_avx512() if bs_cpu_has_avx2() else 0


cdef class Layer:
    cdef bs_layer layer
    cdef const float[::1] weights, bias

    def __cinit__(self, const float[::1] weights, const float[::1] bias, int inputs, int dilation,
                  bint accumulate, bint rectify):
        cdef int outputs = bias.shape[0]
        if inputs < 1 or outputs < 1 or outputs % BS_CHANNEL_GROUP or dilation < 0:
            raise ValueError("no such layer")
        self.weights, self.bias = weights, bias
        self.layer = bs_layer(&weights[0], &bias[0], inputs, outputs,
                              weights.shape[0] // (inputs * outputs), dilation, accumulate, rectify)

    def run(self, int level, const float[::1] source, Py_ssize_t source_start, int rows,
            float[::1] out, Py_ssize_t out_start):
        cdef bs_layer *layer = &self.layer
        cdef Py_ssize_t reach = layer.taps // 2 * layer.dilation * layer.inputs
        if (rows < 0 or rows % BS_ROW_GROUP or source_start < reach or out_start < 0
                or source_start + <Py_ssize_t>rows * layer.inputs + reach > source.shape[0]
                or out_start + <Py_ssize_t>rows * layer.outputs > out.shape[0]):
            raise ValueError("the arrays' shapes do not fit")
        with nogil:
            bs_convolve(level, layer, &source[source_start - reach], rows, &out[out_start])
