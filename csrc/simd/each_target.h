/* Compiles the file that BS_KERNEL names once for each instruction set. vector.h shows its use. */
#include "vector.h"

#define BS_V(name) name##_128
#define BS_VECTOR BS_INLINE
#include BS_KERNEL
#undef BS_V
#undef BS_VECTOR

#if BS_HAS_AVX2
#define BS_V(name) name##_avx2
#define BS_VECTOR BS_INLINE BS_AVX2
#include BS_KERNEL
#undef BS_V
#undef BS_VECTOR
#endif

#undef BS_KERNEL
