#include "array.h"

#include <stdio.h>

enum {
    FIRST_CAPACITY = 16
};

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

/* Capacities are powers of two. reallocarray() is not among the functions that heap.c wraps. */
void *array_make_room(void *array, size_t count, size_t size)
{
    if (array && (count < FIRST_CAPACITY || (count & (count - 1)) != 0))
        return array;
    array = reallocarray(array, array ? 2 * count : FIRST_CAPACITY, size);
    if (!array)
        array_out_of_memory();
    return array;
}
