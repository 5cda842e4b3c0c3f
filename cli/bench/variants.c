#include "variants.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "command.h"
#include "portable/measure.h"
#include "support/numbers.h"

enum {
    LANES = 32,
    MOST_WARPS = 32,
    USUAL_LOCKS = 4096, /* in a DPU's table */
    MOST_LOCKS = 1 << 20
};

/* These go into rows and the plot's script as they are. */
static const char word_letters[] = "abcdefghijklmnopqrstuvwxyz"
                                   "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_.";

/* The length of the KEY=VALUE that the text starts with, or 0. */
static size_t assignment_length(const char *text)
{
    const size_t key = strspn(text, word_letters);
    const size_t value = key > 0 && text[key] == '=' ? strspn(text + key + 1, word_letters) : 0;
    return value > 0 ? key + 1 + value : 0;
}

/* `key` ends at an equals sign, if it has one. A null engine stands for the device. */
static bool has_setting(const char *kind, const char *engine, const char *key)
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
    return options->portable->has_locks || !has_setting(options->target->name, engine, "declared");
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
    return !is_random || !is_only_simulated(engine) || has_setting("gpu-sim", engine, "declared");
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
        bool known = has_setting(kind, NULL, assignment);
        for (size_t engine = 0; engine < options->engine_count; engine++)
            known |= has_setting(kind, variants[engine].engine, assignment);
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

static void set_value(json_t *settings, const char *key, json_t *value)
{
    if (json_object_set_new(settings, key, value) != 0)
        bench_out_of_memory();
}

static void assign(json_t *settings, const char *assignment)
{
    char *key = strndup(assignment, assignment_length(assignment));
    if (!key)
        bench_out_of_memory();
    char *value = strchr(key, '=');
    *value++ = '\0';
    const size_t digits = strspn(value, "0123456789");
    const bool is_number = value[digits] == '\0' && digits <= 18;
    set_value(settings, key,
              is_number ? json_integer(strtoll(value, NULL, 10)) : json_string(value));
    free(key);
}

/* What belongs to the device goes to no engine. */
static void assign_passed(json_t *settings, const bench_options *options, const char *engine)
{
    const char *kind = options->target->name;
    for (size_t index = 0; index < options->passed_count; index++) {
        const char *assignment = options->passed[index];
        if (has_setting(kind, engine, assignment) &&
            !(engine && has_setting(kind, NULL, assignment)))
            assign(settings, assignment);
    }
}

bool device_counts_threads(const bench_options *options)
{
    return strcmp(options->target->name, "cpu") == 0;
}

json_t *device_settings(const bench_options *options, unsigned threads)
{
    json_t *settings = json_object();
    if (has_setting(options->target->name, NULL, "seed"))
        set_value(settings, "seed", json_integer((uint32_t)options->job.seed));
    assign_passed(settings, options, NULL);
    if (threads > 0 && device_counts_threads(options))
        set_value(settings, "threads", json_integer(threads));
    return settings;
}

/* Does nothing if the engine has no such setting, or the user chose its value. */
static void suggest(json_t *settings, const char *kind, const char *engine, const char *key,
                    json_int_t value)
{
    if (has_setting(kind, engine, key) && !json_object_get(settings, key))
        set_value(settings, key, json_integer(value));
}

static json_int_t divide_up(json_int_t count, json_int_t part)
{
    return part > 0 ? (count + part - 1) / part : count;
}

/* A group for each core, until the groups are full. In OpenCL a group is one warp. */
static void suggest_threads(json_t *settings, const weft_gpu_info *device, const char *engine,
                            unsigned threads)
{
    const json_int_t warps = divide_up(threads, LANES);
    const json_int_t groups = json_integer_value(json_object_get(settings, "groups"));
    const json_int_t most = strcmp(device->kind, "opencl") == 0 ? 1 : MOST_WARPS;
    const json_int_t even = divide_up(warps, groups > 0 ? groups : device->cores);
    suggest(settings, device->kind, engine, "warps", even < most ? even : most);
    suggest(settings, device->kind, engine, "groups",
            divide_up(warps, json_integer_value(json_object_get(settings, "warps"))));
}

/* Not every workload's logs fit WRAM, so all start from the paper's baseline. */
static void suggest_mram(json_t *settings, const char *key)
{
    if (!json_object_get(settings, key))
        set_value(settings, key, json_string("mram"));
}

/* MRAM has room for a lock for each cell, which rules out false conflicts. */
static void suggest_table(json_t *settings, const char *engine, size_t cells)
{
    const char *place = json_string_value(json_object_get(settings, "locks"));
    size_t locks = USUAL_LOCKS;
    while (locks < cells && locks < MOST_LOCKS)
        locks *= 2;
    if (place && strcasecmp(place, "mram") == 0 && locks > USUAL_LOCKS)
        suggest(settings, "dpu-sim", engine, "table", (json_int_t)locks);
}

json_t *variant_settings(const variant *self, const bench_options *options,
                         const weft_gpu_info *device, const portable_data *data, unsigned threads)
{
    json_t *settings = json_object();
    assign_passed(settings, options, self->engine);
    for (const char *colon = self->label; (colon = strchr(colon, ':')); colon++)
        assign(settings, colon + 1);
    suggest(settings, device->kind, self->engine, "reads",
            portable_logged_loads(data, self->engine));
    suggest(settings, device->kind, self->engine, "writes", data->stores);
    suggest(settings, device->kind, self->engine, "declared", data->locks);
    if (strcmp(device->kind, "dpu-sim") == 0) {
        suggest_mram(settings, "logs");
        suggest_mram(settings, "locks");
        suggest_table(settings, self->engine, data->cell_count);
    }
    if (threads > 0)
        suggest(settings, device->kind, self->engine, "tasklets", threads);
    if (data->scratch > 0)
        suggest(settings, device->kind, self->engine, "scratch", data->scratch);
    if (threads > 0)
        suggest_threads(settings, device, self->engine, threads);
    return settings;
}

char *settings_text(json_t *settings)
{
    char *text = NULL;
    size_t size = 0;
    FILE *stream = open_memstream(&text, &size);
    if (stream)
        format_print_settings(stream, settings);
    if (!stream || fclose(stream) != 0)
        bench_out_of_memory();
    return text;
}
