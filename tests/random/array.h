/* The harness's own memory, which ends the process if there is none. Release it with free(). */
#ifndef WEFT_TESTS_RANDOM_ARRAY_H
#define WEFT_TESTS_RANDOM_ARRAY_H

#include <stdlib.h>

void *array_zeroed(size_t count, size_t size);

/* Returns the array, which starts as null, with room for one more than `count`. May be called
 * during a run: heap.h neither counts nor refuses it. */
void *array_make_room(void *array, size_t count, size_t size);

_Noreturn void array_out_of_memory(void);

#endif
