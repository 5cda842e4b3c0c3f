/* Arrays that gain one item at a time, and so need no field for their capacity: it is the count,
 * rounded up to a power of two. */
#ifndef SUPPORT_GROWTH_H
#define SUPPORT_GROWTH_H

#include <stdbool.h>
#include <stdlib.h>

/* Returns the array, which starts as null, with room for one item more than `count`. If memory runs
 * out it returns null, and the array is as it was. */
static inline void *grow_by_one(void *items, size_t count, size_t item_size)
{
    const bool is_full = (count & (count - 1)) == 0;
    return is_full ? reallocarray(items, count ? 2 * count : 1, item_size) : items;
}

#endif
