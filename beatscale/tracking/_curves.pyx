"""Peaks of a curve, and smooth or straight curves through beat times."""

from libc.math cimport fabs
from libc.stdint cimport int64_t

cdef enum:
    PEAK_REACH = 6  # frames on either side that a peak must top: 78 ms, a fast sixteenth note
    SHORTEST = 4  # beats in a segment
    SPAN = 5  # beats on either side over which a departure from the line must last


def pick_peaks(const float[:] curve, float floor, double[:, ::1] out):
    cdef Py_ssize_t t, k, count = 0, length = curve.shape[0]
    cdef bint highest
    cdef float here, before, after
    if out.shape[0] != 2 or out.shape[1] <= curve.shape[0] // 3:
        raise ValueError("the arrays' shapes do not fit")
    with nogil:
        for t in range(1, length - 1):
            here, before, after = curve[t], curve[t - 1], curve[t + 1]
            if not (here > floor) & (here > before) & (here >= after):
                continue
            highest = True
            for k in range(2, PEAK_REACH + 1):
                highest &= (t < k or here > curve[t - k]) & (here >= curve[min(t + k, length - 1)])
            if highest:
                out[0, count] = t + 0.5 * (after - before) / ((here - before) + (here - after))
                out[1, count] = here
                count += 1
    return count


def smooth(const double[::1] values, const double[::1] weights, const double[::1] stiffness,
           double[:, ::1] work, double[::1] out):
    """Whittaker's smoother, by an LDL' factorisation of its five diagonals."""
    cdef Py_ssize_t i, count = values.shape[0]
    cdef double left, middle, right, pivot
    if not (weights.shape[0] == stiffness.shape[0] == out.shape[0] == count
            and work.shape[0] == 4 and work.shape[1] == count + 2):
        raise ValueError("the arrays' shapes do not fit")
    cdef double *d = &work[0, 2]
    cdef double *e = &work[1, 2]
    cdef double *f = &work[2, 2]
    cdef double *z = &work[3, 2]
    with nogil:
        work[:, :2] = 0
        for i in range(count):
            left = stiffness[i - 1] if i > 1 else 0
            middle = stiffness[i] if 0 < i < count - 1 else 0
            right = stiffness[i + 1] if i < count - 2 else 0
            pivot = weights[i] + left + 4 * middle + right
            d[i] = pivot - e[i - 1] * e[i - 1] * d[i - 1] - f[i - 2] * f[i - 2] * d[i - 2]
            e[i] = (-2 * (middle + right) - e[i - 1] * f[i - 1] * d[i - 1]) / d[i]
            f[i] = right / d[i]
            z[i] = weights[i] * values[i] - e[i - 1] * z[i - 1] - f[i - 2] * z[i - 2]
        for i in range(count - 1, -1, -1):
            out[i] = z[i] / d[i]
            if i + 1 < count:
                out[i] -= e[i] * out[i + 1]
            if i + 2 < count:
                out[i] -= f[i] * out[i + 2]


cdef struct Sums:
    double w, x, y, xx, xy, yy

cdef struct Line:
    double start, slope


cdef inline void add(Sums *s, double w, double x, double y) noexcept nogil:
    s.w += w
    s.x += w * x
    s.y += w * y
    s.xx += w * x * x
    s.xy += w * x * y
    s.yy += w * y * y


cdef inline double misfit(const Sums *s) noexcept nogil:
    cdef double xx = s.xx - s.x * s.x / s.w, xy = s.xy - s.x * s.y / s.w
    return s.yy - s.y * s.y / s.w - (xy * xy / xx if xx > 0 else 0)


cdef Line fit_line(const double *times, const double *weights, Py_ssize_t count,
                   double tolerance) noexcept nogil:
    """Least squares, reweighted so that stray beats hardly count."""
    cdef Line line = Line(times[0], (times[count - 1] - times[0]) / (count - 1))
    cdef Sums s
    cdef Py_ssize_t i, turn
    cdef double residual, slope, harshness = 0
    for turn in range(4):
        s = Sums(0, 0, 0, 0, 0, 0)
        for i in range(count):
            residual = times[i] - line.start - line.slope * i
            add(&s, weights[i] / (1 + harshness * residual * residual), i, residual)
        slope = (s.xy - s.x * s.y / s.w) / (s.xx - s.x * s.x / s.w)
        line = Line(line.start + (s.y - slope * s.x) / s.w, line.slope + slope)
        harshness = 1 / (tolerance * tolerance)
    return line


