/* Checks --engine, --threads and --set against what weft/gpu.h offers. Each function that returns
 * an exit status has reported any error. */
#ifndef CLI_BENCH_VARIANTS_H
#define CLI_BENCH_VARIANTS_H

#include "options.h"

enum {
    VARIANT_SIZE = 96,
    LANES = 32 /* in a warp */
};

/* An engine with settings of its own, written as csmv:placement=ts:versions=4. */
typedef struct variant {
    const char *label; /* all of that */
    char engine[VARIANT_SIZE];
} variant;

/* Refuses what --set gave that cannot be a setting of the library. Call it before the rest. */
int variants_check_syntax(const bench_options *options);

/* Fills in one for each of the options' engines, which become the target's if there are none. */
int variants_choose(bench_options *options, variant *variants);

/* Refuses what --set gave that is of neither the device nor an engine that runs. */
int variants_check_settings(const bench_options *options, const variant *variants);

/* Whether --threads is a setting of the device, rather than of its engines. */
bool device_counts_threads(const bench_options *options);

/* The length of the KEY=VALUE that the text starts with, or 0. */
size_t assignment_length(const char *text);

/* `key` ends at an equals sign, if it has one. A null engine stands for the device. */
bool library_has_setting(const char *kind, const char *engine, const char *key);

#endif
