# NumPy arrays as C pointers and structs, for _kernels.pyx. Typed memoryviews would do the same, at
# several times the cost of each call and of the build. A pointer is valid while its array lives.

from cpython.buffer cimport PyBUF_C_CONTIGUOUS, PyBUF_FORMAT, PyBuffer_Release, PyObject_GetBuffer
from libc.string cimport strchr

import numpy as np

cdef object empty = np.empty
cdef enum:
    CACHE_LINE = 64  # bytes; a vector load that straddles two lines costs double


cdef int require(bint condition) except -1:
    if not condition:
        raise ValueError("the arrays do not fit the kernel")
    return 0


cdef void *data(array, const char *formats, Py_ssize_t item_size, Py_ssize_t count) except? NULL:
    """Of a contiguous array that has `count` items in all, in one of the struct `formats`."""
    cdef Py_buffer view
    PyObject_GetBuffer(array, &view, PyBUF_C_CONTIGUOUS | PyBUF_FORMAT)
    cdef bint fits = (strchr(formats, view.format[0]) != NULL and view.itemsize == item_size
                      and view.len == count * item_size)
    cdef void *start = view.buf
    PyBuffer_Release(&view)
    require(fits)
    return start


cdef double *doubles(array, Py_ssize_t count) except? NULL:
    return <double *>data(array, "d", 8, count)


cdef float *floats(array, Py_ssize_t count) except? NULL:
    return <float *>data(array, "f", 4, count)


cdef int64_t *ints(array, Py_ssize_t count) except? NULL:
    return <int64_t *>data(array, "lq", 8, count)


cdef uint8_t *octets(array, Py_ssize_t count) except? NULL:
    return <uint8_t *>data(array, "B?", 1, count)


cdef int require_indices(const int64_t *values, Py_ssize_t count, Py_ssize_t stop) except -1:
    cdef Py_ssize_t i
    cdef bint inside = True
    for i in range(count):
        inside &= <size_t>values[i] < <size_t>stop
    return require(inside)


cdef void *scratch(list owner, Py_ssize_t size) except NULL:
    """`size` bytes from the start of a cache line on, which last as long as `owner`."""
    room = empty(size + CACHE_LINE, "B")
    owner.append(room)
    cdef uint8_t *start = octets(room, size + CACHE_LINE)
    return start + -<size_t>start % CACHE_LINE


cdef bs_onsets as_onsets(onsets) except *:
    cdef Py_ssize_t count = len(onsets[0])
    return bs_onsets(doubles(onsets[0], count), floats(onsets[1], count), ints(onsets[2], count),
                     count)


cdef bs_beats as_beats(times, marks) except *:
    cdef Py_ssize_t count = len(times)
    require(count >= 2)
    return bs_beats(doubles(times, count), doubles(marks, count), count)


cdef bs_grid as_grid(grid, Py_ssize_t beats) except *:
    cdef Py_ssize_t i, count = len(grid[1])
    cdef int64_t *bounds = ints(grid[0], count + 1)
    require(bounds[0] == 0 and bounds[count] == beats)
    for i in range(count):
        require(bounds[i] < bounds[i + 1])
    return bs_grid(bounds, doubles(grid[1], count), doubles(grid[2], count), count)
