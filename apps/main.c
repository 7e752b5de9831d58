#include "apps/commands.h"
#include "apps/replay.h"
#include "util/error.h"

#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

static const struct {
    const char *name;
    int (*run)(int argc, char **argv);
    const char *summary;
} commands[] = {
    {"listen", command_listen, "receive from a radio, a sound card or another program"},
    {"replay", command_replay, "run the receiver over IQ captures or a receiver's audio"},
    {"view", command_view, "serve the page with no radio, from logs or a state folder"},
    {"hub", command_hub, "make one picture and one alert of many stations"},
    {"locate", command_locate, "estimate where beacons are from how they were received"},
    {"report", command_report, "turn logs into the report of an incident, or of a station's month"},
    {"check", command_check, "measure a beacon against the standard, as a tester does"},
    {"decode", command_decode, "explain messages and hex IDs"},
    {"encode", command_encode, "make a message or a hex ID from its fields"},
    {"synth", command_synth, "write synthetic bursts to a capture file"},
    {"score", command_score, "hold what was decoded against what a capture is known to contain"},
    {"sweep", command_sweep, "measure a sensitivity curve, of rx406 or of any other decoder"},
    {"devices", command_devices, "list dongles, and say what stops one from being used"},
    {"benchmark", command_benchmark, "say whether this machine keeps up, and at which effort"},
};
enum { COMMAND_COUNT = sizeof commands / sizeof commands[0] };

static void print_usage(FILE *stream)
{
    fputs("Usage: rx406 COMMAND [OPTION...]\n"
          "Receives and decodes Cospas-Sarsat 406 MHz distress beacons.\n\n",
          stream);
    for (size_t i = 0; i < COMMAND_COUNT; i++) {
        fprintf(stream, "  %-11s%s\n", commands[i].name, commands[i].summary);
    }
    fputs("\n'rx406 COMMAND --help' lists a command's options.\n", stream);
}

/* A log that was opened later would take a closed stream's number, and get what is written there.
 * The stand-in cannot be written to, so the stream still shows as closed. */
static void reserve_standard_streams(void)
{
    int descriptor = 0;
    while ((descriptor = open("/dev/null", O_RDONLY)) >= 0 && descriptor <= STDERR_FILENO) {
    }
    if (descriptor >= 0) {
        close(descriptor);
    }
}

int main(int argc, char **argv)
{
    reserve_standard_streams();

    /* A closed pipe or a file at its size limit is an error to report, not a reason to die. */
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    signal(SIGCHLD, SIG_DFL); /* if it were ignored, the status of a command would be lost */

    if (argc < 2) {
        print_usage(stderr);
        return EXIT_USAGE;
    }
    const char *name = argv[1];
    if (strcmp(name, "--help") == 0 || strcmp(name, "-h") == 0 || strcmp(name, "help") == 0) {
        print_usage(stdout);
        return EXIT_OK;
    }
    if (strcmp(name, "--version") == 0) {
        puts("rx406 " RX406_VERSION);
        return EXIT_OK;
    }
    for (size_t i = 0; i < COMMAND_COUNT; i++) {
        if (strcmp(name, commands[i].name) == 0) {
            return commands[i].run(argc - 1, argv + 1);
        }
    }
    notice("unknown command '%s'; 'rx406 --help' lists the commands", name);
    return EXIT_USAGE;
}
