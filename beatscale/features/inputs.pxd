from libc.stdint cimport int16_t


cdef class Inputs:
    cdef readonly int frame_inputs, harmony_inputs
    cdef readonly Py_ssize_t groups

    cdef void take(self, bint avx2, int groups, float unit, int16_t *frames,
                   int16_t *harmony) noexcept nogil
