/* Stands in for `weft report` in a build without Jansson. */
#include "command.h"

int command_report(int argc, char **argv)
{
    (void)argc;
    (void)argv;
    return command_fail(STATUS_UNAVAILABLE, "left out of this build, since Jansson was not found");
}
