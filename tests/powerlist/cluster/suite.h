/* Every rank runs every test, and the root checks the results. */
#ifndef WEFT_TESTS_POWERLIST_CLUSTER_SUITE_H
#define WEFT_TESTS_POWERLIST_CLUSTER_SUITE_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <weft/powerlist.h>

/* What the library has done on this rank, and what is to go wrong. */
extern struct faults {
    size_t allocations, allocated_bytes, leaves, longest_message;
    size_t failing_allocation, failing_leaf; /* counted from 1 */
} faults;

typedef struct shape {
    size_t rows, inner, columns;
} shape;

/* These make an input, run the call and, if it succeeds, check its result. */
weft_status try_product(weft_powerlist_type type, shape shape, weft_powerlist_options options,
                        weft_powerlist_stats *statistics);
weft_status try_fft(weft_powerlist_type type, size_t length, bool inverse, bool in_place,
                    weft_powerlist_options options, weft_powerlist_stats *statistics);

int run_result_tests(void);
int run_failure_tests(void);

#endif
