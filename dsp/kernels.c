#include "dsp/kernels.h"

#ifdef KERNELS_NEON
#include <sys/auxv.h>
#ifdef __aarch64__
#define NEON_CAPABILITY HWCAP_ASIMD
#else
#define NEON_CAPABILITY HWCAP_ARM_NEON
#endif
#endif

const struct kernels *kernels_select(void)
{
#ifdef KERNELS_AVX2
    if (__builtin_cpu_supports("avx2")) {
        return &kernels_avx2;
    }
#endif
#ifdef KERNELS_NEON
    if ((getauxval(AT_HWCAP) & NEON_CAPABILITY) != 0) {
        return &kernels_neon;
    }
#endif
    return &kernels_portable;
}
