/* How much memory the process uses. A test that asks needs an executable of its own. */
#ifndef WEFT_TESTS_CORE_USAGE_H
#define WEFT_TESTS_CORE_USAGE_H

#include "support.h"

#include <malloc.h>

#ifdef SANITIZED
size_t sanitizer_heap_bytes(void) __asm__("__sanitizer_get_current_allocated_bytes");
#endif

static inline size_t heap_bytes(void)
{
#ifdef SANITIZED
    return sanitizer_heap_bytes();
#else
    struct mallinfo2 heap = mallinfo2();
    return heap.uordblks + heap.hblkhd;
#endif
}

/* Counts what was mapped without malloc() too. It means something only if NATIVE. */
static inline size_t resident_bytes(void)
{
    char line[128];
    FILE *file = fopen("/proc/self/statm", "r");
    REQUIRE(file && fgets(line, sizeof line, file));
    (void)fclose(file);
    return strtoul(strchr(line, ' '), NULL, 10) * (size_t)sysconf(_SC_PAGESIZE);
}

static inline size_t growth(size_t before, size_t after)
{
    return after > before ? after - before : 0;
}

#endif
