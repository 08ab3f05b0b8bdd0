# csrc: features/spectrum/*.c
"""Kernels for decoded audio; see csrc/features/spectrum."""

from libc.stdint cimport uint8_t


cdef extern from "features/spectrum/spectrum.h" nogil:
    enum: BS_GROUP, BS_BAND_ROW

    ctypedef struct bs_spectra:
        const float *onset
        const float *pitch
        int onset_size, pitch_size
        double onset_width, pitch_width

    void bs_fft_band_rows(const bs_spectra *spectra, int count, uint8_t *rows)


cdef extern from "features/spectrum/decimate.h" nogil:
    enum: BS_TAPS_PER_PHASE

    void bs_decimate(bint avx2, const float *samples, const float *taps, int factor, int count,
                     float *out)


cdef int require(bint condition) except -1:
    if not condition:
        raise ValueError("the arrays' shapes do not fit")
    return 0


def decimate(bint avx2, const float[:, ::1] samples, const float[::1] taps, int factor,
             float[:, ::1] out):
    require(samples.shape[1] == out.shape[1] == 2 and taps.shape[0] == BS_TAPS_PER_PHASE * factor)
    require(factor > 0 and (out.shape[0] - 1) * factor + taps.shape[0] <= samples.shape[0])
    with nogil:
        bs_decimate(avx2, &samples[0, 0], &taps[0], factor, out.shape[0], &out[0, 0])


def cut_frames(const float[::1] samples, const Py_ssize_t[::1] starts, const float[::1] window,
               float[:, ::1] out):
    cdef Py_ssize_t i, k, size = window.shape[0]
    cdef const float *source
    cdef float *target
    require(out.shape[0] == starts.shape[0] and out.shape[1] == size)
    for i in range(starts.shape[0]):
        require(0 <= starts[i] <= samples.shape[0] - size)
    with nogil:
        for i in range(starts.shape[0]):
            source, target = &samples[starts[i]], &out[i, 0]
            for k in range(size):
                target[k] = source[k] * window[k]


def fft_band_rows(const float[:, ::1] onset, double onset_width,
                  const float[:, ::1] pitch, double pitch_width, uint8_t[:, ::1] rows):
    require(rows.shape[1] == BS_BAND_ROW and onset_width > 0 and pitch_width > 0)
    require(rows.shape[0] == onset.shape[0] == pitch.shape[0] * BS_GROUP)
    cdef bs_spectra spectra = bs_spectra(&onset[0, 0], &pitch[0, 0], onset.shape[1] // 2,
                                         pitch.shape[1] // 2, onset_width, pitch_width)
    with nogil:
        bs_fft_band_rows(&spectra, rows.shape[0], &rows[0, 0])
