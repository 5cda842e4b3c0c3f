/* The options of `plan`. */
#include "job.h"
#include "plan.h"

#include <stdlib.h>
#include <string.h>

#include "command.h"

enum {
    OPTION_SIZE = OPTION_FIRST,
    OPTION_PRECISION,
    OPTION_COMPLEX,
    OPTION_RANKS,
    OPTION_ON,
    OPTION_COMPUTE_RATE,
    OPTION_TRANSFER_RATE,
    OPTION_LATENCY,
    OPTION_GPU,
    OPTION_FORMAT
};

static const struct option long_options[] = {
    {"size", required_argument, NULL, OPTION_SIZE},
    {"precision", required_argument, NULL, OPTION_PRECISION},
    {"complex", no_argument, NULL, OPTION_COMPLEX},
    {"ranks", required_argument, NULL, OPTION_RANKS},
    {"on", required_argument, NULL, OPTION_ON},
    {"compute-rate", required_argument, NULL, OPTION_COMPUTE_RATE},
    {"transfer-rate", required_argument, NULL, OPTION_TRANSFER_RATE},
    {"latency", required_argument, NULL, OPTION_LATENCY},
    {"gpu", required_argument, NULL, OPTION_GPU},
    {"format", required_argument, NULL, OPTION_FORMAT},
    {"help", no_argument, NULL, OPTION_HELP},
    {0},
};

void plan_print_help(void)
{
    (void)fputs(
        "Usage: [mpirun -n 2] weft-powerlist plan --size SIZE [OPTION]...\n"
        "Chooses the ranks and the depth of recursion, and predicts the time.\n\n"
        "  --size SIZE            a product, such as 4096x4096x4096, or an FFT, such as 65536\n"
        "  --precision PRECISION  single or double (double)\n"
        "  --complex              multiply complex matrices\n"
        "  --ranks N              the most ranks to consider (4096)\n"
        "  --on TARGET            where to time a leaf: cpu or cuda[:N] (cpu)\n"
        "  --compute-rate RATE    of one rank, in Gflop/s (measured on a leaf)\n"
        "  --transfer-rate RATE   in GB/s (measured between ranks, or else on a memory copy)\n"
        "  --latency TIME         in microseconds (measured between ranks, or else 1)\n"
        "  --gpu GPU              also plan the product's tiles for m2050, m2090, v100, a100 or\n"
        "                         opencl[:N]. NAME=VALUE items, after commas, change that GPU or\n"
        "                         describe another: multiprocessors, cores, resident_threads,\n"
        "                         block_threads, resident_blocks, warp, shared_bytes, registers\n"
        "                         and the kernel's thread_registers\n"
        "  --format FORMAT        table or json (table)\n"
        "  -h, --help             show this text\n",
        stdout);
}

static int parse_size(const char *text, weft_powerlist_problem *problem)
{
    size_t extents[3];
    const size_t count = options_parse_size(text, extents, 3);
    if (count == 1 && extents[0] > 0)
        *problem = (weft_powerlist_problem){.length = extents[0]};
    else if (count == 3)
        *problem = (weft_powerlist_problem){
            .rows = extents[0], .inner = extents[1], .columns = extents[2]};
    else
        return command_usage_error(
            "--size is ROWSxINNERxCOLUMNS for a product or a power of two for an FFT, not '%s'",
            text);
    return STATUS_DONE;
}

static int parse_gpu_parameter(const char *name, const char *text, plan_request *request)
{
    weft_powerlist_gpu *gpu = &request->gpu;
    const struct {
        const char *name;
        uint32_t *field;
    } parameters[] = {
        {"multiprocessors", &gpu->multiprocessors},
        {"cores", &gpu->cores},
        {"resident_threads", &gpu->resident_threads},
        {"block_threads", &gpu->block_threads},
        {"resident_blocks", &gpu->resident_blocks},
        {"warp", &gpu->warp},
        {"registers", &gpu->registers},
        {"thread_registers", &request->thread_registers},
    };
    uint64_t value;
    if (!command_parse_unsigned(name, text, 0, UINT32_MAX, &value))
        return STATUS_BAD_USAGE;
    if (strcmp(name, "shared_bytes") == 0) {
        gpu->shared_bytes = value;
        return STATUS_DONE;
    }
    for (size_t index = 0; index < sizeof parameters / sizeof *parameters; index++) {
        if (strcmp(name, parameters[index].name) == 0) {
            *parameters[index].field = (uint32_t)value;
            return STATUS_DONE;
        }
    }
    return command_usage_error("a GPU has no parameter '%s'", name);
}

