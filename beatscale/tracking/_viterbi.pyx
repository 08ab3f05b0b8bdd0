"""The likeliest positions in the bar for a run of beats."""

from libc.stdint cimport int64_t

cdef enum:
    MAX_METER = 4


def best_positions(const double[::1] evidence, int meter, double odd_bar_cost,
                   int64_t[::1] positions):
    cdef Py_ssize_t i, count = evidence.shape[0]
    cdef double scores[MAX_METER]
    cdef double top
    cdef int p, best
    if not 2 <= meter <= MAX_METER or count < 1 or positions.shape[0] != count:
        raise ValueError("no such meter, or the arrays' shapes do not fit")
    with nogil:
        for p in range(meter):
            scores[p] = 0
        scores[0] = evidence[0]
        # Only a bar's first beat has a choice of predecessor; `positions` holds it for now.
        for i in range(1, count):
            best, top = meter - 1, scores[meter - 1]
            for p in range(meter - 1):
                if scores[p] - odd_bar_cost > top:
                    best, top = p, scores[p] - odd_bar_cost
            for p in range(meter - 1, 0, -1):
                scores[p] = scores[p - 1]
            scores[0], positions[i] = top + evidence[i], best
        best = 0
        for p in range(meter):
            if scores[p] > scores[best]:
                best = p
        top = scores[best]
        for i in range(count - 1, -1, -1):
            p = best
            best = p - 1 if p else <int>positions[i]
            positions[i] = p + 1
    return top
