#include "dsp/kernels.h"

#ifdef KERNELS_NEON
#include <sys/auxv.h>
#endif

const struct kernels *kernels_select(void)
{
#ifdef KERNELS_AVX2
    if (__builtin_cpu_supports("avx2")) {
        return &kernels_avx2;
    }
#endif
#ifdef KERNELS_NEON
    if ((getauxval(AT_HWCAP) & HWCAP_ASIMD) != 0) {
        return &kernels_neon;
    }
#endif
    return &kernels_portable;
}
