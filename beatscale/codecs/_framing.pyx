"""What a reader can say of its input. See csrc/codecs/framing.h."""

cdef extern from "codecs/framing.h":
    cpdef enum:
        NEED_BYTES "BS_NEED_BYTES"
        LOCKED "BS_LOCKED"
        TAG "BS_TAG"
        BLOCK_FULL "BS_BLOCK_FULL"
