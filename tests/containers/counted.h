/* Included before a source file, makes it count its loads and stores. */
#ifndef WEFT_TESTS_CONTAINERS_COUNTED_H
#define WEFT_TESTS_CONTAINERS_COUNTED_H

#include <weft.h>

void count_access(void);

#undef weft_load
#undef weft_store
#define weft_load(tx, address) (count_access(), WEFT_LOAD_(tx, (address), __COUNTER__))
#define weft_store(tx, address, value) \
    (count_access(), WEFT_STORE_(tx, address, (value), __COUNTER__))

#endif
