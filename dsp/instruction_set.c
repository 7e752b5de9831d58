#include "dsp/instruction_set.h"

#if defined(__aarch64__) || defined(__arm__)
#include <sys/auxv.h>
#endif

bool has_vector_instructions(void)
{
#if defined(__x86_64__)
    return __builtin_cpu_supports("avx2");
#elif defined(__aarch64__)
    return (getauxval(AT_HWCAP) & HWCAP_ASIMD) != 0;
#elif defined(__arm__)
    return (getauxval(AT_HWCAP) & HWCAP_ARM_NEON) != 0;
#else
    return false;
#endif
}
