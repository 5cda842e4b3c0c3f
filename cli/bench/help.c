#include "help.h"

#include <stdio.h>
#include <string.h>

#include "preloaded.h"
#include "targets.h"

void help_print_usage(void)
{
    fputs("Usage: weft bench WORKLOAD [OPTION]...\n"
          "       weft bench [WORKLOAD] --list\n"
          "Measures a workload on several engines in alternation, and checks every run.\n\n"
          "  --on TARGET        cpu (the default), opencl, cuda, gpu-sim, dpu-sim or upmem;\n"
          "                     or a name from `weft devices`, such as opencl:1\n"
          "  --engine A,B       the engines to compare (default: all but none). On a device,\n"
          "                     NAME:KEY=VALUE is an engine with a setting of its own\n"
          "  --engine all       compare every engine that can run, and rank them\n"
          "  --threads 1,2      the numbers of threads (default: 1, and one for each processor;\n"
          "                     on a device, as many as suit it). On dpu-sim, tasklets\n"
          "  --input FILE       read the workload's data from a file; - is standard input\n"
          "  --seed N           for the data, the operations and a simulator (default: 1)\n"
          "  --set KEY=VALUE    change a setting of the workload, the device or the engines;\n"
          "                     repeat it, or separate several by commas\n"
          "  --baseline ENGINE  what ratios are to (default: mutex; weft for stock; on a\n"
          "                     device, the first engine)\n"
          "  --format FORMAT    table, csv or json (default: table)\n"
          "  --plot FILE.svg    also draw a chart, with gnuplot\n"
          "  --svg FILE         draw the mesh before and after; - is standard output\n"
          "  --programs FOLDER  where upmem finds WORKLOAD-ENGINE.dpu (default: .)\n"
          "  --list             show the workloads, their engines and settings, and the targets\n"
          "  -h, --help         show this text\n\n"
          "Examples: weft bench bank --threads 1,2,16 --set audits=5 --plot bank.svg\n"
          "          weft bench bank --on opencl --engine csmv,csmv:placement=ts --set audits=90\n",
          stdout);
}

static void print_settings(const bench_setting *setting)
{
    for (; setting->key; setting++) {
        char assignment[64];
        char name[BENCH_NAME_SIZE];
        if (setting->kind == BENCH_NAMED)
            snprintf(assignment, sizeof assignment, "%s=%s", setting->key,
                     bench_setting_name(setting, name));
        else
            snprintf(assignment, sizeof assignment, "%s=%.15g", setting->key, setting->value);
        printf("  %-17s %s\n", assignment, setting->meaning);
    }
}

static void print_workload(const bench_workload *workload)
{
    printf("%s: %s\n  %-17s", workload->name, workload->summary, "engines");
    for (const bench_kernel *const *kernel = workload->kernels; *kernel; kernel++) {
        printf(" %s", (*kernel)->engine);
        if (*kernel == preloaded_kernel(workload))
            printf(" %s", PRELOADED_ENGINE);
    }
    putchar('\n');
    print_settings(workload->settings);
    putchar('\n');
}

static void print_host_workloads(const char *only)
{
    for (const bench_workload *const *workload = bench_workloads; *workload; workload++) {
        if (!only || strcmp(only, (*workload)->name) == 0)
            print_workload(*workload);
    }
    puts("Settings of every workload on cpu:");
    print_settings(bench_common_settings);
    putchar('\n');
}

static void print_portable_workloads(const char *only)
{
    for (const portable_workload *const *workload = portable_workloads; *workload; workload++) {
        if (only && strcmp(only, (*workload)->name) != 0)
            continue;
        printf("%s, on devices: %s\n", (*workload)->name, (*workload)->summary);
        print_settings((*workload)->settings);
        putchar('\n');
    }
    puts("Settings of every workload on devices:");
    print_settings(portable_common_settings);
    putchar('\n');
}

static void print_library_setting(const weft_gpu_setting *setting)
{
    char assignment[64];
    if (setting->words)
        snprintf(assignment, sizeof assignment, "%s=%s", setting->name,
                 setting->words[setting->initial]);
    else if (strcmp(setting->name, "reads") == 0 || strcmp(setting->name, "writes") == 0)
        snprintf(assignment, sizeof assignment, "%s=(as needed)", setting->name);
    else
        snprintf(assignment, sizeof assignment, "%s=%u", setting->name, setting->initial);
    printf("  %-19s %s", assignment, setting->summary);
    for (uint32_t value = 0; setting->words && value <= setting->highest; value++)
        printf("%s%s", value == 0 ? ": " : ", ", setting->words[value]);
    putchar('\n');
}

/* A null engine stands for the device. */
static void print_library_settings(const char *kind, const char *engine)
{
    const weft_gpu_setting *setting;
    for (size_t index = 0; (setting = weft_gpu_setting_at(kind, engine, index)); index++) {
        if (strcmp(setting->name, "seed") != 0) /* --seed gives it */
            print_library_setting(setting);
    }
}

static void print_device(const bench_target *target)
{
    printf("The device %s: %s\n", target->name, target->summary);
    print_library_settings(target->name, NULL);
    const char *engine;
    for (size_t index = 0; (engine = weft_gpu_engine_at(target->name, index)); index++) {
        printf("\nIts engine %s:\n", engine);
        print_library_settings(target->name, engine);
    }
    if (strcmp(target->name, "dpu-sim") == 0)
        puts("\n`weft bench` starts from logs=mram and locks=mram, and --threads sets tasklets.");
}

static void print_target(const bench_target *target)
{
    printf("  %-17s %s", target->name, target->summary);
    const char *engine;
    for (size_t index = 0; (engine = weft_gpu_engine_at(target->name, index)); index++)
        printf("%s%s", index == 0 ? "; the device's engines: " : ", ", engine);
    putchar('\n');
}

void help_print_list(const bench_options *options)
{
    const char *only = options->job.name;
    const bench_target *target = options->target;
    const bool of_device = options->portable || (options->names_target && target->run_portable);
    if (!options->portable && (only || target->run))
        print_host_workloads(only);
    if (!only || portable_find(only))
        print_portable_workloads(only);
    if (of_device && (!only || portable_find(only))) {
        print_device(target);
    } else if (!only) {
        puts("Targets, whose settings `--list --on TARGET` shows:");
        for (target = bench_targets; target->name; target++)
            print_target(target);
    }
}