static int find_gpu(const char *name, weft_powerlist_gpu *gpu)
{
    static const char numbered[] = "opencl:";
    uint64_t device = 0;
    if (strncmp(name, numbered, strlen(numbered)) == 0) {
        if (!command_parse_unsigned("--gpu opencl:", name + strlen(numbered), 0, INT32_MAX,
                                    &device))
            return STATUS_BAD_USAGE;
    } else if (strcmp(name, "opencl") != 0) {
        return status_of_library(weft_powerlist_gpu_named(name, gpu));
    }
    return status_of_library(weft_powerlist_gpu_of_opencl(device, gpu));
}

/* Cuts `text` into its items. */
static int parse_gpu(char *text, plan_request *request)
{
    request->has_gpu = true;
    request->gpu = (weft_powerlist_gpu){.name = "the described GPU"};
    int status = STATUS_DONE;
    for (bool is_first = true; text && status == STATUS_DONE; is_first = false) {
        char *value = strsep(&text, ",");
        const char *name = strsep(&value, "=");
        if (value)
            status = parse_gpu_parameter(name, value, request);
        else if (is_first)
            status = find_gpu(name, &request->gpu);
        else
            status = command_usage_error("--gpu takes NAME=VALUE after a comma, not '%s'", name);
    }
    return status;
}

static int parse_rate(const char *option, const char *text, double unit, weft_powerlist_rate *rate)
{
    if (!command_parse_real(option, text, 1e-6, 1e9, &rate->value))
        return STATUS_BAD_USAGE;
    rate->value *= unit;
    return STATUS_DONE;
}

static int apply(int option, char *value, plan_request *request)
{
    uint64_t ranks;
    precision precision;
    switch (option) {
    case OPTION_SIZE:
        return parse_size(value, &request->problem);
    case OPTION_PRECISION:
        if (!options_parse_precision(value, &precision))
            return STATUS_BAD_USAGE;
        request->type.is_double = precision == PRECISION_DOUBLE;
        return STATUS_DONE;
    case OPTION_COMPLEX:
        request->type.is_complex = true;
        return STATUS_DONE;
    case OPTION_RANKS:
        if (!command_parse_unsigned("--ranks", value, 1, WEFT_POWERLIST_MAX_PLANNED_RANKS, &ranks))
            return STATUS_BAD_USAGE;
        request->most_ranks = (unsigned)ranks;
        return STATUS_DONE;
    case OPTION_ON:
        request->device = value;
        return STATUS_DONE;
    case OPTION_COMPUTE_RATE:
        return parse_rate("--compute-rate", value, 1e9, &request->rates.compute);
    case OPTION_TRANSFER_RATE:
        return parse_rate("--transfer-rate", value, 1e9, &request->rates.transfer);
    case OPTION_LATENCY:
        return parse_rate("--latency", value, 1e-6, &request->rates.latency);
    case OPTION_GPU:
        return parse_gpu(value, request);
    case OPTION_FORMAT:
        request->json = strcmp(value, "json") == 0;
        if (!request->json && strcmp(value, "table") != 0)
            return command_usage_error("--format is table or json, not '%s'", value);
        return STATUS_DONE;
    default:
        return STATUS_BAD_USAGE;
    }
}

int plan_parse(int argc, char **argv, plan_request *request)
{
    *request = (plan_request){
        .type.is_double = true, .device = "cpu", .most_ranks = WEFT_POWERLIST_MAX_PLANNED_RANKS};
    bool has_size = false;
    int option;
    while ((option = command_next_option(argc, argv, long_options)) != OPTION_END) {
        request->help = option == OPTION_HELP;
        if (request->help)
            return STATUS_DONE;
        has_size |= option == OPTION_SIZE;
        const int status = apply(option, optarg, request);
        if (status != STATUS_DONE)
            return status;
    }
    if (optind < argc)
        return command_usage_error("plan takes --size, and no operand such as '%s'", argv[optind]);
    if (!has_size)
        return command_usage_error("give --size, such as 4096x4096x4096 or 65536");
    if (request->has_gpu && request->problem.length)
        return command_usage_error("--gpu plans the tiles of a product, not an FFT");
    request->type.is_complex |= request->problem.length > 0;
    request->problem.type = library_type(request->type);
    return STATUS_DONE;
}
