"""A Bayesian filter over tempo and phase, and the beats that it foresees. Times are in frames."""

from libc.math cimport INFINITY, expf, floor, powf
from libc.stdint cimport int64_t, uint8_t
from libc.string cimport memcpy, memmove, memset

from . import beat


cdef extern from "network/heads.h":
    enum:
        GROUP "BS_GROUP"
        PHASES "BS_PHASES"
        COMMON "BS_COMMON_METER"
        TRIPLE "BS_TRIPLE_METER"
        TEMPI "BS_TEMPO_CLASSES"
        BEATS_AT "BS_BEATS_AT"
        PHASE_AT "BS_PHASE_AT"
        POSITION_AT "BS_POSITION_AT"
        TEMPO_AT "BS_TEMPO_AT"
        OUTPUTS "BS_LIVE_OUTPUTS"


cpdef enum:
    SHORTEST = 21  # period, in frames: 219 BPM
    LONGEST = 84  # 55 BPM

cdef enum:
    PERIODS = LONGEST - SHORTEST + 1
    POSITIONS = COMMON + TRIPLE
    NO_PULSE = PHASES  # the class after the phases
    FINE = 128  # entries in the table of phases: finer than a frame at any tempo
    STEPS = FINE // PHASES
    LANES = 4  # beliefs weighed at a time, of which LONGEST is a multiple
    # The estimate is the mean of the beliefs this near the likeliest, and so of one peak only.
    NEAR_PERIODS = 2  # frames
    NEAR_PHASES = 4  # frames
    AGREEING_PHASES = 4  # classes around our phase that agree with it: an eighth of a beat each way
    # Frames by which a beat may have slipped into the past. It is then reported as due now.
    OVERDUE = 2
    # A beat's chance is that of a beat, at any tempo, within this many frames: 52 ms.
    REACH = 4
    LATER = 6  # frames past the horizon at which a likelier beat is still waited for
    CANDIDATES = OVERDUE + GROUP + LATER + 1  # frames at which the next beat is looked for
    SPAN = CANDIDATES + 2 * REACH  # frames that those reach: no more than SHORTEST
    JITTER_GROUPS = 4  # the phase is blurred only once in so many groups, which saves time
    # The network has learned that a meter of 3 is rare, which must not count again in every group.
    TRIPLE_GAIN = 6

cdef float LEAST_LOGIT = -20  # under the highest; any lower would lead to slow denormal numbers
# A beat's log-odds are cut off here, so that no single frame can overturn the belief.
cdef double LEAST_BEAT_LOGIT = -2.5, MOST_BEAT_LOGIT = 4
# Added to the network's chances, so that it never rules out a phase, a tempo or a position. The
# first is in units of an even chance.
cdef float PHASE_DOUBT = 0.02, TEMPO_DOUBT = 0.002, POSITION_DOUBT = 0.01
cdef float BAR_RENEWAL = 2e-4  # the chance, in each group, of a jump to any position
cdef double SURELY_NO_PULSE = 0.8  # the network's chance at which the lock is given up at once
cdef double KNOWN_POSITION = 0.4  # the chance from which a position is reported
# Of a period. This near a beat, the network and the filter may disagree on which beat is the last.
cdef double NEAR_A_BEAT = 0.1
# For each frame within REACH. The outer ones count less, so that a sharp peak lies in the middle.
cdef float[2 * REACH + 1] SHARES = [0.7, 0.7, 1, 1, 1, 1, 1, 0.7, 0.7]
cdef double SAME_BEAT = beat.SAME_BEAT


cdef void softmax(const float *logits, int count, float *out) noexcept nogil:
    cdef float top = logits[0], total = 0
    cdef int i
    for i in range(count):
        top = max(top, logits[i])
    for i in range(count):
        out[i] = expf(max(logits[i] - top, LEAST_LOGIT))
        total += out[i]
    for i in range(count):
        out[i] /= total


