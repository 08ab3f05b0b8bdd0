"""What the C headers define for everybody: the frame grid, and the processor's features."""

cdef extern from "core/grid.h":
    cpdef enum:
        GRID_SAMPLE_RATE "BS_GRID_SAMPLE_RATE"
        FRAME_SAMPLES "BS_FRAME_SAMPLES"
        GROUP "BS_GROUP"


cdef extern from "simd/compiler.h":
    bint bs_cpu_has_avx2()


def has_avx2():
    return bs_cpu_has_avx2()
