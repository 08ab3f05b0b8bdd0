# csrc: features/spectrum/*.c
"""Kernels for decoded audio. The caller owns every output; see csrc/features/spectrum."""

from libc.stdint cimport int64_t, uint8_t


cdef extern from "features/spectrum/spectrum.h" nogil:
    enum: BS_BAND_ROW, BS_MAX_FACTOR

    cpdef enum:
        TAPS_PER_PHASE "BS_TAPS_PER_PHASE"
        DECIMATOR_SLACK "BS_DECIMATOR_SLACK"

    ctypedef struct bs_decimator:
        int channels

    ctypedef struct bs_fft:
        int size

    ctypedef struct bs_fft_bands:
        bs_fft fft

    ctypedef struct bs_spectrum:
        bs_decimator to_onset
        bs_decimator to_pitch[2]

    void bs_init_decimator(bs_decimator *decimator, const float *taps, int factor, int channels)
    int64_t bs_decimated_count(const bs_decimator *decimator, int64_t count)
    void bs_decimate(bint avx2, bs_decimator *decimator, const float *samples, int64_t count,
                     float **out)
    void bs_power_spectrum(bint avx2, const bs_fft *fft, const float *left, const float *right,
                           float *power)
    bint bs_plan_fft_bands(bs_fft_bands *plan, bint semitones, double rate, int size)
    bint bs_init_spectrum(bs_spectrum *spectrum, const bs_fft_bands *onset,
                          const bs_fft_bands *pitch, double first_time)
    int64_t bs_spectrum_row_count(const bs_spectrum *spectrum, int64_t count)
    void bs_spectrum_rows(bint avx2, bs_spectrum *spectrum, const float *samples, int64_t count,
                          uint8_t *rows)


cdef extern from "features/spectrum/pitches.h" nogil:
    enum: BS_GROUP, BS_SEMITONES

    void bs_pitch_rows(bint avx2, const bs_fft_bands *plan, int semitones, const float *signal,
                       const int64_t *starts, int count, uint8_t *rows)


cdef int require(bint condition) except -1:
    if not condition:
        raise ValueError("the arguments do not fit the kernel")
    return 0


cdef int init_decimator(bs_decimator *decimator, const float[::1] taps, int channels) except -1:
    cdef Py_ssize_t factor = taps.shape[0] // TAPS_PER_PHASE
    require(1 <= factor <= BS_MAX_FACTOR and taps.shape[0] == factor * TAPS_PER_PHASE)
    bs_init_decimator(decimator, &taps[0], factor, channels)
    return 0


cdef class Filter:
    cdef bs_decimator state

    def __cinit__(self, const float[::1] taps, int channels):
        require(1 <= channels <= 2)
        init_decimator(&self.state, taps, channels)

    def count_for(self, Py_ssize_t samples):
        return bs_decimated_count(&self.state, samples)

    def push(self, bint avx2, const float[:, ::1] samples, float[:, ::1] out):
        require(samples.shape[1] == out.shape[0] == self.state.channels)
        require(out.shape[1] >= bs_decimated_count(&self.state, samples.shape[0]) + DECIMATOR_SLACK)
        cdef float *channels[2]
        channels[0], channels[1] = &out[0, 0], &out[out.shape[0] - 1, 0]
        with nogil:
            bs_decimate(avx2, &self.state, &samples[0, 0], samples.shape[0], channels)


cdef class FftBands:
    cdef bs_fft_bands plan

    def __cinit__(self, bint semitones, double rate, int size):
        require(rate >= 1 and bs_plan_fft_bands(&self.plan, semitones, rate, size))

    @property
    def size(self):
        return self.plan.fft.size

    def power(self, bint avx2, const float[::1] left, const float[::1] right, float[::1] out):
        require(left.shape[0] == right.shape[0] == out.shape[0] - 1 == self.plan.fft.size)
        bs_power_spectrum(avx2, &self.plan.fft, &left[0], &right[0], &out[0])

    def write_pitches(self, bint avx2, int semitones, const float[::1] signal,
                      const int64_t[::1] starts, uint8_t[:, ::1] rows):
        cdef Py_ssize_t i, last_start = signal.shape[0] - self.plan.fft.size
        require(0 <= semitones <= BS_SEMITONES and rows.shape[1] == BS_BAND_ROW)
        require(starts.shape[0] == (rows.shape[0] + BS_GROUP - 1) // BS_GROUP)
        for i in range(starts.shape[0]):
            require(0 <= starts[i] <= last_start)
        with nogil:
            bs_pitch_rows(avx2, &self.plan, semitones, &signal[0], &starts[0], rows.shape[0],
                          &rows[0, 0])


cdef class SpectrumState:
    cdef bs_spectrum state
    cdef FftBands onset, pitch  # the state points into them

    def __cinit__(self, const float[::1] onset_taps, FftBands onset not None,
                  const float[::1] pitch_taps, FftBands pitch not None, double first_time):
        init_decimator(&self.state.to_onset, onset_taps, 2)
        for channel in range(2):
            init_decimator(&self.state.to_pitch[channel], pitch_taps, 1)
        self.onset, self.pitch = onset, pitch
        require(bs_init_spectrum(&self.state, &onset.plan, &pitch.plan, first_time))

    def count_for(self, Py_ssize_t samples):
        return bs_spectrum_row_count(&self.state, samples)

    def push(self, bint avx2, const float[:, ::1] samples, uint8_t[:, ::1] rows):
        require(samples.shape[1] == 2 and rows.shape[1] == BS_BAND_ROW)
        require(rows.shape[0] == bs_spectrum_row_count(&self.state, samples.shape[0]))
        with nogil:
            bs_spectrum_rows(avx2, &self.state, &samples[0, 0], samples.shape[0], &rows[0, 0])