cdef inline float between(const float *values, double place, int count) noexcept nogil:
    """Interpolate in a table that wraps around."""
    cdef int below = <int>place
    return values[below % count] + (place - below) * (values[(below + 1) % count] - values[below % count])


cdef inline void rotate(float *values, int count) noexcept nogil:
    cdef float last = values[count - 1]
    memmove(values + 1, values, (count - 1) * sizeof(float))
    values[0] = last


cdef class Pulse:
    """`belief[p][k]` is the chance that the period is SHORTEST + p and the last beat k frames ago."""

    cdef float belief[PERIODS][LONGEST]
    cdef uint8_t fine_phase[PERIODS][LONGEST]
    cdef double tempo_class[PERIODS]
    cdef float bar[POSITIONS]  # of the beat at `counted`
    cdef float beat_weight, beat_bias, phase_weight, tempo_weight, position_weight
    cdef float drift, jitter, renewal, least_chance, lock, unlock, memory
    cdef double total  # of the belief
    cdef double last, period, confidence  # the estimate: `last` is the time of the last beat
    cdef double counted
    cdef double reported, horizon  # the last beat reported, and the time up to which all have been
    cdef int64_t now
    cdef bint locked

    def __cinit__(self, settings, const double[::1] tempo_classes):
        cdef int p, k
        (self.beat_weight, self.beat_bias, self.phase_weight, self.tempo_weight,
         self.position_weight, self.drift, self.jitter, self.renewal, self.least_chance,
         self.lock, self.unlock, self.memory) = settings
        if tempo_classes.shape[0] != PERIODS:
            raise ValueError("a tempo class is needed for every period")
        for p in range(PERIODS):
            self.tempo_class[p] = min(max(tempo_classes[p], 0), TEMPI - 1)
            memset(self.fine_phase[p], FINE, LONGEST)  # past the period, where nothing counts
            for k in range(SHORTEST + p):
                self.fine_phase[p][k] = <int>(FINE * k / <double>(SHORTEST + p) + 0.5) % FINE
        self.total, self.now, self.reported = 1, -1, -INFINITY

    cdef void advance(self, const float *logits) noexcept nogil:
        """Move on by a group. On each beat the period may drift, and the network's odds count."""
        cdef float due[GROUP][PERIODS + 2]
        cdef float odds[GROUP]
        cdef int p, f
        for f in range(GROUP):
            odds[f] = expf(self.beat_weight * min(max(logits[f] + self.beat_bias, LEAST_BEAT_LOGIT),
                                                  MOST_BEAT_LOGIT))
            for p in range(PERIODS):
                due[f][p + 1] = self.belief[p][SHORTEST + p - 1 - f]
            due[f][0], due[f][PERIODS + 1] = due[f][1], due[f][PERIODS]
        for p in range(PERIODS):
            memmove(&self.belief[p][GROUP], self.belief[p], (SHORTEST + p - GROUP) * sizeof(float))
            for f in range(GROUP):
                self.belief[p][GROUP - 1 - f] = odds[f] * (
                    due[f][p + 1] + self.drift * (due[f][p] + due[f][p + 2] - 2 * due[f][p + 1]))
        self.now += GROUP

    cdef void blur(self) noexcept nogil:
        """A player may be a little early or late, and keep the tempo."""
        cdef float old[LONGEST + 2]
        cdef float share = JITTER_GROUPS * self.jitter
        cdef int p, k, size
        for p in range(PERIODS):
            size = SHORTEST + p
            memcpy(old + 1, self.belief[p], size * sizeof(float))
            old[0], old[size + 1] = old[size], old[1]
            for k in range(size):
                self.belief[p][k] = old[k + 1] + share * (old[k] + old[k + 2] - 2 * old[k + 1])

    cdef int weigh(self, const float *phase, const float *tempo) noexcept nogil:
        """Let the network's phase and tempo count. Returns the likeliest period's index."""
        cdef float coarse[PHASES]
        cdef float fine[FINE + 1]
        cdef float tempi[TEMPI]
        cdef float sums[PERIODS + 2]
        cdef float scale, fresh, value
        cdef float parts[LANES]  # of a sum, so that no addition waits for the one before
        cdef float *row
        cdef const uint8_t *places
        cdef int p, k, i, best = 0
        for k in range(PHASES):
            coarse[k] = powf(PHASES * phase[k] + phase[<int>NO_PULSE] + PHASE_DOUBT, self.phase_weight)
        for p in range(PHASES):
            value = (coarse[(p + 1) % PHASES] - coarse[p]) / STEPS
            for k in range(STEPS):
                fine[p * STEPS + k] = coarse[p] + k * value
        fine[<int>FINE] = 0
        for k in range(TEMPI):
            tempi[k] = powf(tempo[k] + TEMPO_DOUBT, self.tempo_weight)
        for p in range(PERIODS):
            scale = between(tempi, self.tempo_class[p], TEMPI)
            # Some belief starts anew in every group, so that a new song can take over.
            fresh = self.renewal * scale / (PERIODS * (SHORTEST + p))
            scale /= self.total
            row, places = self.belief[p], self.fine_phase[p]
            memset(parts, 0, sizeof(parts))
            for k in range((SHORTEST + p + LANES - 1) // LANES):
                for i in range(LANES):
                    value = (row[k * LANES + i] * scale + fresh) * fine[places[k * LANES + i]]
                    row[k * LANES + i] = value
                    parts[i] += value
            sums[p + 1] = parts[0] + parts[1] + parts[2] + parts[3]
        sums[0] = sums[PERIODS + 1] = self.total = 0
        for p in range(PERIODS):
            self.total += sums[p + 1]
            if (sums[p] + 2 * sums[p + 1] + sums[p + 2]
                    > sums[best] + 2 * sums[best + 1] + sums[best + 2]):
                best = p
        return best

    cdef void estimate(self, int best) noexcept nogil:
        """The mean period and last beat of the beliefs around the likeliest one."""
        cdef int p, k, size, peak = 0, ago
        cdef double mass = 0, period = 0, phase = 0, weight, centre
        for k in range(SHORTEST + best):
            if self.belief[best][k] > self.belief[best][peak]:
                peak = k
        centre = peak / <double>(SHORTEST + best)
        for p in range(max(best - NEAR_PERIODS, 0), min(best + NEAR_PERIODS + 1, PERIODS)):
            size = SHORTEST + p
            ago = <int>(centre * size + 0.5)
            for k in range(ago - NEAR_PHASES, ago + NEAR_PHASES + 1):
                weight = self.belief[p][(k + size) % size]
                mass, period, phase = mass + weight, period + weight * size, phase + weight * k / size
        self.period, phase = period / mass, phase / mass
        self.last = self.now - (phase - floor(phase)) * self.period

    cdef void judge(self, const float *phase) noexcept nogil:
        """Confidence is the network's chance, of late, that the phase agrees with ours."""
        cdef double place = PHASES * (1 + (self.now - self.last) / self.period), chance = 0
        cdef int k
        for k in range(AGREEING_PHASES):
            chance += between(phase, place + k - (AGREEING_PHASES - 1) / 2.0, PHASES)
        self.confidence += (chance - self.confidence) / self.memory
        self.locked = self.confidence > (self.unlock if self.locked else self.lock)
        if phase[<int>NO_PULSE] > SURELY_NO_PULSE:
            self.locked = False

    cdef void count(self, const float *logits) noexcept nogil:
        """Follow the last beat's position in its bar."""
        cdef float heard[POSITIONS]
        cdef float total = 0
        cdef float *bar = self.bar
        cdef int i
        if not NEAR_A_BEAT < (self.now - self.last) / self.period < 1 - NEAR_A_BEAT:
            return
        if self.last - self.counted > self.period / 2:  # a beat has passed
            rotate(bar, COMMON)
            rotate(bar + COMMON, TRIPLE)
        self.counted = self.last
        softmax(logits, POSITIONS, heard)
        for i in range(POSITIONS):
            if i >= COMMON:
                heard[i] *= TRIPLE_GAIN
            bar[i] = (bar[i] + BAR_RENEWAL) * powf(heard[i] + POSITION_DOUBT, self.position_weight)
            total += bar[i]
        for i in range(POSITIONS):
            bar[i] /= total

    cdef double coming(self) noexcept nogil:
        """The first beat that is yet to be reported, at the likeliest tempo."""
        cdef double time = self.last
        while time < max(self.reported + SAME_BEAT * self.period, self.horizon - OVERDUE):
            time += self.period
        return max(time, self.horizon)

    cdef double likeliest(self) noexcept nogil:
        """The time just after the horizon at which a beat is likeliest; infinity if none is likely.

        All tempi count, so a beat on which two of them agree is found while they still compete.
        """
        cdef float chances[SPAN]  # of a beat at each frame from `first` on, the last one first
        cdef int64_t first = <int64_t>floor(self.horizon + 0.5) - OVERDUE - REACH
        cdef double best = self.least_chance * self.total, time = INFINITY, mass, moment, share
        cdef int p, j, k, size, before_wrap
        cdef const float *row
        memset(chances, 0, sizeof(chances))
        for p in range(PERIODS):
            size, row = SHORTEST + p, self.belief[p]
            k = (<int>(self.now - first) - (SPAN - 1) + 2 * size) % size
            before_wrap = min(size - k, <int>SPAN)
            for j in range(before_wrap):
                chances[j] += row[k + j]
            for j in range(before_wrap, SPAN):
                chances[j] += row[j - before_wrap]
        for j in range(CANDIDATES):
            if first + REACH + j < self.reported + SAME_BEAT * self.period:
                continue
            mass = moment = 0
            for k in range(2 * REACH + 1):
                share = SHARES[k] * chances[SPAN - 1 - j - k]
                mass, moment = mass + share, moment + share * (j + k)
            if mass > best:
                best, time = mass, first + moment / mass
        return max(time, self.horizon)

    cdef int position(self, double time) noexcept nogil:
        # Beats since the one counted. Whole bars of both meters are added to keep it positive.
        cdef int later = <int>((time - self.counted) / self.period + (COMMON * TRIPLE + 0.5))
        cdef int i, best = 0
        for i in range(POSITIONS):
            if self.bar[i] > self.bar[best]:
                best = i
        if self.bar[best] < KNOWN_POSITION:
            return 0
        return 1 + ((best + later) % COMMON if best < COMMON else (best - COMMON + later) % TRIPLE)

    def follow(self, const float[:, ::1] outputs, double lead):
        cdef float phase[PHASES + 1]
        cdef float tempo[TEMPI]
        cdef Py_ssize_t i
        cdef double time
        if outputs.shape[1] != OUTPUTS:
            raise ValueError("the arrays' shapes do not fit")
        beats = []
        with nogil:
            for i in range(outputs.shape[0]):
                softmax(&outputs[i, PHASE_AT], PHASES + 1, phase)
                softmax(&outputs[i, TEMPO_AT], TEMPI, tempo)
                self.advance(&outputs[i, BEATS_AT])
                if (self.now + 1) % (JITTER_GROUPS * GROUP) == 0:
                    self.blur()
                self.estimate(self.weigh(phase, tempo))
                self.judge(phase)
                self.count(&outputs[i, POSITION_AT])
                time = self.likeliest() if self.locked else INFINITY
                self.horizon = self.now + lead
                if time <= self.horizon:
                    self.reported = time
                    with gil:
                        beats.append((time, self.period, self.position(time), self.confidence))
        return beats

    def foresee(self):
        if not self.locked:
            return None
        return self.coming(), self.period, self.position(self.coming()), self.confidence
