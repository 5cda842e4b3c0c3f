/* A status that a later release adds must be a valid weft_status in a program compiled today.
 * Braces take an integer only if the enumeration has a fixed type, where any value is valid. */
#include <weft.h>

static_assert(weft_status{1000} == 1000);
static_assert(sizeof(weft_status) == sizeof(int), "as in C");
