# csrc: codecs/mp3/synthesis/*.c
"""From MDCT lines to PCM. The caller owns every output; see csrc/codecs/mp3/synthesis."""

from libc.stddef cimport ptrdiff_t
from libc.stdint cimport uint8_t


cdef extern from "codecs/mp3/synthesis/synthesis.h" nogil:
    cpdef enum:
        SUBBANDS "MP3_SUBBANDS"
        SUBBAND_LINES "MP3_SUBBAND_LINES"

    ctypedef struct mp3_channel_run:
        const float *lines
        const uint8_t *types
        ptrdiff_t lines_step, types_step

    ctypedef struct mp3_synthesiser:
        int subbands

    void mp3_reduce_aliases(bint avx2, float *lines, int subbands, int block_type, bint mixed,
                            uint8_t *types)
    void mp3_init_synthesiser(mp3_synthesiser *synthesiser, int subbands)
    void mp3_synthesise(bint avx2, mp3_synthesiser *synthesiser, const mp3_channel_run *channels,
                        int count, float *out)


cdef int require(bint condition) except -1:
    if not condition:
        raise ValueError("the arrays' shapes do not fit")
    return 0


def reduce_aliases(bint avx2, float[:, :, :] lines, const uint8_t[:, :] block_type,
                   const uint8_t[:, :] mixed, uint8_t[:, :, ::1] types):
    cdef Py_ssize_t granule, channel
    for axis in range(2):
        require(lines.shape[axis] == block_type.shape[axis] == mixed.shape[axis] == types.shape[axis])
    require(types.shape[2] > 2 and lines.shape[2] == types.shape[2] * SUBBAND_LINES)
    require(lines.strides[2] == sizeof(float))
    with nogil:
        for granule in range(lines.shape[0]):
            for channel in range(lines.shape[1]):
                mp3_reduce_aliases(avx2, &lines[granule, channel, 0], types.shape[2],
                                   block_type[granule, channel], mixed[granule, channel],
                                   &types[granule, channel, 0])


cdef class Filterbank:
    cdef mp3_synthesiser state

    def __cinit__(self, int subbands):
        require(subbands == SUBBANDS or 2 * subbands == SUBBANDS)
        mp3_init_synthesiser(&self.state, subbands)

    def run(self, bint avx2, const float[:, :, :, :] lines, const uint8_t[:, :, :] types,
            float[:, ::1] out):
        cdef int count = lines.shape[0], subbands = self.state.subbands
        cdef Py_ssize_t channel, own, size = sizeof(float)
        cdef mp3_channel_run channels[2]
        require(types.shape[0] == count and 1 <= lines.shape[1] == types.shape[1] <= 2)
        require(lines.shape[2] == types.shape[2] == subbands and lines.shape[3] == SUBBAND_LINES)
        require(lines.strides[3] == size and lines.strides[2] == SUBBAND_LINES * size)
        require(lines.strides[0] % size == 0 and types.strides[2] == 1)
        require(out.shape[0] == lines.shape[0] * subbands * SUBBAND_LINES and out.shape[1] == 2)
        for channel in range(2):
            own = min(channel, lines.shape[1] - 1)
            channels[channel] = mp3_channel_run(&lines[0, own, 0, 0], &types[0, own, 0],
                                                lines.strides[0] // size, types.strides[0])
        with nogil:
            mp3_synthesise(avx2, &self.state, channels, count, &out[0, 0])
