#include "support/numbers.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

const char *number_take_digits(const char *text, uint64_t *value)
{
    *value = 0;
    const char *next = text;
    for (; *next >= '0' && *next <= '9'; next++) {
        if (__builtin_mul_overflow(*value, 10U, value) ||
            __builtin_add_overflow(*value, (unsigned)(*next - '0'), value))
            return NULL;
    }
    return next > text ? next : NULL;
}

bool number_parse_whole(const char *text, bool *negative, uint64_t *magnitude)
{
    *negative = *text == '-';
    const char *rest = number_take_digits(text + (*text == '-' || *text == '+'), magnitude);
    return rest && *rest == '\0';
}

bool number_parse_unsigned(const char *text, uint64_t *value)
{
    bool negative;
    return number_parse_whole(text, &negative, value) && (!negative || *value == 0);
}

bool number_parse_real(const char *text, double *value)
{
    /* strtod() alone would take blanks, "nan", "inf" and hexadecimal too. */
    if (text[strspn(text, "0123456789+-.eE")] != '\0')
        return false;
    char *end;
    *value = strtod(text, &end);
    return end != text && *end == '\0' && isfinite(*value);
}
