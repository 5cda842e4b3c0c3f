/* The command line of `weft route`. */
#include "command.h"
#include "route.h"
#include "support/busy.h"

#include <string.h>

static const char help[] =
    "Usage: weft route [BOARD] [OPTION]...\n"
    "Routes a circuit board or a maze with Lee's algorithm, one transaction a joint,\n"
    "and checks the result. With no BOARD it generates one; '-' is standard input.\n"
    "\n"
    "  --threads N    route on N threads (default: one for each processor)\n"
    "  --layers N     give the board N layers (default: 2; a maze states its own)\n"
    "  --svg FILE     draw the routed board\n"
    "  --paths FILE   write a line for each joint: its cells as x,y,z, or nothing\n"
    "  --seed N       choose the generated board (default: 1)\n"
    "  --engine NAME  weft (default), weft-resumable, mutex, libitm, or none\n"
    "  --delay N      add N microseconds of work inside each transaction\n"
    "  --compare      run every engine in turn and print a table\n"
    "  --rounds N     run each N times for --compare (default: 5)\n"
    "  -h, --help     show this text\n"
    "\n"
    "A board has the lines 'B width height', 'P x y' (a pad), 'J x1 y1 x2 y2' (a joint)\n"
    "and 'E'. A maze has 'd x y z', 'p x1 y1 z1 x2 y2 z2' (a joint) and 'w x y z' (a wall).\n";

enum {
    OPTION_THREADS = OPTION_FIRST,
    OPTION_LAYERS,
    OPTION_SVG,
    OPTION_PATHS,
    OPTION_SEED,
    OPTION_ENGINE,
    OPTION_DELAY,
    OPTION_COMPARE,
    OPTION_ROUNDS
};

enum {
    DEFAULT_ROUNDS = 5
};

static const struct option long_options[] = {
    {"threads", required_argument, NULL, OPTION_THREADS},
    {"layers", required_argument, NULL, OPTION_LAYERS},
    {"svg", required_argument, NULL, OPTION_SVG},
    {"paths", required_argument, NULL, OPTION_PATHS},
    {"seed", required_argument, NULL, OPTION_SEED},
    {"engine", required_argument, NULL, OPTION_ENGINE},
    {"delay", required_argument, NULL, OPTION_DELAY},
    {"compare", no_argument, NULL, OPTION_COMPARE},
    {"rounds", required_argument, NULL, OPTION_ROUNDS},
    {"help", no_argument, NULL, OPTION_HELP},
    {0},
};

static bool take_option(route_options *options, int option)
{
    switch (option) {
    case OPTION_THREADS:
        return command_parse_unsigned("--threads", optarg, 1, ROUTER_THREAD_LIMIT,
                                      &options->threads);
    case OPTION_LAYERS:
        return command_parse_unsigned("--layers", optarg, 1, BOARD_LAYER_LIMIT, &options->layers);
    case OPTION_SEED:
        return command_parse_unsigned("--seed", optarg, 0, UINT64_MAX, &options->seed);
    case OPTION_ROUNDS:
        return command_parse_unsigned("--rounds", optarg, 1, ROUTE_ROUND_LIMIT, &options->rounds);
    case OPTION_DELAY:
        return command_parse_unsigned("--delay", optarg, 0, BUSY_LONGEST_DELAY, &options->delay);
    case OPTION_SVG:
        options->svg = optarg;
        return true;
    case OPTION_PATHS:
        options->paths = optarg;
        return true;
    case OPTION_ENGINE:
        options->engine = optarg;
        return true;
    case OPTION_COMPARE:
        options->compare = true;
        return true;
    case OPTION_HELP:
        options->help = true;
        return true;
    default:
        return false;
    }
}

static int check_engine(route_options *options)
{
    if (!router_find_engine(options->engine)) {
        if (strcmp(options->engine, "libitm") == 0)
            return command_fail(STATUS_UNAVAILABLE, "this build lacks libitm, which needs GCC");
        return command_usage_error(
            "--engine takes weft, weft-resumable, mutex, libitm or none, not '%s'",
            options->engine);
    }
    if (strcmp(options->engine, "none") == 0 && !options->compare) {
        if (options->threads > 1)
            return command_usage_error("--engine none has no locking, so it takes only one thread");
        options->threads = 1;
    }
    return STATUS_DONE;
}

int route_parse_options(int argc, char **argv, route_options *options)
{
    *options = (route_options){.engine = "weft", .seed = 1};
    bool has_seed = false;
    for (int option; (option = command_next_option(argc, argv, long_options)) != OPTION_END;) {
        if (!take_option(options, option))
            return STATUS_BAD_USAGE;
        has_seed |= option == OPTION_SEED;
    }
    if (options->help) {
        fputs(help, stdout);
        return STATUS_DONE;
    }
    if (optind < argc) {
        options->input = command_input_operand(argc, argv, "board");
        if (!options->input)
            return STATUS_BAD_USAGE;
    }
    if (has_seed && options->input)
        return command_usage_error("--seed chooses a generated board, so it takes no BOARD");
    if (options->rounds && !options->compare)
        return command_usage_error("--rounds goes with --compare");
    if (!options->rounds)
        options->rounds = DEFAULT_ROUNDS;

    int status = check_engine(options);
    if (status == STATUS_DONE)
        status = command_check_apart("--svg", options->svg, "--paths", options->paths);
    if (status == STATUS_DONE)
        status = command_check_output("--svg", options->svg, options->input);
    if (status == STATUS_DONE)
        status = command_check_output("--paths", options->paths, options->input);
    return status;
}
