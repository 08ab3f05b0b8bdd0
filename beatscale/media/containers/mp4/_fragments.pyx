"""The walk through an MP4 file's fragments, of which an hour may have tens of thousands.

It is compiled because each fragment takes seven boxes. Every field is read through `_number`, which
gives zero for a field that lies outside its box or the file. See ISO/IEC 14496-12, section 8.8.
"""

from cpython cimport array
from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.string cimport memchr

import array

cdef enum:
    WINDOW_BYTES = 1 << 14  # read at once: many small fragments, or the index of a large one
    HEAD_BYTES = 8
    VERSION_BYTES = 4

cdef enum:  # the names of boxes, as numbers
    MOOF = 0x6D6F6F66
    MFHD = 0x6D666864
    TRAF = 0x74726166
    TFHD = 0x74666864
    TFDT = 0x74666474
    TRUN = 0x7472756E
    MFHD_BYTES = 16

cdef enum:  # the flags of a track fragment's header; all but the last say that a field is there
    BASE = 1
    DESCRIPTION = 2
    USUAL_TICKS = 8
    USUAL_SIZE = 0x10
    BASE_IS_FRAGMENT = 0x20000

cdef enum:  # the flags of a run; the last four say that its table has such a column
    OFFSET = 1
    FIRST_FLAGS = 4
    TICKS = 0x100
    SIZE = 0x200
    PACKET_FLAGS = 0x400
    TIME_OFFSET = 0x800

cpdef enum:
    NO_STAMP = -1

cdef int64_t FARTHEST = <int64_t>1 << 60  # fields are held to this, so that no sum overflows


cdef struct Box:
    int64_t name, head, start, end


cdef struct Part:  # what the runs of one track fragment share
    int64_t track, base, stamp, usual_ticks, usual_size


cdef inline int64_t _bytes_if(int64_t flags, int64_t flag) noexcept:
    return 4 if flags & flag else 0


cdef bint _is_plain_name(int64_t name) noexcept:
    """Whether it is a small letter followed by small letters, digits or spaces."""
    cdef int place, byte
    for place in range(4):
        byte = name >> 8 * place & 0xFF
        if not (c'a' <= byte <= c'z' or (place < 3 and (c'0' <= byte <= c'9' or byte == c' '))):
            return False
    return True


cdef inline int _append(array.array values, int64_t value) except -1:
    cdef Py_ssize_t count = len(values)
    array.resize_smart(values, count + 1)
    values.data.as_longlongs[count] = value
    return 0


