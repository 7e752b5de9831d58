/* Prints the beacons in cu8 samples from standard input:
 *     rtl_sdr -f 406.3M -s 1024000 - | ./alerts 1024000 406.3e6 */
#include <rx406.h>

#include <stdio.h>
#include <stdlib.h>

static void print_alert(const struct rx406_frame *frame, void *context)
{
    (void)context;
    char *text = rx406_message_format(rx406_frame_message(frame), RX406_VIEW_SUMMARY);
    if (text != NULL) {
        printf("At %.3f s, %.1f dB-Hz: %s\n", rx406_frame_offset_s(frame),
               rx406_frame_cn0_dbhz(frame), text);
        fflush(stdout);
        free(text);
    }
}

int main(int argc, char **argv)
{
    if (argc != 3) {
        fputs("Usage: alerts RATE_HZ CENTER_HZ < SAMPLES\n", stderr);
        return 2;
    }
    const char *error = NULL;
    struct rx406_receiver *receiver =
        rx406_receiver_create(RX406_CU8, strtod(argv[1], NULL), strtod(argv[2], NULL),
                              RX406_BAND_HZ, print_alert, NULL, &error);
    if (receiver == NULL) {
        fprintf(stderr, "alerts: %s\n", error);
        return 1;
    }
    uint8_t pairs[4096][2];
    size_t count = 0;
    while ((count = fread(pairs, sizeof pairs[0], 4096, stdin)) > 0) {
        rx406_receiver_execute(receiver, pairs, count);
    }
    rx406_receiver_flush(receiver);
    rx406_receiver_destroy(receiver);
    return ferror(stdin) ? 1 : 0;
}
