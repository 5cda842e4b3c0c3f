#include "support/numbers.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

bool number_parse_whole(const char *text, bool *negative, uint64_t *magnitude)
{
    *negative = *text == '-';
    text += *text == '-' || *text == '+';
    *magnitude = 0;
    do {
        if (*text < '0' || *text > '9' || __builtin_mul_overflow(*magnitude, 10U, magnitude) ||
            __builtin_add_overflow(*magnitude, (unsigned)(*text - '0'), magnitude))
            return false;
    } while (*++text);
    return true;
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
