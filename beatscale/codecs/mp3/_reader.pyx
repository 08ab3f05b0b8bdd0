# csrc: codecs/mp3/*.c codecs/mp3/low/*.c
# csrc: codecs/mp3/synthesis/alias.c codecs/mp3/synthesis/imdct.c codecs/mp3/synthesis/polyphase.c
"""The C reader: chunks of MP3 bytes in, records out. See csrc/codecs/mp3/reader.h."""

from libc.stdint cimport int64_t, uint8_t, uint16_t


cdef extern from "codecs/mp3/reader.h" nogil:
    const uint16_t mp3_sample_rates[9]
    ctypedef int mp3_depth

    cpdef enum:
        FRAMES "MP3_FRAMES"
        SIDE_INFO "MP3_SIDE_INFO"
        SIDE_ROWS "MP3_SIDE_ROWS"
        MDCT "MP3_MDCT"
        ENERGIES "MP3_ENERGIES"
        LOW_BANDS "MP3_LOW_BANDS"
        REPACKED "MP3_REPACKED"
        LINES "MP3_LINES"
        SIGNAL_SAMPLES "MP3_SIGNAL_SAMPLES"
        SIGNAL_START "MP3_SIGNAL_START"
        ENVELOPE_CLUES "MP3_ENVELOPE_CLUES"
        ENVELOPE_UNITS "MP3_ENVELOPE_UNITS"
        SHORT_BLOCK "MP3_SHORT_BLOCK"
        MAX_FRAME_BYTES "MP3_MAX_FRAME_BYTES"
        GRANULE_INFO_BYTES "MP3_GRANULE_INFO_BYTES"
        MIN_BLOCK_BYTES "MP3_MIN_BLOCK_BYTES"

    ctypedef struct mp3_tables:
        pass

    ctypedef struct mp3_waveforms:
        pass

    ctypedef struct mp3_envelope_model:
        pass

    const mp3_envelope_model mp3_fitted_envelope

    ctypedef struct mp3_header:
        int layer, rate_index, bitrate, mode, channels, samples, side_start, main_start, size

    ctypedef struct mp3_sync:
        mp3_header header
        bint eager, junk_nonzero
        int waited
        int64_t junk

    ctypedef struct bs_input:
        const uint8_t *data
        size_t size, position
        bint final

    ctypedef struct mp3_block:
        uint8_t *bytes
        size_t capacity, size
        int frames, max_frames
        mp3_header format

    ctypedef struct mp3_reservoir:
        int size

    ctypedef struct mp3_reader:
        mp3_sync sync
        mp3_reservoir reservoir
        int64_t lost_frames, frames, frame_bytes, damaged_frames, cut_frames
        bint variable_bitrate, intact

    void mp3_init_tables(mp3_tables *tables)
    void mp3_init_reader(mp3_reader *reader, const mp3_tables *tables, bint avx2)
    void mp3_set_depth(mp3_reader *reader, mp3_depth depth, int limit)
    void mp3_init_waveforms(mp3_waveforms *waveforms)
    void mp3_prepare_low_bands(mp3_reader *reader, const mp3_waveforms *waveforms,
                               const mp3_envelope_model *model)
    bint mp3_peek_header(const mp3_sync *sync, const uint8_t *data, size_t size, mp3_header *header)
    int mp3_read(mp3_reader *reader, bs_input *input, mp3_block *block)


cdef mp3_tables tables
cdef mp3_waveforms waveforms
cdef mp3_envelope_model envelope_model = mp3_fitted_envelope
cdef bint has_tables = False, has_waveforms = False


def envelope_weights():
    return <uint8_t[:sizeof(envelope_model)]><uint8_t *>&envelope_model


cdef tuple header_fields(const mp3_header *h):
    return (h.layer, mp3_sample_rates[h.rate_index], h.channels, h.mode, h.bitrate, h.samples,
            h.size, h.side_start, h.main_start)


cdef class Reader:
    cdef mp3_reader state
    cdef mp3_block block

    def __cinit__(self, bint avx2, bint eager=False):
        global has_tables
        if not has_tables:  # under the GIL, so only one thread builds them
            mp3_init_tables(&tables)
            has_tables = True
        mp3_init_reader(&self.state, &tables, avx2)
        self.state.sync.eager = eager

    @property
    def waited(self):
        return self.state.sync.waited

    @property
    def intact(self):
        return self.state.intact

    def set_depth(self, int depth, int limit):
        if not (0 <= depth <= REPACKED and limit >= 1):
            raise ValueError("no such depth or limit")
        global has_waveforms
        if depth == LOW_BANDS:
            if not has_waveforms:
                mp3_init_waveforms(&waveforms)
                has_waveforms = True
            mp3_prepare_low_bands(&self.state, &waveforms, &envelope_model)
        mp3_set_depth(&self.state, <mp3_depth>depth, limit)

    def read(self, const uint8_t[::1] data, bint final, uint8_t[::1] out, int max_frames):
        if out.shape[0] < MIN_BLOCK_BYTES:
            raise ValueError("no room for a frame's records")
        cdef bs_input chunk = bs_input(&data[0], data.shape[0], 0, final)
        cdef int status
        self.block.bytes, self.block.capacity, self.block.size = &out[0], out.shape[0], 0
        self.block.frames, self.block.max_frames = 0, max_frames
        with nogil:
            status = mp3_read(&self.state, &chunk, &self.block)
        return status, chunk.position, self.block.frames, self.block.size

    def take_junk(self):
        junk = self.state.sync.junk, self.state.sync.junk_nonzero
        self.state.sync.junk, self.state.sync.junk_nonzero = 0, False
        return junk

    @property
    def lost_frames(self):
        return self.state.lost_frames

    @lost_frames.setter
    def lost_frames(self, int64_t frames):
        self.state.lost_frames = frames

    def peek_header(self, const uint8_t[::1] data):
        cdef mp3_header header
        found = mp3_peek_header(&self.state.sync, &data[0], data.shape[0], &header)
        return header_fields(&header) if found else None

    def drop_reservoir(self):
        self.state.reservoir.size = 0

    def next_header(self):
        return header_fields(&self.state.sync.header)

    def block_header(self):
        return header_fields(&self.block.format)

    def counts(self):
        return (self.state.frames, self.state.frame_bytes, self.state.damaged_frames,
                self.state.cut_frames, self.state.variable_bitrate)
