"""A Bayesian filter over tempo and phase, and the beats that it foresees. Times are in frames."""

from libc.math cimport expf, floor, powf
from libc.stdint cimport int64_t, uint8_t
from libc.string cimport memmove

cdef extern from "core/grid.h":
    enum: GROUP "BS_GROUP"

cdef enum:
    # The network's outputs; see shapes.py.
    PHASES = 16
    POSITIONS = 7
    TEMPI = 32
    PHASE_AT = 4
    POSITION_AT = 21
    TEMPO_AT = 28
    OUTPUTS = 64
    SHORTEST = 21  # period: 219 BPM
    PERIODS = 64  # up to 55 BPM
    LONGEST = 84
    FINE = 128  # steps in the table of phases
    # The network has learned that a meter of 3 is rare, which must not count again at every step.
    TRIPLE_GAIN = 6


cdef void softmax(const float *logits, int count, float *out) noexcept nogil:
    cdef float top = logits[0], total = 0
    cdef int i
    for i in range(count):
        top = max(top, logits[i])
    for i in range(count):
        out[i] = expf(max(logits[i] - top, <float>-20))
        total += out[i]
    for i in range(count):
        out[i] /= total


cdef inline float between(const float *values, double place, int count) noexcept nogil:
    cdef int below = <int>place
    return values[below % count] + (place - below) * (values[(below + 1) % count] - values[below % count])


