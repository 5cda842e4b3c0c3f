/* `weft bench`: measures a workload on a target, then prints and plots the rows. */
#include <limits.h>
#include <signal.h>
#include <string.h>
#include <strings.h>

#include "command.h"
#include "help.h"
#include "options.h"
#include "plot.h"
#include "preloaded.h"
#include "ranking.h"
#include "support/output_file.h"

/* A mesh is several files, which differ in their endings. */
static int check_output(const char *option, const char *path, const char *input)
{
    static const char *const endings[] = {"ele", "ELE", "poly", "POLY"};
    const char *dot = input ? strrchr(input, '.') : NULL;
    const bool is_mesh = dot && strcasecmp(dot, ".node") == 0;
    int status = command_check_output(option, path, input);
    for (size_t index = 0; is_mesh && !status && index < sizeof endings / sizeof *endings;
         index++) {
        char other[PATH_MAX];
        snprintf(other, sizeof other, "%.*s.%s", (int)(dot - input), input, endings[index]);
        status = command_check_output(option, path, other);
    }
    return status;
}

static int check_outputs(const bench_options *options)
{
    int status = command_check_apart("--svg", options->svg, "--plot", options->plot);
    if (status == STATUS_DONE)
        status = check_output("--svg", options->svg, options->job.input);
    if (status == STATUS_DONE)
        status = check_output("--plot", options->plot, options->job.input);
    return status == STATUS_DONE && options->plot ? plot_probe(options->plot) : status;
}

static int run(bench_options *options)
{
    target_run *measure = options->portable ? options->target->run_portable : options->target->run;
    /* If the caller left this ignored, how a measurement or gnuplot ended would be lost. */
    signal(SIGCHLD, SIG_DFL);
    int status = check_outputs(options);
    if (status != STATUS_DONE)
        return status;

    FILE *report = options->svg && output_is_standard(options->svg) ? stderr : stdout;
    json_t *rows = json_array();
    status = measure(options, rows);
    if (options->ranks)
        ranking_add(rows);
    if (json_array_size(rows) > 0 && (status == STATUS_DONE || status == STATUS_CHECK_FAILED))
        options->print(report, rows);
    if (status == STATUS_DONE && options->plot)
        status = plot_write(options->plot, rows);
    json_decref(rows);
    return status;
}

int command_bench(int argc, char **argv)
{
    if (argc == 2 && strcmp(argv[1], PRELOADED_ARGUMENT) == 0)
        return preloaded_serve();
    bench_options options;
    int status = options_parse(&options, argc, argv);
    if (status != STATUS_DONE)
        return status;
    if (options.action == ACTION_RUN)
        return run(&options);
    if (options.action == ACTION_LIST)
        help_print_list(&options);
    else
        help_print_usage();
    return STATUS_DONE;
}
