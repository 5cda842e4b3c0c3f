/* Summing up measurements. */
#ifndef SUPPORT_MEDIAN_H
#define SUPPORT_MEDIAN_H

#include <stddef.h>

/* Sorts the values, of which there is at least one, and returns their median. */
double median_of(double *values, size_t count);

#endif