cdef class Walk:
    """One pass. All tracks are read, since one's data may follow another's."""

    cdef readonly array.array offsets, sizes, ends, stamps, ticks, broken_bytes
    cdef readonly list broken
    cdef readonly int64_t boxes, packets
    cdef object _read
    cdef dict _usual
    cdef const unsigned char[::1] _window
    cdef int64_t _window_start, _window_end, _size, _base, _track
    cdef int64_t _most_boxes, _most_packets, _most_runs, _most_broken
    cdef int64_t _data_end  # of the latest run
    cdef int64_t _passed_over  # broken bytes since the track's latest run

    def __init__(self, source, base, track, usual, *, boxes, packets, runs, broken):
        self._read, self._size, self._base = source.read, source.size, base
        self._track, self._usual = track, usual
        self._most_boxes, self._most_packets = boxes, packets
        self._most_runs, self._most_broken = runs, broken
        self.offsets, self.sizes, self.ends = array.array("q"), array.array("q"), array.array("q")
        self.stamps, self.ticks = array.array("q"), array.array("q")
        self.broken_bytes, self.broken = array.array("q"), []

    def run(self, int64_t offset):
        cdef Box box, index
        cdef bint pending = False  # an index is believed once a sound box is seen to follow it
        cdef int64_t broken, following
        while offset < self._size and not self._is_done():
            self.boxes += 1
            if (
                self._box_at(offset, self._size, &box)
                and box.end <= self._size
                and _is_plain_name(box.name)
            ):
                if pending:
                    self._read_index(&index)
                offset, index, pending = box.end, box, box.name == MOOF
                continue
            broken = index.head if pending else offset
            following = self._next_fragment(broken + HEAD_BYTES)
            if following == self._size:
                break
            self.broken.append((broken, following))
            self._passed_over += following - broken
            offset, pending = following, False
        if pending:
            self._read_index(&index)

    cdef bint _is_done(self) noexcept:
        return (
            self.boxes > self._most_boxes
            or self.packets > self._most_packets
            or len(self.ends) >= self._most_runs
            or len(self.broken) > self._most_broken
        )

    cdef int64_t _number(self, int64_t offset, int width, int64_t end) except -1:
        """The unsigned field of `width` bytes at `offset`, in a box that ends at `end`."""
        cdef uint64_t value = 0
        cdef int64_t place
        if offset + width > end:
            return 0
        if offset < self._window_start or offset + width > self._window_end:
            self._window = self._read(offset, WINDOW_BYTES)
            self._window_start, self._window_end = offset, offset + self._window.shape[0]
            if offset + width > self._window_end:  # the file has shrunk
                self._size = min(self._size, self._window_end)
                return 0
        for place in range(offset - self._window_start, offset - self._window_start + width):
            value = value << 8 | self._window[place]
        return <int64_t>min(value, <uint64_t>FARTHEST)

    cdef bint _box_at(self, int64_t offset, int64_t end, Box *box) except -1:
        """Whether a box is at `offset`. It gets the size that it states; `end` is its parent's."""
        cdef int64_t size = self._number(offset, 4, end) or end - offset
        box.name = self._number(offset + 4, 4, end)
        box.head, box.start = offset, offset + HEAD_BYTES
        if size == 1:
            size = self._number(box.start, 8, end)
            box.start += 8
        box.end = offset + size
        return box.start <= min(box.end, end)

    cdef bint _next_child(self, const Box *parent, Box *child) except -1:
        """Move on to the box after `child`, and cut that box to fit its parent."""
        if self._is_done() or not self._box_at(child.end, parent.end, child):
            return False
        child.end = min(child.end, parent.end)
        return True

    cdef int64_t _next_fragment(self, int64_t offset) except -1:
        """Where the next index starts, or else the file's size."""
        cdef int64_t name = offset + 4
        cdef const unsigned char *here
        cdef const unsigned char *found
        while name < self._size:
            if (
                self._number(name, 4, self._size) == MOOF
                and self._number(name + 4, 4, self._size) == MFHD_BYTES
                and self._number(name + 8, 4, self._size) == MFHD
            ):
                return name - 4
            name += 1
            if self._window_start <= name < self._window_end:  # skip to the name's first letter
                here = &self._window[name - self._window_start]
                found = <const unsigned char *>memchr(here, c'm', <size_t>(self._window_end - name))
                name = name + (found - here) if found else self._window_end
        return self._size

    cdef int _read_index(self, const Box *index) except -1:
        cdef Box child
        self._data_end = index.head
        child.end = index.start
        while self._next_child(index, &child):
            self.boxes += 1
            if child.name == TRAF:
                self._read_part(index, &child)
        return 0

    cdef int _read_part(self, const Box *index, const Box *parent) except -1:
        """Read a track fragment. Its header and its timestamp may stand after its runs."""
        cdef Box child, header = Box(0, 0, 0, 0)
        cdef Part part
        cdef int width
        part.stamp, child.end = NO_STAMP, parent.start
        while self._next_child(parent, &child):
            self.boxes += 1
            if child.name == TFHD:
                header = child
            elif child.name == TFDT:
                width = 8 if self._number(child.start, 1, child.end) else 4
                part.stamp = self._number(child.start + VERSION_BYTES, width, child.end)
        self._read_header(index, &header, &part)
        child.end = parent.start
        while self._next_child(parent, &child):
            if child.name == TRUN:
                self._read_run(&child, &part)
        return 0

    cdef int _read_header(self, const Box *index, const Box *box, Part *part) except -1:
        cdef int64_t flags = self._number(box.start + 1, 3, box.end)
        cdef int64_t field = box.start + VERSION_BYTES + 4
        part.track = self._number(box.start + VERSION_BYTES, 4, box.end)
        part.usual_ticks, part.usual_size = self._usual.get(part.track, (0, 0))
        if flags & BASE:
            self._data_end = self._base + self._number(field, 8, box.end)
            field += 8
        elif flags & BASE_IS_FRAGMENT:
            self._data_end = index.head
        part.base = self._data_end
        field += _bytes_if(flags, DESCRIPTION)
        if flags & USUAL_TICKS:
            part.usual_ticks = self._number(field, 4, box.end)
            field += 4
        if flags & USUAL_SIZE:
            part.usual_size = self._number(field, 4, box.end)
        return 0

    cdef int _read_run(self, const Box *box, Part *part) except -1:
        cdef int64_t flags = self._number(box.start + 1, 3, box.end)
        cdef int64_t count = self._number(box.start + VERSION_BYTES, 4, box.end)
        cdef int64_t row = box.start + VERSION_BYTES + 4
        cdef int64_t start = self._data_end, size = part.usual_size, ticks = 0, _packet
        cdef int64_t size_column = _bytes_if(flags, TICKS)
        cdef int64_t row_bytes = size_column + _bytes_if(flags, SIZE)
        cdef bint wanted = part.track == self._track
        row_bytes += _bytes_if(flags, PACKET_FLAGS) + _bytes_if(flags, TIME_OFFSET)
        if flags & OFFSET:
            start = part.base + <int32_t>self._number(row, 4, box.end)
        start = min(start, FARTHEST)
        row += _bytes_if(flags, OFFSET) + _bytes_if(flags, FIRST_FLAGS)

        # A count is believed as far as bytes back it.
        if row_bytes:
            count = min(count, max(box.end - row, 0) // row_bytes, self._most_packets + 1)
        if not flags & SIZE:
            count = min(count, max(self._size - start, 0) // size) if size else 0
            if not wanted:
                start, count = start + count * size, 0
        self.packets += count * wanted
        if self.packets > self._most_packets:
            return 0

        for _packet in range(count):
            ticks += self._number(row, 4, box.end) if flags & TICKS else part.usual_ticks
            if flags & SIZE:
                size = self._number(row + size_column, 4, box.end)
            if wanted:
                _append(self.offsets, start)
                _append(self.sizes, size)
            start, row = start + size, row + row_bytes
        self._data_end = start
        if wanted and count:
            _append(self.ends, self.packets)
            _append(self.stamps, part.stamp)
            _append(self.ticks, ticks)
            _append(self.broken_bytes, self._passed_over)
            part.stamp, self._passed_over = NO_STAMP, 0
        return 0
