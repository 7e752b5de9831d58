#include "apps/station/health/meter.h"

#include "util/utc.h"

struct meter meter_start(void)
{
    struct timespec cpu;
    clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &cpu);
    return (struct meter){.time_s = monotonic_now(),
                          .cpu_s = (double)cpu.tv_sec + (double)cpu.tv_nsec * 1e-9};
}

static double ratio(double part, double whole)
{
    return whole > 0 ? part / whole : NAN;
}

void meter_read(struct meter *meter, struct status *status)
{
    struct meter now = meter_start();
    now.samples = status->samples;
    now.clipped_samples = status->clipped_samples;
    status->cpu_load = ratio(now.cpu_s - meter->cpu_s, now.time_s - meter->time_s);
    status->clipped_fraction = ratio((double)(now.clipped_samples - meter->clipped_samples),
                                     (double)(now.samples - meter->samples));
    *meter = now;
}
