#include "variant_settings.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "portable/measure.h"

enum {
    MOST_WARPS = 32,
    USUAL_LOCKS = 4096, /* in a DPU's table */
    MOST_LOCKS = 1 << 20
};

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
        if (library_has_setting(kind, engine, assignment) &&
            !(engine && library_has_setting(kind, NULL, assignment)))
            assign(settings, assignment);
    }
}

json_t *device_settings(const bench_options *options, unsigned threads)
{
    json_t *settings = json_object();
    if (library_has_setting(options->target->name, NULL, "seed"))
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
    if (library_has_setting(kind, engine, key) && !json_object_get(settings, key))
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
