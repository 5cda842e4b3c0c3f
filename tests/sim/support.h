/* What the programs that run on the simulated engine have in common. */
#ifndef TESTS_SIM_SUPPORT_H
#define TESTS_SIM_SUPPORT_H

#include "engine.h"

#include <inttypes.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <weft.h>

#include <cmocka.h>

#define COUNT_OF(array) (sizeof(array) / sizeof *(array))

/* A word with an ownership record to itself. */
typedef struct cell {
    _Alignas(64) long value;
} cell;

typedef struct scenario {
    sim_function *program;
    sim_options options;
    sim_engine_options engine;
} scenario;

static inline void explore_scenario(void **state)
{
    const scenario *chosen = *state;
    sim_result result =
        sim_engine_explore(&chosen->options, &chosen->engine, chosen->program, NULL);
    print_message("%s: %" PRIu64 " executions, %" PRIu64 " steps\n", chosen->options.name,
                  result.executions, result.steps);
    assert_false(result.failed);
}

/* Runs the scenarios as tests: those whose names match the first argument, if there is one. */
static inline int run_scenarios(const scenario *scenarios, size_t count, char **arguments)
{
    struct CMUnitTest tests[count];
    for (size_t i = 0; i < count; i++)
        tests[i] = (struct CMUnitTest){.name = scenarios[i].options.name,
                                       .test_func = explore_scenario,
                                       .initial_state = (void *)&scenarios[i]};
    if (arguments[1])
        cmocka_set_test_filter(arguments[1]);
    return cmocka_run_group_tests(tests, NULL, NULL);
}

#endif
