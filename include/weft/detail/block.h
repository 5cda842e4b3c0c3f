/* What WEFT_ATOMIC expands to. Programs include <weft.h> and name nothing from this file, but they
 * compile it in: a change to weft_block changes the soname. */
#ifndef WEFT_DETAIL_BLOCK_H
#define WEFT_DETAIL_BLOCK_H

#include <weft/detail/language.h>

#if defined(__x86_64__) && defined(__LP64__)
#define WEFT_CONTEXT_WORDS_ 9
#elif defined(__aarch64__) && defined(__LP64__)
#define WEFT_CONTEXT_WORDS_ 21
#else
#error "Weft supports x86-64 and AArch64"
#endif

/* GCC's -Wclobbered, part of -Wextra, objects to every loop counter around a block, although only a
 * local that the block assigns is at risk. It points at the declaration, out of a macro's reach. */
#if defined(__GNUC__) && !defined(__clang__) && !defined(WEFT_WARN_CLOBBERED)
#pragma GCC diagnostic ignored "-Wclobbered"
#endif

#ifdef __cplusplus
extern "C" {
#endif

/* In weft_block.flags, above the caller's own. */
#define WEFT_RESERVED_IN_USE_ (UINT64_C(1) << 32)
#define WEFT_CALL_DEPTH_NOTED_ (UINT64_C(1) << 33)
#define WEFT_TIMED_ (UINT64_C(1) << 34)

/* One open block, on the stack of the function that holds it. */
typedef struct __attribute__((__may_alias__)) weft_block {
    uintptr_t context[WEFT_CONTEXT_WORDS_]; /* the registers to go back to */

    /* Filled in by weft_block_prepare_(). */
    uint64_t flags;
    weft_status *status;
    const char *site;
    uint64_t timeout_ns; /* if WEFT_TIMED_ */
    const void
        *frame_top;      /* if WEFT_RESUMABLE: where the frame that holds the block ends, or null */
    int exceptions;      /* in C++, how many were in flight */
    uint32_t call_depth; /* under ThreadSanitizer, the depth of its record of calls */

    /* The library's own. */
    weft_tx *outermost_of; /* the transaction, while this is open and has no block around it */
    struct weft_block *outer;
    size_t marks[4]; /* in a nested block, the length of each log when it began */
    weft_body *body; /* in the function form, where it tells sites apart */
    uint64_t spare[2];
} weft_block;

/* Opens a prepared block. Returns again, as setjmp() does, after each rollback: with the
 * transaction if the block is to run again, and with null if it has been left. */
WEFT_API __attribute__((__returns_twice__)) weft_tx *weft_block_begin_(weft_block *block);

/* Commits a block that is still open, or goes back to weft_block_begin_() if it cannot. */
WEFT_API void weft_block_end_(weft_block *block);

/* Undoes a block that is still open, and returns. */
WEFT_API void weft_block_abandon_(weft_block *block);

#ifdef WEFT_THREAD_SANITIZER_
uintptr_t __tsan_testonly_shadow_stack_current_size(void);
#endif

#ifdef __cplusplus
}
extern "C++" {
#include <exception>
}
#endif

/* Null where a copy of the stack would miss part of the frame: Clang keeps locals above this
 * address on AArch64, and two of its protections keep a second stack. */
#if defined(__clang__) && defined(__aarch64__)
#define WEFT_FRAME_TOP_ WEFT_NULL_
#elif defined(__clang__)
#define WEFT_FRAME_TOP_                                                         \
    (__has_feature(safe_stack) || __has_feature(shadow_call_stack) ? WEFT_NULL_ \
                                                                   : __builtin_dwarf_cfa())
#else
#define WEFT_FRAME_TOP_ __builtin_dwarf_cfa()
#endif

/* Inline, since the options are mostly null or constant and then cost nothing to examine. */
WEFT_INLINE_ weft_block *weft_block_prepare_(void *storage, const weft_options *options,
                                             weft_status *status, const char *site)
{
    weft_block *block = WEFT_CAST_(weft_block *, storage);
    uint64_t flags = 0;
    if (options) {
        flags = options->flags;
        if (options->reserved[0] | options->reserved[1] | options->reserved[2])
            flags |= WEFT_RESERVED_IN_USE_;
        if (options->name)
            site = options->name;
        if (options->timeout_ns) {
            flags |= WEFT_TIMED_;
            block->timeout_ns = options->timeout_ns;
        }
        if (flags & WEFT_RESUMABLE)
            block->frame_top = WEFT_FRAME_TOP_;
    }
#ifdef WEFT_THREAD_SANITIZER_
    flags |= WEFT_CALL_DEPTH_NOTED_;
    block->call_depth = WEFT_CAST_(uint32_t, __tsan_testonly_shadow_stack_current_size());
#endif
    block->flags = flags;
    block->status = status;
    block->site = site;
    /* Keeps the call that follows from standing first in a loop of the caller's. GCC 12 can then
     * forget that it returns twice, and reuse the places of locals that the next attempt needs. */
    __asm__ volatile("");
    return block;
}

#ifdef __cplusplus
/* The count of exceptions is taken anew for each attempt: a rollback may have cut unwinding short.
 * Until then it is below any real count, in case evaluating the options throws. */
#define WEFT_BEGIN_(storage, ...)                                                                  \
    (weft_count_exceptions_(storage, nullptr, -1),                                                 \
     weft_count_exceptions_(storage, weft_block_begin_(weft_block_prepare_(storage, __VA_ARGS__)), \
                            0))

WEFT_INLINE_ weft_tx *weft_count_exceptions_(void *storage, weft_tx *tx, int unopened)
{
    static_cast<weft_block *>(storage)->exceptions =
        unopened ? unopened : std::uncaught_exceptions();
    return tx;
}

/* Runs however control leaves a block. */
WEFT_INLINE_ void weft_block_leave_(void *storage)
{
    weft_block *block = static_cast<weft_block *>(storage);
    if (std::uncaught_exceptions() > block->exceptions)
        weft_block_abandon_(block);
    else
        weft_block_end_(block);
}
#else
#define WEFT_BEGIN_(storage, ...) weft_block_begin_(weft_block_prepare_(storage, __VA_ARGS__))

WEFT_INLINE_ void weft_block_leave_(void *storage)
{
    weft_block_end_((weft_block *)storage);
}
#endif

#define WEFT_QUOTE_(text) #text
#define WEFT_SITE_(line) __FILE__ ":" WEFT_QUOTE_(line)
#define WEFT_BLOCK_(tx, number, ...) WEFT_NUMBERED_BLOCK_(tx, number, __VA_ARGS__)

/* A loop that runs once. A `for` declares names of one base type only, so the block's storage is an
 * array of pointers. */
#define WEFT_NUMBERED_BLOCK_(tx, number, ...)                                       \
    for (weft_tx * weft_block_##number[sizeof(weft_block) / sizeof(void *)]         \
             __attribute__((__cleanup__(weft_block_leave_))),                       \
         *tx = WEFT_BEGIN_(weft_block_##number, __VA_ARGS__, WEFT_SITE_(__LINE__)); \
         tx; tx = WEFT_NULL_)

#endif
