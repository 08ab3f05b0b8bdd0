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
    enum: BS_SEMITONES, BS_MAX_GRANULE_SAMPLES

    ctypedef struct bs_pitches:
        int64_t end

    void bs_init_pitches(bs_pitches *pitches, const bs_fft_bands *bands, int semitones, double time,
                         int64_t first_group)
    void bs_push_pitches(bint avx2, bs_pitches *pitches, const float *signal, Py_ssize_t stride,
                         int samples, Py_ssize_t granules, uint8_t *rows, int64_t count)
    void bs_flush_pitches(bint avx2, bs_pitches *pitches, uint8_t *rows, int64_t count)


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

    def power(self, bint avx2, const float[::1] left, const float[::1] right, float[::1] out):
        require(left.shape[0] == right.shape[0] == out.shape[0] - 1 == self.plan.fft.size)
        bs_power_spectrum(avx2, &self.plan.fft, &left[0], &right[0], &out[0])


cdef class Pitches:
    cdef bs_pitches state
    cdef FftBands bands  # the state points into them

    def __cinit__(self, FftBands bands not None, int semitones, double time, int64_t first_group):
        require(0 <= semitones <= BS_SEMITONES and abs(time) < 1e9 and 0 <= first_group < 1 << 40)
        self.bands = bands
        bs_init_pitches(&self.state, &bands.plan, semitones, time, first_group)

    @property
    def samples(self):
        return self.state.end

    def push(self, bint avx2, const float[:, ::1] records, int samples, uint8_t[:, ::1] rows):
        require(1 <= samples <= min(records.shape[1], BS_MAX_GRANULE_SAMPLES))
        require(rows.shape[1] == BS_BAND_ROW)
        with nogil:
            bs_push_pitches(avx2, &self.state, &records[0, records.shape[1] - samples],
                            records.shape[1], samples, records.shape[0], &rows[0, 0], rows.shape[0])

    def flush(self, bint avx2, uint8_t[:, ::1] rows):
        require(rows.shape[1] == BS_BAND_ROW)
        bs_flush_pitches(avx2, &self.state, &rows[0, 0], rows.shape[0])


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
