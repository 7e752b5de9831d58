/* The stations of bench_hub.py, each with a connection of its own.
 *
 *     bench_load PORT STATIONS SECONDS < RECORDS
 *
 * Each line of RECORDS is what follows the time and the offset in a frame record. The first
 * STATIONS are beacons that send every 5 s, each to 50 stations. So each station has ten receptions
 * a second. The rest are new distresses, of which one begins each second, and it prints when. */
#include "util/thread.h"
#include "util/utc.h"

#include <mosquitto.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    MOST_STATIONS = 1000,
    MOST_RECORDS = 3000,
    RECORD_BYTES = 4096,
    HEARERS = 50,
    STEPS_PER_S = 100,
    PERIOD_S = 5
};

static struct mosquitto *clients[MOST_STATIONS];
static char records[MOST_RECORDS][RECORD_BYTES];
static unsigned long published;
static unsigned long acknowledged;

static void on_publish(struct mosquitto *client, void *context, int id)
{
    (void)client, (void)context, (void)id;
    acknowledged++;
}

static void publish(long station, const char *type, const char *label, double utc_s,
                    const char *rest)
{
    char topic[64];
    char time[UTC_TEXT_SIZE];
    char text[RECORD_BYTES + 256];
    utc_format(utc_s, time);
    snprintf(topic, sizeof topic, "rx406/station-%03ld/%s", station, label);
    const int length =
        snprintf(text, sizeof text,
                 "{\"type\":\"%s\",\"format_version\":1,\"time\":\"%s\",\"offset_s\":%.3f,%s", type,
                 time, utc_s, rest);
    published += mosquitto_publish(clients[station], NULL, topic, length, text, 1, false) ==
                 MOSQ_ERR_SUCCESS;
}

static void read_answers(long stations, double until_s)
{
    struct pollfd sockets[MOST_STATIONS];
    do {
        for (long i = 0; i < stations; i++) {
            sockets[i] = (struct pollfd){
                .fd = mosquitto_socket(clients[i]),
                .events = mosquitto_want_write(clients[i]) ? POLLIN | POLLOUT : POLLIN};
        }
        sleep_for(until_s - monotonic_now());
        poll(sockets, (nfds_t)stations, 0);
        for (long i = 0; i < stations; i++) {
            if (sockets[i].revents != 0) {
                mosquitto_loop_read(clients[i], 1);
                mosquitto_loop_write(clients[i], 1);
            }
        }
    } while (monotonic_now() < until_s);
}

int main(int argc, char **argv)
{
    const long stations = argc == 4 ? strtol(argv[2], NULL, 10) : 0;
    if (stations < HEARERS || stations > MOST_STATIONS) {
        return EXIT_FAILURE;
    }
    long count = 0;
    while (count < MOST_RECORDS && fgets(records[count], RECORD_BYTES, stdin) != NULL) {
        count++;
    }
    mosquitto_lib_init();
    for (long i = 0; i < stations; i++) {
        clients[i] = mosquitto_new(NULL, true, NULL);
        mosquitto_publish_callback_set(clients[i], on_publish);
        if (mosquitto_connect(clients[i], "127.0.0.1", (int)strtol(argv[1], NULL, 10), 600) !=
            MOSQ_ERR_SUCCESS) {
            return EXIT_FAILURE;
        }
    }
    read_answers(stations, monotonic_now() + 1);
    const double start_s = monotonic_now();
    const long steps = STEPS_PER_S * strtol(argv[3], NULL, 10);
    long bursts = 0;
    long healths = 0;
    unsigned long receptions = 0;
    for (long step = 0; step < steps; step++) {
        const double burst_s = utc_now() - 1;
        for (; bursts * PERIOD_S * STEPS_PER_S <= step * stations; bursts++) {
            for (long i = 0; i < HEARERS; i++, receptions++) {
                publish((bursts % stations * 7 + i) % stations, "frame", "reception", burst_s,
                        records[bursts % stations]);
            }
        }
        for (; healths * 30 * STEPS_PER_S <= step * stations; healths++) {
            publish(healths % stations, "status", "health", utc_now(), "\"receiving\":true}");
        }
        const long distress = stations + step / STEPS_PER_S;
        if (step % STEPS_PER_S == STEPS_PER_S / 2 && distress < count) {
            printf("distress %ld %.6f\n", distress, utc_now());
            publish(distress % stations, "frame", "reception", burst_s, records[distress]);
            receptions++;
        }
        read_answers(stations, start_s + (double)(step + 1) / STEPS_PER_S);
    }
    const double elapsed_s = monotonic_now() - start_s;
    while (acknowledged < published && monotonic_now() < start_s + elapsed_s + 10) {
        read_answers(stations, monotonic_now() + 0.01);
    }
    printf("receptions %lu %.3f\n", receptions, elapsed_s);
    return acknowledged == published ? EXIT_SUCCESS : EXIT_FAILURE;
}
