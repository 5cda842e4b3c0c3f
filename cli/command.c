#include "command.h"

#include "support/numbers.h"
#include "support/output_file.h"

#include <errno.h>
#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

static char full_name[32] = "weft";
static bool progress_shown;

void command_set_name(const char *program, const char *command)
{
    (void)snprintf(full_name, sizeof full_name, "%s%s%s", program, command ? " " : "",
                   command ? command : "");
}

__attribute__((format(printf, 1, 0))) static void report(const char *format, va_list arguments)
{
    command_progress_clear();
    (void)fprintf(stderr, "%s: ", full_name);
    (void)vfprintf(stderr, format, arguments);
    (void)fputc('\n', stderr);
}

static int point_to_help(void)
{
    (void)fprintf(stderr, "Try '%s --help'.\n", full_name);
    return STATUS_BAD_USAGE;
}

int command_fail(int status, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    report(format, arguments);
    va_end(arguments);
    return status;
}

int command_usage_error(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    report(format, arguments);
    va_end(arguments);
    return point_to_help();
}

int command_input_error(const char *message)
{
    command_progress_clear();
    (void)fprintf(stderr, "%s\n", message);
    return STATUS_BAD_USAGE;
}

int command_output_status(const char *path, int error)
{
    return error ? command_fail(STATUS_BAD_USAGE, "cannot write %s: %s", path, strerror(error))
                 : STATUS_DONE;
}

int command_check_output(const char *option, const char *path, const char *input)
{
    if (!path)
        return STATUS_DONE;
    /* The shell may have opened that very file as standard input. */
    if (input && output_replaces(path, strcmp(input, "-") == 0 ? "/dev/stdin" : input))
        return command_usage_error("%s %s would replace the input", option, path);
    return command_output_status(path, output_probe(path));
}

int command_check_apart(const char *option, const char *path, const char *other_option,
                        const char *other_path)
{
    if (path && other_path &&
        (output_replaces(path, other_path) ||
         (output_is_standard(path) && output_is_standard(other_path))))
        return command_usage_error("%s and %s name the same file", option, other_option);
    return STATUS_DONE;
}

int command_finish(int status)
{
    command_progress_clear();
    errno = 0;
    if (fflush(stdout) != 0 || ferror(stdout))
        return command_fail(status ? status : STATUS_BAD_USAGE, "standard output: %s",
                            strerror(errno ? errno : EIO));
    return status;
}

void command_progress(const char *format, ...)
{
    if (!isatty(STDERR_FILENO))
        return;
    command_progress_clear();
    va_list arguments;
    va_start(arguments, format);
    (void)vfprintf(stderr, format, arguments);
    va_end(arguments);
    progress_shown = true;
}

void command_progress_clear(void)
{
    if (progress_shown)
        (void)fputs("\r\033[K", stderr);
    progress_shown = false;
}

int command_next_option(int argc, char **argv, const struct option *options)
{
    return command_next_option_or_letter(argc, argv, options, "h");
}

static bool operands_are_sound(int argc, char **argv)
{
    for (int index = optind; index < argc; index++) {
        if (*argv[index] == '\0')
            return !command_usage_error("an argument is empty");
    }
    return true;
}

/* getopt_long() takes any abbreviation, which an option of a later release could make ambiguous.
 * Where a value was forgotten, it takes the next option for it. `known` is null for a letter. */
static bool option_is_sound(char **argv, const struct option *known)
{
    const bool value_is_apart = optarg == argv[optind - 1];
    const char *word = argv[optind - 1 - value_is_apart];
    const int length = (int)strcspn(word, "=");
    if (known && (size_t)length != strlen("--") + strlen(known->name))
        return !command_usage_error("unknown option '%.*s'; did you mean --%s?", length, word,
                                    known->name);
    if (optarg && (*optarg == '\0' || (value_is_apart && strncmp(optarg, "--", 2) == 0)))
        return !command_usage_error("%.*s needs a value", length, word);
    return true;
}

int command_next_option_or_letter(int argc, char **argv, const struct option *options,
                                  const char *letters)
{
    char *name = argv[0];
    argv[0] = full_name; /* getopt_long() starts its messages with it */
    optarg = NULL;
    int index = -1;
    const int option = getopt_long(argc, argv, letters, options, &index);
    argv[0] = name;
    if (option == OPTION_BAD) {
        point_to_help();
        return OPTION_BAD;
    }
    const bool is_sound = option == OPTION_END
                              ? operands_are_sound(argc, argv)
                              : option_is_sound(argv, index < 0 ? NULL : &options[index]);
    return is_sound ? option : OPTION_BAD;
}

const char *command_input_operand(int argc, char **argv, const char *kind)
{
    if (optind + 1 == argc)
        return argv[optind];
    if (optind == argc)
        command_usage_error("name a %s, or '-' for standard input", kind);
    else
        command_usage_error("one %s at a time: '%s' is a second", kind, argv[optind + 1]);
    return NULL;
}

bool command_parse_unsigned(const char *option, const char *text, uint64_t least, uint64_t most,
                            uint64_t *value)
{
    uint64_t number;
    if (number_parse_unsigned(text, &number) && number >= least && number <= most) {
        *value = number;
        return true;
    }
    command_usage_error("%s takes a whole number from %" PRIu64 " to %" PRIu64 ", not '%s'", option,
                        least, most, text);
    return false;
}

bool command_parse_real(const char *option, const char *text, double least, double most,
                        double *value)
{
    double number;
    if (number_parse_real(text, &number) && number >= least && number <= most) {
        *value = number;
        return true;
    }
    command_usage_error("%s takes a number from %g to %g, not '%s'", option, least, most, text);
    return false;
}
