/* The texts of --help and --list. */
#ifndef CLI_BENCH_HELP_H
#define CLI_BENCH_HELP_H

#include "bench/workload.h"

void help_print_usage(void);

/* Describes one workload or, given null, all of them and the targets. */
void help_print_list(const bench_workload *only);

#endif
