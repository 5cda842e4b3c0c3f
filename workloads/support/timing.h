/* Measuring time, and summing up measurements. */
#ifndef SUPPORT_TIMING_H
#define SUPPORT_TIMING_H

#include <stddef.h>

/* Seconds on a clock that never goes back. Only differences have a meaning. */
double timing_now(void);

/* Sorts the values, of which there is at least one, and returns their median. */
double timing_median(double *values, size_t count);

#endif
