"""The published methods' inner loops. The caller owns every output.

They are one extension, since each further one adds seconds to the build.
"""

from libc.math cimport sqrtf
from libc.stdint cimport int64_t, uint8_t

cdef float TINY = 1e-24  # a power far below any sound's


cdef inline float energy(const float *lines, Py_ssize_t count) noexcept nogil:
    cdef float sums[8]  # independent sums, which the compiler can vectorise
    cdef Py_ssize_t i, k
    for k in range(8):
        sums[k] = 0
    for i in range(count // 8):
        for k in range(8):
            sums[k] += lines[8 * i + k] * lines[8 * i + k]
    for i in range(count & ~7, count):
        sums[0] += lines[i] * lines[i]
    return ((sums[0] + sums[1]) + (sums[2] + sums[3])) + ((sums[4] + sums[5]) + (sums[6] + sums[7]))


cdef int check_edges(const int64_t[::1] edges, Py_ssize_t bands, Py_ssize_t limit) except -1:
    cdef Py_ssize_t b
    for b in range(bands):
        if edges.shape[0] != bands + 1 or not 0 <= edges[b] <= edges[b + 1] <= limit:
            raise ValueError("the edges do not fit")
    return 0


def band_energies(const float[:, :, :] lines, const uint8_t[:, ::1] is_short,
                  const int64_t[:, ::1] edges, float[:, ::1] out):
    cdef Py_ssize_t g, b, ch
    cdef const int64_t *own
    if not (lines.shape[0] == is_short.shape[0] == out.shape[0] and lines.strides[2] == 4
            and lines.shape[1] == is_short.shape[1] and edges.shape[0] == 2):
        raise ValueError("the arrays' shapes do not fit")
    for b in range(2):
        check_edges(edges[b], out.shape[1], lines.shape[2])
    with nogil:
        out[:, :] = 0
        for g in range(lines.shape[0]):
            for ch in range(lines.shape[1]):
                own = &edges[is_short[g, ch] != 0, 0]
                for b in range(out.shape[1]):
                    out[g, b] += energy(&lines[g, ch, 0] + own[b], own[b + 1] - own[b])


def complex_difference(const float[:, ::1] spectra, float[::1] out):
    cdef Py_ssize_t t, k
    cdef const float *now
    cdef const float *last
    cdef const float *first
    cdef float total, scale, turn_re, turn_im, re, im
    if out.shape[0] != spectra.shape[0] - 2:
        raise ValueError("the arrays' shapes do not fit")
    with nogil:
        for t in range(out.shape[0]):
            first, last, now, total = &spectra[t, 0], &spectra[t + 1, 0], &spectra[t + 2, 0], 0
            for k in range(0, spectra.shape[1] - 1, 2):
                # The prediction keeps the last magnitude, and repeats the last step in phase.
                turn_re = last[k] * first[k] + last[k + 1] * first[k + 1]
                turn_im = last[k + 1] * first[k] - last[k] * first[k + 1]
                scale = 1 / sqrtf(turn_re * turn_re + turn_im * turn_im + TINY)
                re = now[k] - scale * (last[k] * turn_re - last[k + 1] * turn_im)
                im = now[k + 1] - scale * (last[k] * turn_im + last[k + 1] * turn_re)
                total += sqrtf(re * re + im * im)
            out[t] = total


def phase_slopes(const float[:, ::1] spectra, const float[:, ::1] ramped, const int64_t[::1] edges,
                 float[:, ::1] out):
    cdef Py_ssize_t t, b, k, bands = out.shape[1] - 1
    cdef const float *x
    cdef const float *y
    cdef const float *before
    cdef float delay, flux, power
    if not (spectra.shape[0] == ramped.shape[0] + 1 == out.shape[0] + 1
            and spectra.shape[1] == ramped.shape[1]):
        raise ValueError("the arrays' shapes do not fit")
    check_edges(edges, bands, spectra.shape[1] // 2)
    with nogil:
        for t in range(out.shape[0]):
            before, x, y, flux = &spectra[t, 0], &spectra[t + 1, 0], &ramped[t, 0], 0
            for b in range(bands):
                delay = 0
                for k in range(2 * edges[b], 2 * edges[b + 1], 2):
                    power = x[k] * x[k] + x[k + 1] * x[k + 1]
                    delay += (x[k] * y[k] + x[k + 1] * y[k + 1]) / (power + TINY)
                    flux += max(sqrtf(power) - sqrtf(before[k] * before[k] + before[k + 1] * before[k + 1]), <float>0)
                out[t, b] = -delay / max(edges[b + 1] - edges[b], 1)
            out[t, bands] = flux


def best_patterns(const int64_t[::1] onsets, int64_t lapse, int64_t slack, int64_t[:, ::1] work,
                  int64_t[::1] out):
    # zhu_wang_2008/patterns.py tells why one pass is enough.
    cdef Py_ssize_t i, k, count = onsets.shape[0], near = 0, found = 0
    cdef int64_t gap, beats, best, distant = -1, last = -1
    if not (0 < slack < lapse and work.shape[0] == 5 and work.shape[1] == out.shape[0] == count > 0):
        raise ValueError("no such lapse, or the arrays' shapes do not fit")
    cdef int64_t *successor = &work[0, 0]  # in an onset's pattern
    cdef int64_t *score = &work[1, 0]  # of the best path up to the onset, within a pattern
    cdef int64_t *previous = &work[2, 0]  # on that path
    cdef int64_t *is_head = &work[3, 0]
    cdef int64_t *tail_score = &work[4, 0]  # the score where a pattern ends, and otherwise 0
    cdef int64_t far = lapse * (lapse // (2 * slack) + 1)  # every gap this long is compatible
    with nogil:
        # Link each onset to the one that follows it by a lapse.
        k = 0
        for i in range(count):
            score[i], is_head[i] = 0, True
        for i in range(count):
            while k < count and onsets[k] - onsets[i] < lapse - slack:
                k += 1
            successor[i] = k if k < count and onsets[k] - onsets[i] <= lapse + slack else -1
            if successor[i] >= 0:
                is_head[k] = False

        # Join each pattern's head to the best compatible tail: `distant` or one from `near` on.
        for i in range(count):
            if is_head[i]:
                while onsets[i] - onsets[near] >= far:
                    if tail_score[near] > (tail_score[distant] if distant >= 0 else 0):
                        distant = near
                    near += 1
                best = distant
                for k in range(near, i):
                    if tail_score[k] > (tail_score[best] if best >= 0 else 0):
                        gap = onsets[i] - onsets[k]
                        beats = (2 * gap + lapse) // (2 * lapse)
                        if beats and beats * (lapse - slack) <= gap <= beats * (lapse + slack):
                            best = k
                score[i], previous[i] = 1 + (tail_score[best] if best >= 0 else 0), best
            k = successor[i]
            tail_score[i] = score[i] if k < 0 else 0
            if k >= 0 and score[i] + 1 > score[k]:
                score[k], previous[k] = score[i] + 1, i
            if last < 0 or score[i] > score[last]:
                last = i

        # Walk the best path backwards.
        while last >= 0:
            found += 1
            out[count - found] = onsets[last]
            last = previous[last]
    return count - found
