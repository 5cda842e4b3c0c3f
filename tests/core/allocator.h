/* An allocator that a test can watch and make fail. The linker's --wrap puts it between the static
 * library and the C library. */
#ifndef WEFT_TESTS_CORE_ALLOCATOR_H
#define WEFT_TESTS_CORE_ALLOCATOR_H

#include <stdbool.h>
#include <stddef.h>

/* A parcel is an allocation of this size. Parcels are counted, and overwritten when released. */
enum {
    PARCEL_SIZE = 777
};

size_t parcels_live(void);
bool parcel_is_live(const void *parcel);

/* On the calling thread, lets some allocations succeed and then refuses some. */
void refuse_allocations(size_t successes, size_t refusals);

/* Stops refusing, and returns how many were refused. */
size_t allow_allocations(void);

#endif
