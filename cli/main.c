/* The `weft` command. */
#include "command.h"
#include "program.h"

static const program_command commands[] = {
    {"route", command_route, "route a circuit board or a maze in parallel"},
    {"bench", command_bench, "measure a workload on Weft and on other engines"},
    {"devices", command_devices, "list the GPUs and other devices that can run transactions"},
    {"check", command_check, "decide whether a history of transactions is opaque"},
    {"report", command_report, "show where a profiled program lost its time"},
    {0},
};

static const program weft = {
    .name = "weft",
    .usage = "Usage: weft COMMAND [OPTION]...\n"
             "Workloads and tools for Weft, transactional memory for C.\n",
    .commands = commands,
};

int main(int argc, char **argv)
{
    return program_run(&weft, argc, argv, true);
}
