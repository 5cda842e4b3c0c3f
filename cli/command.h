/* What the commands of `weft` and `weft-powerlist` share: exit statuses, messages, options and the
 * checks of output files. */
#ifndef CLI_COMMAND_H
#define CLI_COMMAND_H

#include <getopt.h>
#include <stdbool.h>
#include <stdint.h>

enum {
    STATUS_DONE = 0,
    STATUS_CHECK_FAILED = 1,
    STATUS_BAD_USAGE = 2,  /* or bad input, or output that cannot be written */
    STATUS_UNAVAILABLE = 3 /* the target or engine is not available here */
};

/* The commands of `weft`. Each gets its own name as argv[0], and returns an exit status. */
int command_route(int argc, char **argv);
int command_bench(int argc, char **argv);
int command_devices(int argc, char **argv);
int command_check(int argc, char **argv);
int command_report(int argc, char **argv);

/* Names the running command in messages. It is null until one has been chosen. */
void command_set_name(const char *program, const char *command);

/* Prints "weft COMMAND: message" on standard error, and returns `status`. */
int command_fail(int status, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* The same with a pointer to --help. Returns STATUS_BAD_USAGE. */
int command_usage_error(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* Prints a reader's "file:line: cause" as it is, for editors to follow. Returns STATUS_BAD_USAGE.
 */
int command_input_error(const char *message);

/* Reports the errno value of a failure to write a file, unless it is 0. Returns an exit status. */
int command_output_status(const char *path, int error);

/* These two come before the work, so that a slip costs neither a long run nor a file. Each returns
 * an exit status, having reported any fault, and has nothing to check for a null path. */
int command_check_output(const char *option, const char *path, const char *input);
int command_check_apart(const char *option, const char *path, const char *other_option,
                        const char *other_path);

/* Flushes standard output, reports a failure to write it, and returns the status to exit with. */
int command_finish(int status);

/* Replaces the line of progress on standard error, if that is a terminal. */
void command_progress(const char *format, ...) __attribute__((format(printf, 1, 2)));
void command_progress_clear(void);

enum {
    OPTION_END = -1,
    OPTION_BAD = '?', /* already reported */
    OPTION_HELP = 'h',
    OPTION_FIRST = 256 /* a command numbers its own options from here */
};

/* getopt_long(), with -h as the one short option and with messages in the command's name. The value
 * is in optarg; after OPTION_END the operands start at argv[optind]. Neither is ever empty. */
int command_next_option(int argc, char **argv, const struct option *options);

/* The same with other short options, which are written as for getopt() and include h. */
int command_next_option_or_letter(int argc, char **argv, const struct option *options,
                                  const char *letters);

/* The only operand, which is a file of this kind. Null, having reported why, if there is not one.
 */
const char *command_input_operand(int argc, char **argv, const char *kind);

/* Each parses the value of an option such as "--threads", or reports why not and returns false. */
bool command_parse_unsigned(const char *option, const char *text, uint64_t least, uint64_t most,
                            uint64_t *value);
bool command_parse_real(const char *option, const char *text, double least, double most,
                        double *value);

#endif
