/* A program that is made of commands, as `weft` and `weft-powerlist` are. */
#ifndef CLI_PROGRAM_H
#define CLI_PROGRAM_H

#include <stdbool.h>

typedef struct program_command {
    const char *name;
    int (*run)(int argc, char **argv); /* with its own name as argv[0]; returns an exit status */
    const char *summary;
} program_command;

typedef struct program {
    const char *name;
    const char *usage;               /* the start of its --help */
    const program_command *commands; /* ends with a null name */
} program;

/* Runs the command that the arguments name, flushes standard output, and returns the status to exit
 * with. If they name none, only a process that `answers` prints the help, version or error. */
int program_run(const program *self, int argc, char **argv, bool answers);

#endif
