"""The C reader: chunks of MP3 bytes in, rows out. See csrc/reader.h."""

from libc.stdint cimport int64_t, uint8_t, uint16_t


cdef extern from "reader.h" nogil:
    const uint16_t mp3_sample_rates[9]
    enum: MP3_MIN_ROWS_BYTES, MP3_LINES, MP3_REPACKED
    ctypedef int mp3_depth

    ctypedef struct mp3_tables:
        pass

    ctypedef struct mp3_header:
        int layer, rate_index, bitrate, mode, channels, samples, side_start, main_start, size

    ctypedef struct mp3_sync:
        mp3_header header
        bint eager, junk_nonzero
        int waited
        int64_t junk

    ctypedef struct mp3_input:
        const uint8_t *data
        size_t size, position
        bint final

    ctypedef struct mp3_rows:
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
    void mp3_set_depth(mp3_reader *reader, mp3_depth depth, int lines)
    int mp3_read(mp3_reader *reader, mp3_input *input, mp3_rows *rows)


cdef mp3_tables tables
mp3_init_tables(&tables)


cdef tuple header_fields(const mp3_header *h):
    return (h.layer, mp3_sample_rates[h.rate_index], h.channels, h.mode, h.bitrate, h.samples,
            h.size, h.side_start, h.main_start)


cdef class Reader:
    cdef mp3_reader state
    cdef mp3_rows rows

    def __cinit__(self, bint avx2, bint eager=False):
        mp3_init_reader(&self.state, &tables, avx2)
        self.state.sync.eager = eager

    @property
    def waited(self):
        return self.state.sync.waited

    @property
    def intact(self):
        return self.state.intact

    def set_depth(self, int depth, int lines):
        if not (0 <= depth <= MP3_REPACKED and 1 <= lines <= MP3_LINES):
            raise ValueError("no such depth or number of lines")
        mp3_set_depth(&self.state, <mp3_depth>depth, lines)

    def read(self, const uint8_t[::1] data, bint final, uint8_t[::1] out, int max_frames):
        if out.shape[0] < MP3_MIN_ROWS_BYTES:
            raise ValueError("no room for a frame's rows")
        cdef mp3_input chunk = mp3_input(&data[0], data.shape[0], 0, final)
        cdef int status
        self.rows.bytes, self.rows.capacity, self.rows.size = &out[0], out.shape[0], 0
        self.rows.frames, self.rows.max_frames = 0, max_frames
        with nogil:
            status = mp3_read(&self.state, &chunk, &self.rows)
        return status, chunk.position, self.rows.frames, self.rows.size

    def take_junk(self):
        junk = self.state.sync.junk, self.state.sync.junk_nonzero
        self.state.sync.junk, self.state.sync.junk_nonzero = 0, False
        return junk

    def insert_lost(self, int64_t frames):
        self.state.lost_frames = frames

    def drop_reservoir(self):
        self.state.reservoir.size = 0

    def next_header(self):
        return header_fields(&self.state.sync.header)

    def rows_header(self):
        return header_fields(&self.rows.format)

    def counts(self):
        return (self.state.frames, self.state.frame_bytes, self.state.damaged_frames,
                self.state.cut_frames, self.state.variable_bitrate)