cdef inline double departure(Line line, const double *times, Py_ssize_t i,
                             double limit) noexcept nogil:
    return min(max(times[i] - line.start - line.slope * i, -limit), limit)


cdef bint is_straight(const double *times, const double *weights, Py_ssize_t count,
                      double tolerance) noexcept nogil:
    """Whether well-marked beats neither leave the line for a while nor step across it."""
    cdef Line line = fit_line(times, weights, count, tolerance)
    cdef Py_ssize_t i, k
    cdef double limit = 2.4 * tolerance  # one stray beat is no run
    cdef double after = 0, after_weight = 0, before = 0, before_weight = 0, part
    for i in range(count + SPAN):
        if i < count:
            if fabs(departure(line, times, i, line.slope)) > 0.3 * line.slope:
                return False
            after += weights[i] * departure(line, times, i, limit)
            after_weight += weights[i]
        k = i - SPAN
        if k >= 0:
            part = weights[k] * departure(line, times, k, limit)
            after, after_weight = after - part, after_weight - weights[k]
            before, before_weight = before + part, before_weight + weights[k]
        k -= SPAN
        if k >= 0:
            before -= weights[k] * departure(line, times, k, limit)
            before_weight -= weights[k]
        # The added weight lies on the line, so that a few unsure beats prove nothing.
        if fabs(before + after) > tolerance * (before_weight + after_weight + 1.5):
            return False
        if fabs(after / (after_weight + 1.5) - before / (before_weight + 1.5)) > 1.6 * tolerance:
            return False
    return True


cdef Py_ssize_t best_split(const double *times, const double *weights,
                           Py_ssize_t count) noexcept nogil:
    cdef Sums left = Sums(0, 0, 0, 0, 0, 0), right = left
    cdef double slope = (times[count - 1] - times[0]) / (count - 1), y, error, least = 1e300
    cdef Py_ssize_t i, best = count // 2
    for i in range(count):
        add(&right, weights[i], i, times[i] - times[0] - slope * i)
    for i in range(count - SHORTEST):
        y = times[i] - times[0] - slope * i
        add(&left, weights[i], i, y)
        add(&right, -weights[i], i, y)
        error = misfit(&left) + misfit(&right)
        if i + 1 >= SHORTEST and error < least:
            least, best = error, i + 1
    return best


cdef Py_ssize_t split_in_two(const double *times, const double *weights, Py_ssize_t count,
                             double tolerance) noexcept nogil:
    """Where two straight parts meet, or 0 if two are not enough."""
    cdef Py_ssize_t at = best_split(times, weights, count)
    if is_straight(times, weights, at, tolerance):
        return at * is_straight(times + at, weights + at, count - at, tolerance)
    return 0


def straight_stretches(const double[::1] times, const double[::1] weights, double tolerance,
                       int64_t[::1] edges, double[:, ::1] lines):
    """Split until every part is straight, and join each to the last ones where fewer will do."""
    cdef Py_ssize_t i, count = times.shape[0], found = 0, top = count, start = 0, stop, last, at
    cdef Line line
    if (count < 2 or weights.shape[0] != count or edges.shape[0] != count + 1
            or lines.shape[0] != count or lines.shape[1] != 2):
        raise ValueError("the arrays' shapes do not fit")
    with nogil:
        edges[top] = count  # the ends still to be reached are stacked at the back
        while start < count:
            stop = edges[top]
            if stop - start >= 2 * SHORTEST and not is_straight(
                    &times[start], &weights[start], stop - start, tolerance):
                top -= 1
                edges[top] = start + best_split(&times[start], &weights[start], stop - start)
                continue
            last = edges[found - 1] if found else 0
            if not found or not is_straight(&times[last], &weights[last], stop - last, tolerance):
                at = 0
                if found > 1:
                    last = edges[found - 2]
                    at = split_in_two(&times[last], &weights[last], stop - last, tolerance)
                if at:
                    edges[found - 1] = last + at
                else:
                    edges[found] = start
                    found += 1
            start, top = stop, top + 1
        edges[found] = count
        for i in range(found):
            line = fit_line(&times[edges[i]], &weights[edges[i]], edges[i + 1] - edges[i], tolerance)
            lines[i, 0], lines[i, 1] = line.start, line.slope
    return found
