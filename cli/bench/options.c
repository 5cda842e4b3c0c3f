#include "options.h"

#include <stdlib.h>
#include <string.h>

#include "command.h"
#include "table.h"

enum {
    OPTION_ON = OPTION_FIRST,
    OPTION_ENGINE,
    OPTION_THREADS,
    OPTION_INPUT,
    OPTION_SEED,
    OPTION_SET,
    OPTION_BASELINE,
    OPTION_FORMAT,
    OPTION_PLOT,
    OPTION_SVG,
    OPTION_PROGRAMS,
    OPTION_LIST
};

static const struct option known_options[] = {
    {"on", required_argument, NULL, OPTION_ON},
    {"engine", required_argument, NULL, OPTION_ENGINE},
    {"threads", required_argument, NULL, OPTION_THREADS},
    {"input", required_argument, NULL, OPTION_INPUT},
    {"seed", required_argument, NULL, OPTION_SEED},
    {"set", required_argument, NULL, OPTION_SET},
    {"baseline", required_argument, NULL, OPTION_BASELINE},
    {"format", required_argument, NULL, OPTION_FORMAT},
    {"plot", required_argument, NULL, OPTION_PLOT},
    {"svg", required_argument, NULL, OPTION_SVG},
    {"programs", required_argument, NULL, OPTION_PROGRAMS},
    {"list", no_argument, NULL, OPTION_LIST},
    {"help", no_argument, NULL, OPTION_HELP},
    {0},
};

static int add_engine(bench_options *options, const char *name)
{
    options->ranks |= strcmp(name, "all") == 0;
    if (options->ranks)
        return strcmp(name, "all") == 0 && options->engine_count == 0
                   ? STATUS_DONE
                   : command_usage_error("--engine all takes no other engine beside it");
    for (size_t index = 0; index < options->engine_count; index++) {
        if (strcmp(options->engines[index], name) == 0)
            return command_usage_error("--engine names '%s' twice", name);
    }
    if (options->engine_count == MOST_LIST_ITEMS)
        return command_usage_error("--engine takes at most %d names", MOST_LIST_ITEMS);
    options->engines[options->engine_count++] = name;
    return STATUS_DONE;
}

static int add_threads(bench_options *options, const char *text)
{
    uint64_t threads = 0;
    if (!command_parse_unsigned("--threads", text, 1, MOST_DEVICE_THREADS, &threads))
        return STATUS_BAD_USAGE;
    for (size_t index = 0; index < options->thread_count; index++) {
        if (options->threads[index] == threads)
            return command_usage_error("--threads names %s twice", text);
    }
    if (options->thread_count == MOST_LIST_ITEMS)
        return command_usage_error("--threads takes at most %d numbers", MOST_LIST_ITEMS);
    options->threads[options->thread_count++] = (unsigned)threads;
    return STATUS_DONE;
}

static int pass_setting_on(bench_options *options, const char *assignment)
{
    if (options->passed_count == MOST_PASSED_SETTINGS)
        return command_usage_error("--set takes at most %d settings of devices and engines",
                                   MOST_PASSED_SETTINGS);
    options->passed[options->passed_count++] = assignment;
    return STATUS_DONE;
}

static int add_setting(bench_options *options, const char *assignment)
{
    const char *workload = options->job.name;
    const char *equals = strchr(assignment, '=');
    if (!equals)
        return command_usage_error("--set takes KEY=VALUE, not '%s'", assignment);
    char key[64];
    snprintf(key, sizeof key, "%.*s", (int)(equals - assignment), assignment);
    /* The simulators have a setting of this name, which would leave the data's seed as it was. */
    if (strcmp(key, "seed") == 0)
        return command_usage_error("the seed is not a setting: use --seed %s", equals + 1);
    bench_setting *setting = bench_settings_find(&options->job.settings, key);
    if (!setting && options->portable)
        return pass_setting_on(options, assignment);
    if (!setting)
        return command_fail(
            STATUS_BAD_USAGE,
            "%s has no setting '%s'; `weft bench %s --list` shows those that it has", workload, key,
            workload);
    options->job.settings.given[setting - options->job.settings.entries] = true;
    if (bench_setting_parse(setting, equals + 1))
        return STATUS_DONE;
    if (setting->kind == BENCH_NAMED)
        return command_fail(STATUS_BAD_USAGE, "%s must be one of%s, not '%s'", key,
                            strchr(setting->meaning, ':') + 1, equals + 1);
    return command_fail(STATUS_BAD_USAGE, "%s must be a %snumber from %.15g to %.15g, not '%s'",
                        key, setting->kind == BENCH_WHOLE ? "whole " : "", setting->least,
                        setting->most, equals + 1);
}

static int add_each(bench_options *options, char *list, int (*add)(bench_options *, const char *))
{
    int status = STATUS_DONE;
    while (list && status == STATUS_DONE)
        status = add(options, strsep(&list, ","));
    return status;
}

