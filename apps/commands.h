/* The commands. Each gets its own name as argv[0], and returns an exit status. `replay` is in
 * replay.h. */
#pragma once

int command_listen(int argc, char **argv);
int command_view(int argc, char **argv);
int command_hub(int argc, char **argv);
int command_locate(int argc, char **argv);
int command_report(int argc, char **argv);
int command_check(int argc, char **argv);
int command_decode(int argc, char **argv);
int command_encode(int argc, char **argv);
int command_synth(int argc, char **argv);
int command_score(int argc, char **argv);
int command_sweep(int argc, char **argv);
int command_devices(int argc, char **argv);
int command_benchmark(int argc, char **argv);
