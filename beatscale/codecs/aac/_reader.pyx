# csrc: codecs/aac/*.c
"""The C reader: AAC frames in, records out. See csrc/codecs/aac/reader.h."""

from libc.stdint cimport int64_t, uint8_t


cdef extern from "codecs/aac/config.h" nogil:
    ctypedef struct aac_config:
        int object_type, rate_index, hertz, replication
        bint short_frames

    bint aac_parse_config(const uint8_t *data, size_t size, aac_config *config)


cdef extern from "codecs/aac/reader.h" nogil:
    ctypedef int aac_depth

    cpdef enum:
        FRAMES "AAC_FRAMES"
        PACKETS "AAC_PACKETS"
        MDCT "AAC_MDCT"
        ENERGIES "AAC_ENERGIES"
        LOW_BANDS "AAC_LOW_BANDS"
        SIGNAL_SAMPLES "AAC_SIGNAL_SAMPLES"
        LINES "AAC_LINES"
        LINE_CHANNELS "AAC_LINE_CHANNELS"
        LOW_COMPLEXITY "AAC_LOW_COMPLEXITY"
        HEADER_BYTES "AAC_HEADER_BYTES"
        MAX_FRAME_BYTES "AAC_MAX_FRAME_BYTES"
        MIN_BLOCK_BYTES "AAC_MIN_BLOCK_BYTES"

    enum:
        AAC_RATES

    ctypedef struct aac_rate:
        int hertz

    const aac_rate *aac_rates

    ctypedef struct aac_tables:
        pass

    ctypedef struct aac_header:
        int object_type, rate_index, size

    int aac_payload_start(const aac_header *header)

    ctypedef struct aac_sync:
        aac_header header
        bint eager, junk_nonzero
        int waited
        int64_t junk

    ctypedef struct bs_input:
        const uint8_t *data
        size_t size, position
        bint final

    ctypedef struct aac_block:
        uint8_t *bytes
        size_t capacity, size
        int frames, max_frames
        aac_header format

    ctypedef struct aac_layout:
        int granules, merged

    ctypedef struct aac_envelope_model:
        pass

    const aac_envelope_model aac_fitted_envelope

    ctypedef struct aac_low_reader:
        const aac_envelope_model *model

    ctypedef struct aac_reader:
        aac_low_reader low
        aac_layout layout
        aac_sync sync
        int64_t lost_frames, frames, frame_bytes, damaged_frames, cut_frames, replicated_frames
        bint intact
        float usual_bytes
        int last_bytes

    void aac_init_tables(aac_tables *tables)
    void aac_init_reader(aac_reader *reader, const aac_tables *tables, bint avx2)
    void aac_set_depth(aac_reader *reader, aac_depth depth, int top_hertz)
    int aac_read_adts(aac_reader *reader, bs_input *input, aac_block *block)
    void aac_read_packets(aac_reader *reader, int rate_index, const uint8_t *data, size_t size,
                          const int64_t *starts, const int64_t *sizes, aac_block *block)
    size_t aac_measure_block(aac_reader *reader, int rate_index, const uint8_t *data, size_t size)


cdef aac_tables tables
cdef aac_envelope_model envelope_model = aac_fitted_envelope
cdef bint has_tables = False


def envelope_weights():
    return <uint8_t[:sizeof(envelope_model)]><uint8_t *>&envelope_model


cdef tuple header_fields(const aac_header *h):
    return h.object_type, h.rate_index, aac_rates[h.rate_index].hertz, aac_payload_start(h), h.size


def parse_config(const uint8_t[::1] data):
    cdef aac_config c
    if not (data.shape[0] and aac_parse_config(&data[0], data.shape[0], &c)):
        return None
    replication = None if c.replication < 0 else bool(c.replication)
    return c.object_type, c.rate_index, c.hertz, c.short_frames, replication


cdef class Reader:
    cdef aac_reader state
    cdef aac_block block

    def __cinit__(self, bint avx2, bint eager=False):
        global has_tables
        if not has_tables:  # under the GIL, so only one thread builds them
            aac_init_tables(&tables)
            has_tables = True
        aac_init_reader(&self.state, &tables, avx2)
        self.state.low.model = &envelope_model
        self.state.sync.eager = eager

    def set_depth(self, int depth, int top_hertz=1):
        if not (0 <= depth <= LOW_BANDS and top_hertz >= 1):
            raise ValueError("no such depth or frequency")
        aac_set_depth(&self.state, <aac_depth>depth, top_hertz)

    cdef void open_block(self, uint8_t[::1] out, int max_frames) except *:
        if out.shape[0] < MIN_BLOCK_BYTES:
            raise ValueError("no room for a frame's records")
        self.block.bytes, self.block.capacity, self.block.size = &out[0], out.shape[0], 0
        self.block.frames, self.block.max_frames = 0, max_frames

    def read(self, const uint8_t[::1] data, bint final, uint8_t[::1] out, int max_frames):
        cdef bs_input chunk = bs_input(&data[0], data.shape[0], 0, final)
        cdef int status
        self.open_block(out, max_frames)
        with nogil:
            status = aac_read_adts(&self.state, &chunk, &self.block)
        return status, chunk.position, self.block.frames, self.block.size

    def read_packets(self, int rate_index, const uint8_t[::1] data, const int64_t[::1] starts,
                     const int64_t[::1] sizes, uint8_t[::1] out):
        if not (0 <= rate_index < AAC_RATES and starts.shape[0] == sizes.shape[0]):
            raise ValueError("no such sample rate, or not a size for each start")
        self.open_block(out, sizes.shape[0])
        with nogil:
            aac_read_packets(&self.state, rate_index, &data[0], data.shape[0], &starts[0],
                             &sizes[0], &self.block)
        return self.block.frames, self.block.size

    def measure_block(self, int rate_index, const uint8_t[::1] data):
        if not 0 <= rate_index < AAC_RATES:
            raise ValueError("no such sample rate")
        return data.shape[0] and aac_measure_block(&self.state, rate_index, &data[0], data.shape[0])

    def take_junk(self):
        junk = self.state.sync.junk, self.state.sync.junk_nonzero
        self.state.sync.junk, self.state.sync.junk_nonzero = 0, False
        return junk

    @property
    def waited(self):
        return self.state.sync.waited

    @property
    def lost_frames(self):
        return self.state.lost_frames

    @lost_frames.setter
    def lost_frames(self, int64_t frames):
        self.state.lost_frames = frames

    def next_header(self):
        return header_fields(&self.state.sync.header)

    def block_header(self):
        return header_fields(&self.block.format)

    def layout(self):
        return self.state.layout.granules, self.state.layout.merged

    def latest(self):
        return self.state.intact, self.state.last_bytes, self.state.usual_bytes

    def counts(self):
        return (self.state.frames, self.state.frame_bytes, self.state.damaged_frames,
                self.state.cut_frames, self.state.replicated_frames)