static int take_option(bench_options *options, int option, char *value)
{
    switch (option) {
    case OPTION_ON:
        options->target = target_find(value);
        options->device = value;
        options->names_target = true;
        return options->target ? STATUS_DONE : command_usage_error("unknown target '%s'", value);
    case OPTION_ENGINE:
        return add_each(options, value, add_engine);
    case OPTION_THREADS:
        return add_each(options, value, add_threads);
    case OPTION_INPUT:
        options->job.input = value;
        return STATUS_DONE;
    case OPTION_SEED:
        return command_parse_unsigned("--seed", value, 0, INT64_MAX, &options->job.seed)
                   ? STATUS_DONE
                   : STATUS_BAD_USAGE;
    case OPTION_BASELINE:
        options->baseline = value;
        return STATUS_DONE;
    case OPTION_FORMAT:
        options->print = format_parse(value, table_print);
        return options->print ? STATUS_DONE : STATUS_BAD_USAGE;
    case OPTION_PLOT:
        options->plot = value;
        return STATUS_DONE;
    case OPTION_SVG:
        options->svg = value;
        return STATUS_DONE;
    case OPTION_PROGRAMS:
        options->programs = value;
        return STATUS_DONE;
    case OPTION_LIST:
        options->action = ACTION_LIST;
        return STATUS_DONE;
    case OPTION_HELP:
        options->action = ACTION_HELP;
        return STATUS_DONE;
    default:
        return STATUS_BAD_USAGE;
    }
}

static int take_host_workload(bench_options *options, const bench_workload *workload)
{
    for (size_t index = 0; index < options->thread_count; index++) {
        if (options->threads[index] > BENCH_MOST_THREADS)
            return command_usage_error("--threads is at most %d for %s on cpu", BENCH_MOST_THREADS,
                                       workload->name);
    }
    bench_job_start(&options->job, workload);
    return STATUS_DONE;
}

static bool names_dpu_engine(const bench_options *options)
{
    const char *engine;
    for (size_t index = 0; (engine = weft_gpu_engine_at("dpu-sim", index)); index++) {
        for (size_t place = 0; place < options->engine_count; place++) {
            const char *label = options->engines[place];
            if (strcspn(label, ":") == strlen(engine) &&
                strncmp(label, engine, strlen(engine)) == 0)
                return true;
        }
    }
    return false;
}

/* Where both sorts of workload have the name, `cpu` means the host's, and `cpu:0` or an engine of
 * the DPUs the portable one. */
static int take_workload(bench_options *options, const char *name)
{
    const bench_workload *host = bench_find_workload(name);
    const portable_workload *portable = portable_find(name);
    if (!host && !portable)
        return command_usage_error("unknown workload '%s'; --list shows them", name);
    const bench_target *target = options->target;
    const bool on_device = target->run_portable && (!target->run || strchr(options->device, ':'));
    if (on_device && !portable)
        return command_usage_error("%s runs only on cpu, not on the device %s", name,
                                   options->device);
    const bool is_portable = on_device || !host || (portable && names_dpu_engine(options));
    if (options->job.input && !(is_portable ? portable->reads_input : host->reads_input))
        return command_usage_error("%s reads no --input", name);
    if (options->svg && !(is_portable && portable->draw))
        return command_usage_error("%s has nothing for --svg to draw; --plot draws speeds", name);
    if (options->programs && strcmp(target->name, "upmem") != 0)
        return command_usage_error("--programs goes with --on upmem");
    if (options->thread_count > 0 && strcmp(target->name, "upmem") == 0)
        return command_usage_error(
            "upmem takes no --threads: a program's build fixes its tasklets");
    if (!is_portable)
        return take_host_workload(options, host);
    options->portable = portable;
    portable_job_start(&options->job, portable, target->name);
    return STATUS_DONE;
}

static int take_operands(bench_options *options, int count, char **operands)
{
    if (count == 0)
        return options->action == ACTION_LIST
                   ? STATUS_DONE
                   : command_usage_error("name a workload; --list shows them");
    if (count > 1)
        return command_usage_error("one workload at a time: unexpected '%s'", operands[1]);
    return take_workload(options, operands[0]);
}

int options_parse(bench_options *options, int argc, char **argv)
{
    *options = (bench_options){
        .job.seed = 1, .target = target_find("cpu"), .device = "cpu", .print = table_print};

    /* Settings wait for the workload, which may come last. */
    char **assignments = bench_allocate((size_t)argc, sizeof(char *));
    size_t assignment_count = 0;
    int status = STATUS_DONE;
    while (status == STATUS_DONE && options->action != ACTION_HELP) {
        int option = command_next_option(argc, argv, known_options);
        if (option == OPTION_END) {
            status = take_operands(options, argc - optind, argv + optind);
            break;
        }
        if (option == OPTION_SET)
            assignments[assignment_count++] = optarg;
        else
            status = take_option(options, option, optarg);
    }
    for (size_t index = 0; index < assignment_count && options->job.name && !status; index++)
        status = add_each(options, assignments[index], add_setting);
    free(assignments);
    if (!status && options->portable && !portable_apply_size(&options->job, options->portable))
        return command_usage_error("%s has no size=paper; --list shows its own settings",
                                   options->job.name);
    return status;
}
