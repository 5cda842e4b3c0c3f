/* Linked with --wrap=weft_load_u64. Prints whether an ordinary load called the library. */
#include <stdio.h>
#include <weft.h>

static uint64_t word;
static unsigned calls;

/* NOLINTBEGIN(bugprone-reserved-identifier): the linker's names */
#ifdef __cplusplus
extern "C" {
#endif
uint64_t __real_weft_load_u64(weft_tx *tx, const void *address);
uint64_t __wrap_weft_load_u64(weft_tx *tx, const void *address);
#ifdef __cplusplus
}
#endif

uint64_t __wrap_weft_load_u64(weft_tx *tx, const void *address)
{
    calls++;
    return __real_weft_load_u64(tx, address);
}
/* NOLINTEND(bugprone-reserved-identifier) */

int main(void)
{
    WEFT_ATOMIC(tx) {
        (void)weft_load(tx, &word); /* the first may have to make room in a log */
        calls = 0;
        (void)weft_load(tx, &word);
    }
    return puts(calls ? "called" : "inline") < 0;
}
