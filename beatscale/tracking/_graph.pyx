# csrc: tracking/*.c
"""The best path through the weighted pattern graph. graph.py defines its costs."""

from libc.math cimport INFINITY
from libc.stdint cimport int64_t
from libc.string cimport memcpy


cdef extern from "tracking/edges.h" nogil:
    void bs_relax_edges(bint avx2, const float *leaving, const float *costs, const int64_t *ticks,
                        ptrdiff_t count, ptrdiff_t lapses, float *best)


cdef enum:
    MAX_LAPSES = 256
    STRETCH_BITS = 4
    REACH = 3  # lapses within which a change costs less than a jump


cdef inline float larger(float a, float b) noexcept nogil:
    return a if a > b else b


cdef inline float largest(const float *values, int count) noexcept nogil:
    """Four running maxima, since one would wait on itself."""
    cdef float a = values[0], b = a, c = a, d = a
    cdef int i
    for i in range(0, count - 3, 4):
        a, b = larger(a, values[i]), larger(b, values[i + 1])
        c, d = larger(c, values[i + 2]), larger(d, values[i + 3])
    for i in range(count & ~3, count):
        a = larger(a, values[i])
    return larger(larger(a, b), larger(c, d))


cdef class Graph:
    """`arrived[j, l]` is the best score of a path that reaches onset j at lapse l. `leaving[j, l]`
    is the best that leaves it at lapse l, with the cost of all time so far at that lapse added
    back: edges then need not know how long they are charged for. `highest[s, l]` is the best
    of `leaving` up to the end of stretch s, and cuts short the search back over a long gap."""

    cdef const int64_t[::1] ticks
    cdef const float[:, ::1] edge_costs
    cdef const float[::1] change_costs
    cdef bint avx2
    cdef float shift_cost
    cdef float[:, ::1] arrived, leaving, highest
    cdef double spent[MAX_LAPSES]
    cdef float distant[MAX_LAPSES]
    cdef Py_ssize_t done, nearest

    def __cinit__(self, bint avx2, const int64_t[::1] ticks, const float[:, ::1] edge_costs,
                  const float[::1] change_costs, float shift_cost, float[:, :, ::1] scores,
                  float[:, ::1] highest):
        if (scores.shape[0] != 2 or scores.shape[1] != ticks.shape[0] or ticks.shape[0] < 1
                or not 0 < scores.shape[2] == edge_costs.shape[1] <= MAX_LAPSES
                or edge_costs.shape[0] < 1 or change_costs.shape[0] != REACH + 2
                or highest.shape[0] <= ticks.shape[0] >> STRETCH_BITS
                or highest.shape[1] != scores.shape[2]):
            raise ValueError("the arrays' shapes do not fit")
        cdef Py_ssize_t j
        for j in range(1, ticks.shape[0]):
            if ticks[j] < ticks[j - 1]:
                raise ValueError("onsets must be in order")
        self.avx2, self.highest = avx2, highest
        self.ticks, self.edge_costs, self.change_costs = ticks, edge_costs, change_costs
        self.shift_cost, self.arrived, self.leaving = shift_cost, scores[0], scores[1]

    cdef void relax(self, Py_ssize_t j, float weight, const float *rates) noexcept nogil:
        cdef int l, count = self.arrived.shape[1]
        cdef float best[MAX_LAPSES]
        cdef float padded[MAX_LAPSES + 2 * REACH]
        cdef float *own = padded + REACH
        cdef const float *source
        cdef float *arrived = &self.arrived[j, 0]
        cdef float *out = &self.leaving[j, 0]
        cdef float shift = self.shift_cost, jump, value
        cdef float one = self.change_costs[1], two = self.change_costs[2]
        cdef float three = self.change_costs[3]
        cdef float spent[MAX_LAPSES]
        cdef double elapsed = self.ticks[j] - self.ticks[j - 1] if j else 0

        while self.ticks[j] - self.ticks[self.nearest] >= self.edge_costs.shape[0]:
            source = &self.leaving[self.nearest, 0]
            for l in range(count):
                self.distant[l] = larger(self.distant[l], source[l] - shift)
            self.nearest += 1
        for l in range(count):
            best[l] = self.distant[l]
            self.spent[l] += elapsed * rates[l]
            spent[l] = <float>self.spent[l]
        bs_relax_edges(self.avx2, &self.leaving[self.nearest, 0], &self.edge_costs[0, 0],
                       &self.ticks[self.nearest], j - self.nearest, count, best)

        for l in range(REACH):
            padded[l] = own[count + l] = -INFINITY
        for l in range(count):
            own[l] = best[l] + weight - spent[l]
            arrived[l] = own[l]
        jump = largest(own, count) - self.change_costs[REACH + 1]
        for l in range(count):
            value = larger(larger(own[l], jump), larger(own[l - 1], own[l + 1]) - one)
            value = larger(value, larger(own[l - 2], own[l + 2]) - two)
            value = larger(value, larger(own[l - 3], own[l + 3]) - three)
            out[l] = value + spent[l]
        source = &self.highest[(j - 1) >> STRETCH_BITS, 0] if j else out
        for l in range(count):
            best[l] = larger(source[l], out[l])
        memcpy(&self.highest[j >> STRETCH_BITS, 0], best, count * sizeof(float))

    def advance(self, const float[::1] weights, const float[:, ::1] rates,
                const int64_t[::1] rate_rows, Py_ssize_t stop):
        cdef Py_ssize_t j, count = self.ticks.shape[0]
        if (weights.shape[0] != count or rate_rows.shape[0] != count
                or rates.shape[1] != self.arrived.shape[1] or rates.shape[0] < 1):
            raise ValueError("the arrays' shapes do not fit")
        with nogil:
            for j in range(self.done, min(stop, count)):
                self.relax(j, weights[j], &rates[min(max(rate_rows[j], 0), rates.shape[0] - 1), 0])
                self.done = j + 1

    cdef int lapse_on_arrival(self, Py_ssize_t j, int lapse) noexcept nogil:
        cdef int l, best = lapse, count = self.arrived.shape[1]
        cdef const float *scores = &self.arrived[j, 0]
        cdef float value, top = scores[lapse], highest = largest(scores, count)
        for l in range(max(lapse - REACH, 0), min(lapse + REACH + 1, count)):
            value = scores[l] - self.change_costs[max(l - lapse, lapse - l)]
            if value > top:
                top, best = value, l
        if highest - self.change_costs[REACH + 1] > top:
            best = 0
            while scores[best] != highest:
                best += 1
        return best

    cdef Py_ssize_t predecessor(self, Py_ssize_t j, int lapse) noexcept nogil:
        cdef Py_ssize_t i = j - 1, best = -1
        cdef float value, top = 0  # a path may start anywhere
        while i >= 0 and self.ticks[j] - self.ticks[i] < self.edge_costs.shape[0]:
            value = self.leaving[i, lapse] - self.edge_costs[self.ticks[j] - self.ticks[i], lapse]
            if value > top:
                top, best = value, i
            i -= 1
        return self.leader(i, lapse, top + self.shift_cost, best)

    cdef Py_ssize_t leader(self, Py_ssize_t i, int lapse, float top,
                           Py_ssize_t best) noexcept nogil:
        """The onset up to i that leaves best at `lapse`, if that beats `top`; otherwise `best`."""
        while i >= 0 and self.highest[i >> STRETCH_BITS, lapse] > top:
            if self.leaving[i, lapse] > top:
                top, best = self.leaving[i, lapse], i
            i -= 1
        return best

    def trace(self, int64_t[:, ::1] path):
        cdef Py_ssize_t j, count = self.ticks.shape[0], first = count
        cdef int l, lapse = 0
        cdef const float *tops = &self.highest[(count - 1) >> STRETCH_BITS, 0]
        if self.done < count or path.shape[0] != 2 or path.shape[1] != count:
            raise ValueError("the arrays' shapes do not fit")
        with nogil:
            for l in range(self.arrived.shape[1]):
                if tops[l] - self.spent[l] > tops[lapse] - self.spent[lapse]:
                    lapse = l
            l, j = lapse, self.leader(count - 1, lapse, -INFINITY, -1)
            while j >= 0:
                l = self.lapse_on_arrival(j, l)
                first -= 1
                path[0, first], path[1, first] = j, l
                j = self.predecessor(j, l)
        return first, tops[lapse] - self.spent[lapse]
