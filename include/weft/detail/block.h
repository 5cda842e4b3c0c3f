/* What WEFT_ATOMIC expands to. Programs include <weft.h> and name nothing from this file, but they
 * compile it in: a change to the size of weft_block changes the soname. */
#ifndef WEFT_DETAIL_BLOCK_H
#define WEFT_DETAIL_BLOCK_H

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

/* One open block, on the stack of the function that holds it. Only the library reads it. */
typedef struct weft_block {
    uintptr_t context[WEFT_CONTEXT_WORDS_]; /* the registers to go back to */
    weft_tx *tx;                            /* null once the block has been undone and left */
    struct weft_block *outer;
    weft_status *status;
    const char *site;
    uint32_t flags;
    size_t marks[4]; /* in a nested block, the length of each log when it began */
    uint64_t spare[4];
} weft_block;

/* Opens a block. Returns again, as setjmp() does, after each rollback: with the transaction if the
 * block is to run again, and with null if it has been left. */
WEFT_API __attribute__((__returns_twice__)) weft_tx *weft_block_begin(weft_block *block,
                                                                      const weft_options *options,
                                                                      weft_status *status,
                                                                      const char *site);

/* Commits a block that is still open, or goes back to weft_block_begin() if it cannot. */
WEFT_API void weft_block_end(weft_block *block);

/* Undoes a block that is still open, and returns. */
WEFT_API void weft_block_abandon(weft_block *block);

#ifdef __cplusplus
}
#endif

#define WEFT_QUOTE_(text) #text
#define WEFT_SITE_(line) __FILE__ ":" WEFT_QUOTE_(line)
#define WEFT_BLOCK_(tx, number, ...) WEFT_NUMBERED_BLOCK_(tx, number, __VA_ARGS__)

/* Two loops that each run once: the outer owns the block and ends it however control leaves, and
 * the inner declares the transaction. */
#define WEFT_NUMBERED_BLOCK_(tx, number, ...)                                                    \
    for (WEFT_SCOPE_(weft_scope_##number), *weft_once_##number = &weft_scope_##number;           \
         weft_once_##number; weft_once_##number = WEFT_NULL_)                                    \
        for (weft_tx *tx = weft_block_begin(WEFT_SCOPE_BLOCK_(weft_scope_##number), __VA_ARGS__, \
                                            WEFT_SITE_(__LINE__));                               \
             tx; tx = WEFT_NULL_)

#ifdef __cplusplus
extern "C++" {
#include <exception>

/* Commits on the way out of a block, unless an exception is the way out. */
struct weft_scope {
    weft_block block;
    int exceptions = std::uncaught_exceptions();

    weft_scope() = default;
    weft_scope(const weft_scope &) = delete;
    weft_scope &operator=(const weft_scope &) = delete;
    ~weft_scope()
    {
        if (std::uncaught_exceptions() > exceptions)
            weft_block_abandon(&block);
        else
            weft_block_end(&block);
    }
};
}

#define WEFT_NULL_ nullptr
#define WEFT_SCOPE_(name) weft_scope name
#define WEFT_SCOPE_BLOCK_(name) &(name).block
#else
#define WEFT_NULL_ NULL
#define WEFT_SCOPE_(name) weft_block name __attribute__((__cleanup__(weft_block_end)))
#define WEFT_SCOPE_BLOCK_(name) &(name)
#endif

#endif
