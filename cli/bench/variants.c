#include "variants.h"

#include <string.h>
#include <strings.h>

#include "command.h"
#include "support/numbers.h"

/* These go into rows and the plot's script as they are. */
static const char word_letters[] = "abcdefghijklmnopqrstuvwxyz"
                                   "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_.";

size_t assignment_length(const char *text)
{
    const size_t key = strspn(text, word_letters);
    const size_t value = key > 0 && text[key] == '=' ? strspn(text + key + 1, word_letters) : 0;
    return value > 0 ? key + 1 + value : 0;
}

bool library_has_setting(const char *kind, const char *engine, const char *key)
{
    const size_t length = strcspn(key, "=");
    const weft_gpu_setting *setting;
    for (size_t index = 0; (setting = weft_gpu_setting_at(kind, engine, index)); index++) {
        if (strncmp(setting->name, key, length) == 0 && setting->name[length] == '\0')
            return true;
    }
    return false;
}

static bool has_engine(const char *kind, const char *engine)
{
    const char *name;
    for (size_t index = 0; (name = weft_gpu_engine_at(kind, index)); index++) {
        if (strcmp(name, engine) == 0)
            return true;
    }
    return false;
}

static bool suits_workload(const bench_options *options, const char *engine)
{
    return options->portable->has_locks ||
           !library_has_setting(options->target->name, engine, "declared");
}

static bool is_only_simulated(const char *engine)
{
    return has_engine("gpu-sim", engine) && !has_engine("opencl", engine);
}

/* Simulated hardware needs time, which these settings turn off. Locks are no hardware. */
static bool suits_schedule(const bench_options *options, const char *engine)
{
    bool is_random = false;
    for (size_t index = 0; index < options->passed_count; index++)
        is_random |= strcasecmp(options->passed[index], "weak=on") == 0 ||
                     strcasecmp(options->passed[index], "schedule=random") == 0;
    return !is_random || !is_only_simulated(engine) ||
           library_has_setting("gpu-sim", engine, "declared");
}

/* On cpu the DPUs' engines run only when asked for. */
static bool is_wanted(const bench_options *options, const char *engine)
{
    return options->ranks || !device_counts_threads(options) || !has_engine("dpu-sim", engine);
}

static int read_variant(variant *self, const char *label, const bench_options *options)
{
    if (strlen(label) >= VARIANT_SIZE)
        return command_usage_error("an engine and its settings have at most %d characters",
                                   VARIANT_SIZE - 1);
    const char *kind = options->target->name, *rest = label + strcspn(label, ":");
    self->label = label;
    snprintf(self->engine, sizeof self->engine, "%.*s", (int)(rest - label), label);
    if (!has_engine(kind, self->engine) && is_only_simulated(self->engine))
        return command_fail(STATUS_BAD_USAGE,
                            "%s has no engine '%s', which is simulated: use --on gpu-sim",
                            options->device, self->engine);
    if (!has_engine(kind, self->engine))
        return command_fail(STATUS_BAD_USAGE,
                            "%s has no engine '%s'; `weft bench %s --on %s --list` shows those "
                            "that it has",
                            options->device, self->engine, options->job.name, options->device);
    if (!suits_workload(options, self->engine))
        return command_fail(STATUS_BAD_USAGE, "%s takes no locks, so it cannot run on %s",
                            options->job.name, self->engine);
    while (*rest == ':' && assignment_length(rest + 1) > 0)
        rest += 1 + assignment_length(rest + 1);
    return *rest == '\0'
               ? STATUS_DONE
               : command_usage_error("--engine takes NAME or NAME:KEY=VALUE..., not '%s'", label);
}

int variants_choose(bench_options *options, variant *variants)
{
    if (options->engine_count == 0) {
        const char *name;
        for (size_t index = 0; (name = weft_gpu_engine_at(options->target->name, index)); index++) {
            if (suits_workload(options, name) && suits_schedule(options, name) &&
                is_wanted(options, name))
                options->engines[options->engine_count++] = name;
        }
    }
    int status = STATUS_DONE;
    for (size_t index = 0; index < options->engine_count && status == STATUS_DONE; index++)
        status = read_variant(&variants[index], options->engines[index], options);
    return status;
}

int variants_check_syntax(const bench_options *options)
{
    for (size_t index = 0; index < options->passed_count; index++) {
        const char *assignment = options->passed[index];
        if (assignment[assignment_length(assignment)] != '\0')
            return command_usage_error("--set takes KEY=VALUE, not '%s'", assignment);
    }
    return STATUS_DONE;
}

/* The number that --set last gave to this key, or 0. */
static uint64_t passed_number(const bench_options *options, const char *key)
{
    uint64_t number = 0;
    const size_t length = strlen(key);
    for (size_t index = 0; index < options->passed_count; index++) {
        const char *assignment = options->passed[index];
        if (strncmp(assignment, key, length) == 0 && assignment[length] == '=' &&
            !number_parse_unsigned(assignment + length + 1, &number))
            number = 0;
    }
    return number;
}

/* --threads works through these settings, so it cannot hold beside other values for them. */
static int check_threads(const bench_options *options, unsigned threads)
{
    /* On gpu-sim, `threads` is the size of a core. */
    const char *key = device_counts_threads(options) ? "threads" : "tasklets";
    const uint64_t number = passed_number(options, key);
    if (number != 0 && number != threads)
        return command_usage_error("--threads %u contradicts --set %s; give one of them", threads,
                                   key);
    const uint64_t warps = passed_number(options, "groups") * passed_number(options, "warps");
    if (warps != 0 && warps != (threads + LANES - 1) / LANES)
        return command_usage_error(
            "--threads %u contradicts --set groups and warps; give two of the three", threads);
    return STATUS_DONE;
}

int variants_check_settings(const bench_options *options, const variant *variants)
{
    const char *kind = options->target->name;
    for (size_t index = 0; index < options->passed_count; index++) {
        const char *assignment = options->passed[index];
        bool known = library_has_setting(kind, NULL, assignment);
        for (size_t engine = 0; engine < options->engine_count; engine++)
            known |= library_has_setting(kind, variants[engine].engine, assignment);
        if (!known)
            return command_fail(STATUS_BAD_USAGE,
                                "no setting '%.*s' in %s, %s or the engines that run; `weft bench "
                                "%s --on %s --list` shows those that they have",
                                (int)strcspn(assignment, "="), assignment, options->job.name,
                                options->device, options->job.name, options->device);
    }
    int status = STATUS_DONE;
    for (size_t index = 0; index < options->thread_count && status == STATUS_DONE; index++) {
        if (options->threads[index] > 0)
            status = check_threads(options, options->threads[index]);
    }
    return status;
}

bool device_counts_threads(const bench_options *options)
{
    return strcmp(options->target->name, "cpu") == 0;
}
