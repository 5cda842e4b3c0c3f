#include "program.h"

#include "command.h"

#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <weft.h>

static void print_help(const program *self, FILE *stream)
{
    (void)fprintf(stream, "%s\n", self->usage);
    for (const program_command *command = self->commands; command->name; command++)
        (void)fprintf(stream, "  %-11s%s\n", command->name, command->summary);
    (void)fputs("\n"
                "  --help     show this text; after a command, show its options\n"
                "  --version  show the version\n\n"
                "Exit status: 0 done, 1 a check failed, 2 bad usage or input,\n"
                "3 the target is not available here.\n",
                stream);
}

static bool asks_for_help(const char *word)
{
    return strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0 || strcmp(word, "help") == 0;
}

static int answer_without_command(const program *self, const char *word)
{
    if (!word) {
        print_help(self, stderr);
        return STATUS_BAD_USAGE;
    }
    if (asks_for_help(word))
        print_help(self, stdout);
    else if (strcmp(word, "--version") == 0)
        printf("%s %d.%d.%d\n", self->name, WEFT_VERSION_MAJOR, WEFT_VERSION_MINOR,
               WEFT_VERSION_PATCH);
    else
        return command_usage_error("unknown %s '%s'", word[0] == '-' ? "option" : "command", word);
    return STATUS_DONE;
}

/* argv[0] is the command, or null. */
static int dispatch(const program *self, int argc, char **argv, bool answers)
{
    if (argc > 1 && asks_for_help(argv[0]) && !asks_for_help(argv[1]))
        return dispatch(self, 2, (char *[]){argv[1], "--help", NULL}, answers);
    for (const program_command *command = self->commands; argc > 0 && command->name; command++) {
        if (strcmp(argv[0], command->name) == 0) {
            command_set_name(self->name, command->name);
            return command->run(argc, argv);
        }
    }
    return answers ? answer_without_command(self, argv[0]) : STATUS_DONE;
}

int program_run(const program *self, int argc, char **argv, bool answers)
{
    /* A file over the size limit is then a write error, which is reported and cleaned up. */
    (void)signal(SIGXFSZ, SIG_IGN);
    command_set_name(self->name, NULL);
    return command_finish(dispatch(self, argc - 1, argv + 1, answers));
}
