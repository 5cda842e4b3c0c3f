#include "array.h"

#include <stdio.h>

#include "support/growth.h"

void array_out_of_memory(void)
{
    fputs("random programs: out of memory\n", stderr);
    abort();
}

void *array_zeroed(size_t count, size_t size)
{
    void *array = calloc(count ? count : 1, size);
    if (!array)
        array_out_of_memory();
    return array;
}

/* reallocarray() is not among the functions that heap.c wraps. */
void *array_make_room(void *array, size_t count, size_t size)
{
    array = grow_by_one(array, count, size);
    if (!array)
        array_out_of_memory();
    return array;
}
