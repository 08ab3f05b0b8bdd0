"""The best path through Zhu and Wang's graph of patterns. patterns.py tells why it is linear."""

from libc.stdint cimport int64_t


def best_patterns(const int64_t[::1] onsets, int64_t lapse, int64_t slack, int64_t[:, ::1] work,
                  int64_t[::1] out):
    cdef Py_ssize_t i, k, count = onsets.shape[0], near = 0, found = 0
    cdef int64_t gap, beats, best, distant = -1, last = -1
    if not (0 < slack < lapse and work.shape[0] == 5 and work.shape[1] == out.shape[0] == count > 0):
        raise ValueError("no such lapse, or the arrays' shapes do not fit")
    cdef int64_t *successor = &work[0, 0]  # in an onset's pattern
    cdef int64_t *score = &work[1, 0]  # of the best path up to the onset, within a pattern
    cdef int64_t *previous = &work[2, 0]  # on that path
    cdef int64_t *is_head = &work[3, 0]
    cdef int64_t *tail_score = &work[4, 0]  # the score where a pattern ends, and otherwise 0
    cdef int64_t far = lapse * (lapse // (2 * slack) + 1)
    with nogil:
        k = 0
        for i in range(count):
            score[i], is_head[i] = 0, True
        for i in range(count):
            while k < count and onsets[k] - onsets[i] < lapse - slack:
                k += 1
            successor[i] = k if k < count and onsets[k] - onsets[i] <= lapse + slack else -1
            if successor[i] >= 0:
                is_head[k] = False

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

        while last >= 0:
            found += 1
            out[count - found] = onsets[last]
            last = previous[last]
    return count - found
