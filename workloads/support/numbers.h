/* Decimal numbers, spelled the same in files and on command lines. Each function takes all of the
 * text, and leaves its results unspecified if it returns false. */
#ifndef SUPPORT_NUMBERS_H
#define SUPPORT_NUMBERS_H

#include <stdbool.h>
#include <stdint.h>

/* An optional sign, then digits that fit 64 bits. */
bool number_parse_whole(const char *text, bool *negative, uint64_t *magnitude);

/* The same, if it is not below 0. */
bool number_parse_unsigned(const char *text, uint64_t *value);

/* A finite number such as -1.5 or 2e3. */
bool number_parse_real(const char *text, double *value);

#endif
