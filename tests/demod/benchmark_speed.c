/* The receiver's own CPU time and memory on a dongle's stream, as JSON. Making the signal does not
 * count. */
#include "tests/demod/reception.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { DURATION_S = 60 };

static void add_traffic(struct reception *reception, bool crowded)
{
    for (unsigned i = 0; !crowded && i < DURATION_S / 10; i++) {
        reception_add(reception, i % 2 == 0 ? SYNTH_SGB : SYNTH_FGB_LONG, 45, 5 + 10.0 * i);
    }
    for (unsigned i = 0; crowded && i < DURATION_S / 2; i++) {
        for (unsigned j = 0; j < 7; j++) {
            struct synth_burst *burst = reception_add(reception, j < 2 ? SYNTH_SGB : SYNTH_FGB_LONG,
                                                      42, 2.0 * i + 0.07 * j);
            burst->frequency_hz = j < 2 ? burst->frequency_hz : 406.01e6 + 9e3 * j;
        }
    }
}

/* getrusage() would count the peak of the parent that started this process. */
static double peak_memory_mb(void)
{
    static const char key[] = "VmHWM:";
    FILE *status = fopen("/proc/self/status", "r");
    if (status == NULL) {
        perror("/proc/self/status");
        exit(1);
    }
    double peak_kb = 0;
    char line[256];
    while (fgets(line, sizeof line, status) != NULL) {
        if (strncmp(line, key, strlen(key)) == 0) {
            peak_kb = strtod(line + strlen(key), NULL);
        }
    }
    fclose(status);
    return peak_kb / 1024;
}

int main(int argc, char **argv)
{
    if (argc != 4) {
        fputs("Usage: benchmark_speed RATE_HZ normal|low quiet|crowded\n", stderr);
        return 2;
    }
    struct reception *reception = reception_create(1);
    reception->scene.rate_hz = strtod(argv[1], NULL);
    reception->scene.center_hz += reception->scene.rate_hz / 4;
    reception->effort = strcmp(argv[2], "low") == 0 ? EFFORT_LOW : EFFORT_NORMAL;
    reception->duration_s = DURATION_S;
    add_traffic(reception, strcmp(argv[3], "crowded") == 0);
    reception_run(reception);

    struct score score = {0};
    reception_score(reception, &score);
    printf("{\"signal_s\":%d,\"cpu_s\":%.3f,\"peak_mb\":%.1f,\"sent\":%u,\"whole\":%u}\n",
           DURATION_S, reception->cpu_s, peak_memory_mb(), score.sent, score.whole);
    free(reception);
    return 0;
}
