/* Stands in for `weft bench` in a build without Jansson. */
#include "command.h"

int command_bench(int argc, char **argv)
{
    (void)argc;
    (void)argv;
    return command_fail(STATUS_UNAVAILABLE, "left out of this build, since Jansson was not found");
}