cdef class Pulse:
    """`belief[p][k]` is the chance that the period is SHORTEST + p and the last beat k frames ago."""

    cdef float belief[PERIODS][LONGEST]
    cdef uint8_t fine_phase[PERIODS][LONGEST]
    cdef double tempo_class[PERIODS]
    cdef float bar[POSITIONS]  # of the beat at `counted`
    cdef float beat_weight, beat_bias, phase_weight, tempo_weight, position_weight
    cdef float drift, renewal, lock, unlock, memory
    cdef double total, last, period, counted, confidence, reported, horizon
    cdef int64_t now
    cdef bint locked

    def __cinit__(self, settings, const double[::1] tempo_classes):
        cdef int p, k
        (self.beat_weight, self.beat_bias, self.phase_weight, self.tempo_weight,
         self.position_weight, self.drift, self.renewal, self.lock, self.unlock,
         self.memory) = settings
        if tempo_classes.shape[0] <= LONGEST:
            raise ValueError("a tempo class is needed for every period")
        for p in range(PERIODS):
            self.tempo_class[p] = min(max(tempo_classes[SHORTEST + p], 0), TEMPI - 1)
            for k in range(SHORTEST + p):
                self.fine_phase[p][k] = <int>(FINE * k / <double>(SHORTEST + p) + 0.5) % FINE
        self.total, self.now, self.reported = 1, -1, -1e9

    cdef void advance(self, const float *logits) noexcept nogil:
        """Move on by a step. On each beat the period may drift, and the network's odds count."""
        cdef float due[GROUP][PERIODS + 2]
        cdef float odds[GROUP]
        cdef int p, f
        for f in range(GROUP):
            odds[f] = expf(self.beat_weight * min(max(logits[f] + self.beat_bias, -2.5), 4))
            for p in range(PERIODS):
                due[f][p + 1] = self.belief[p][SHORTEST + p - 1 - f]
            due[f][0], due[f][PERIODS + 1] = due[f][1], due[f][PERIODS]
        for p in range(PERIODS):
            memmove(&self.belief[p][GROUP], self.belief[p], (SHORTEST + p - GROUP) * sizeof(float))
            for f in range(GROUP):
                self.belief[p][GROUP - 1 - f] = odds[f] * (
                    due[f][p + 1] + self.drift * (due[f][p] + due[f][p + 2] - 2 * due[f][p + 1]))
        self.now += GROUP

    cdef int weigh(self, const float *phase, const float *tempo) noexcept nogil:
        """Let the network's phase and tempo count. Returns the likeliest period's index."""
        cdef float coarse[PHASES]
        cdef float fine[FINE]
        cdef float sums[PERIODS + 2]
        cdef float scale, fresh, total, value
        cdef int p, k, best = 0
        for k in range(PHASES):
            coarse[k] = powf(PHASES * phase[k] + phase[PHASES] + <float>0.02, self.phase_weight)
        for k in range(FINE):
            fine[k] = between(coarse, k * (<double>PHASES / FINE), PHASES)
        for p in range(PERIODS):
            scale = powf(between(tempo, self.tempo_class[p], TEMPI) + <float>0.002, self.tempo_weight)
            # Some belief starts anew at every step, so that a new song can take over.
            fresh, total = self.renewal * scale / (PERIODS * (SHORTEST + p)), 0
            scale /= self.total
            for k in range(SHORTEST + p):
                value = (self.belief[p][k] * scale + fresh) * fine[self.fine_phase[p][k]]
                self.belief[p][k] = value
                total += value
            sums[p + 1] = total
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
        for p in range(max(best - 2, 0), min(best + 3, PERIODS)):
            size = SHORTEST + p
            ago = <int>(centre * size + 0.5)
            for k in range(ago - 4, ago + 5):
                weight = self.belief[p][(k + size) % size]
                mass, period, phase = mass + weight, period + weight * size, phase + weight * k / size
        self.period, phase = period / mass, phase / mass
        self.last = self.now - (phase - floor(phase)) * self.period

    cdef void judge(self, const float *phase) noexcept nogil:
        """Confidence is the network's chance, of late, that the phase is within an eighth of ours."""
        cdef double place = PHASES * (1 + (self.now - self.last) / self.period), chance = 0
        cdef int k
        for k in range(4):
            chance += between(phase, place + k - 1.5, PHASES)
        self.confidence += (chance - self.confidence) / self.memory
        self.locked = self.confidence > (self.unlock if self.locked else self.lock)
        if phase[PHASES] > 0.8:
            self.locked = False

    cdef void count(self, const float *logits) noexcept nogil:
        """Follow the last beat's position in its bar."""
        cdef float heard[POSITIONS]
        cdef float total = 0
        cdef float *bar = self.bar
        cdef int i
        # Near a beat, the network and the filter may disagree on which is the last.
        if not 0.1 < (self.now - self.last) / self.period < 0.9:
            return
        if self.last - self.counted > self.period / 2:
            bar[0], bar[1], bar[2], bar[3] = bar[3], bar[0], bar[1], bar[2]
            bar[4], bar[5], bar[6] = bar[6], bar[4], bar[5]
        self.counted = self.last
        softmax(logits, POSITIONS, heard)
        for i in range(POSITIONS):
            if i >= 4:
                heard[i] *= TRIPLE_GAIN
            bar[i] = (bar[i] + <float>2e-4) * powf(heard[i] + <float>0.01, self.position_weight)
            total += bar[i]
        for i in range(POSITIONS):
            bar[i] /= total

    cdef double coming(self) noexcept nogil:
        """The first beat that is yet to be reported."""
        cdef double time = self.last
        while time < max(self.reported + 0.6 * self.period, self.horizon - 2):
            time += self.period
        return max(time, self.horizon)

    cdef int position(self, double time) noexcept nogil:
        cdef int i, best = 0, later = <int>((time - self.counted) / self.period + 12.5)
        for i in range(POSITIONS):
            if self.bar[i] > self.bar[best]:
                best = i
        if self.bar[best] < 0.4:
            return 0
        return 1 + ((best + later) % 4 if best < 4 else (best - 4 + later) % 3)

    def follow(self, const float[:, ::1] outputs, Py_ssize_t steps, double lead):
        cdef float phase[PHASES + 1]
        cdef float tempo[TEMPI]
        cdef Py_ssize_t i
        cdef double time
        if outputs.shape[1] != OUTPUTS or steps > outputs.shape[0]:
            raise ValueError("the arrays' shapes do not fit")
        beats = []
        with nogil:
            for i in range(steps):
                softmax(&outputs[i, PHASE_AT], PHASES + 1, phase)
                softmax(&outputs[i, TEMPO_AT], TEMPI, tempo)
                self.advance(&outputs[i, 0])
                self.estimate(self.weigh(phase, tempo))
                self.judge(phase)
                self.count(&outputs[i, POSITION_AT])
                time = self.coming()
                self.horizon = self.now + lead
                if self.locked and time <= self.horizon:
                    self.reported = time
                    with gil:
                        beats.append((time, self.period, self.position(time), self.confidence))
        return beats

    def foresee(self):
        if not self.locked:
            return None
        return self.coming(), self.period, self.position(self.coming()), self.confidence
