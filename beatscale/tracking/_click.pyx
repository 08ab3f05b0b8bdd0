"""Follow a click's line outwards from a straight stretch. click.py tells the idea."""

from libc.math cimport M_PI, cos, fabs, rint
from libc.stdint cimport int64_t, uint8_t
from libc.stdlib cimport qsort

# Evidence is a sum of marks, so it counts well-marked beats.
cdef double SLIGHT = 3, AMPLE = 14


cdef int compare(const void *a, const void *b) noexcept nogil:
    cdef double difference = (<const double *>a)[0] - (<const double *>b)[0]
    return (difference > 0) - (difference < 0)


cdef class Click:
    cdef const double[::1] beats, marks
    cdef const int64_t[::1] edges
    cdef double[::1] work
    cdef double near, reach, tolerance, longest_break
    cdef readonly double start, period

    def __cinit__(self, const double[::1] beats, const double[::1] marks, const int64_t[::1] edges,
                  double[::1] work, double near, double reach, double tolerance,
                  double longest_break):
        cdef Py_ssize_t i, last = edges.shape[0] - 1
        if not (last > 0 == edges[0]
                and beats.shape[0] == marks.shape[0] == work.shape[0] == edges[last]):
            raise ValueError("the arrays' shapes do not fit")
        for i in range(last):
            if edges[i] >= edges[i + 1]:
                raise ValueError("edges must rise")
        self.beats, self.marks, self.edges, self.work = beats, marks, edges, work
        self.near, self.reach, self.tolerance = near, reach, tolerance
        self.longest_break = longest_break

    cdef inline double place(self, Py_ssize_t i) noexcept nogil:
        return (self.beats[i] - self.start) / self.period

    cdef inline double error(self, Py_ssize_t i) noexcept nogil:
        return (self.place(i) - rint(self.place(i))) * self.period

    cdef void grow(self, Py_ssize_t first, Py_ssize_t stop) noexcept nogil:
        """Refit the line to the beats on it, each time further out than it can yet be trusted."""
        cdef double half = (stop - first) * self.period / 2, middle = self.start + half
        cdef double reach = half, w, x, y, sw, sx, sy, sxx, sxy, slope
        cdef Py_ssize_t i, count = self.beats.shape[0]
        while True:
            reach = min(3 * reach, self.reach + half)
            while first > 0 and self.beats[first - 1] >= middle - reach:
                first -= 1
            while stop < count and self.beats[stop] < middle + reach:
                stop += 1
            sw = sx = sy = sxx = sxy = 0
            for i in range(first, stop):
                x, y = rint(self.place(i)), self.error(i)
                w = self.marks[i] * max(1 - y * y / (self.near * self.near), 1e-6)
                sw, sx, sy = sw + w, sx + w * x, sy + w * y
                sxx, sxy = sxx + w * x * x, sxy + w * x * y
            slope = (sxy - sx * sy / sw) / (sxx - sx * sx / sw)
            self.start += (sy - slope * sx) / sw
            self.period += slope
            if stop - first == count or reach >= self.reach + half:
                return

    cdef double evidence(self, Py_ssize_t first, Py_ssize_t stop) noexcept nogil:
        cdef Py_ssize_t i
        cdef double total = 0
        for i in range(first, stop):
            total += self.marks[i]
        return total

    cdef double on_line(self, Py_ssize_t stretch) noexcept nogil:
        """The stretch's evidence on the line; 0 unless it lies on the line as a whole."""
        cdef Py_ssize_t i, first = self.edges[stretch], stop = self.edges[stretch + 1]
        cdef double near = 0, bias = 0
        for i in range(first, stop):
            if fabs(self.error(i)) < self.near:
                near, bias = near + self.marks[i], bias + self.marks[i] * self.error(i)
        if near > max(0.7 * self.evidence(first, stop), SLIGHT) and fabs(bias) < self.tolerance * near:
            return near
        return 0

    cdef bint has_own_pulse(self, Py_ssize_t first, Py_ssize_t stop, double usual, bint enclosed,
                            double held) noexcept nogil:
        """`usual` is the anchor's mean mark, and `held` the evidence on the line so far."""
        cdef double evidence = self.evidence(first, stop), wandering = 0, aligned, step, clarity
        cdef Py_ssize_t i, parts, steps = stop - first - 1
        if evidence < SLIGHT or steps < 1:
            return False
        if evidence > held * (1 if enclosed else 0.6):
            return True
        for i in range(steps):
            self.work[i] = self.place(first + i + 1) - self.place(first + i)
        qsort(&self.work[0], steps, sizeof(double), compare)
        step, clarity = self.work[steps // 2], evidence / (usual * (stop - first))
        for i in range(steps):
            wandering += fabs(self.work[i] / step - 1) / steps
        if clarity < 0.75 and (evidence < AMPLE or wandering > 0.03):
            return False
        # Off-beats and cross rhythms lie on the line's subdivisions. A cross rhythm is a new tempo
        # if the line does not return, or if it is as clear as the click was.
        if fabs(step - 1) > 0.02 and (not enclosed or (clarity > 0.9 and evidence > AMPLE)):
            return True
        for parts in range(2, 5):
            aligned = 0
            for i in range(first, stop):
                aligned += self.marks[i] * cos(2 * M_PI * parts * self.place(i))
            if aligned >= 0.6 * evidence:
                return False
        return True

    cdef Py_ssize_t walk(self, Py_ssize_t anchor, int step, Py_ssize_t limit, const uint8_t *free,
                         double *held) noexcept nogil:
        """The furthest stretch in one direction, up to the beat `limit`, that the line takes."""
        cdef Py_ssize_t border, last, end = anchor, at = anchor
        cdef double gain, usual = self.evidence(self.edges[anchor], self.edges[anchor + 1])
        cdef bint over
        usual /= self.edges[anchor + 1] - self.edges[anchor]
        while True:
            at += step
            border, last = self.edges[at + (step < 0)], self.edges[end + (step > 0)]
            over = (border == limit
                    or self.beats[border] - self.beats[border - 1] > self.longest_break)
            if not over and not free[at]:
                return end
            gain = 0 if over else self.on_line(at)
            if over or gain:
                if self.has_own_pulse(min(border, last), max(border, last), usual, not over, held[0]):
                    return end
                if over:
                    return at - step
                end = at
                held[0] += gain

    def follow(self, Py_ssize_t anchor, double start, double period, const uint8_t[::1] free):
        cdef Py_ssize_t low = anchor, high = anchor + 1, count = self.edges.shape[0] - 1
        cdef double held, end
        if not 0 <= anchor < count == free.shape[0]:
            raise ValueError("no such stretch")
        with nogil:
            self.start, self.period = start, period
            self.grow(self.edges[low], self.edges[high])
            held, end = self.evidence(self.edges[low], self.edges[high]), self.beats[self.edges[high] - 1]
            # Only the stretches within reach are looked at, which keeps a long mix linear.
            while low > 0 and self.beats[self.edges[low - 1]] >= start - self.reach:
                low -= 1
            while high < count and self.beats[self.edges[high]] < end + self.reach:
                high += 1
            low = self.walk(anchor, -1, self.edges[low], &free[0], &held)
            high = self.walk(anchor, 1, self.edges[high], &free[0], &held)
        return low, high
