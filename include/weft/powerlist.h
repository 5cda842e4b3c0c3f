/* Misra's powerlists, as views of memory that copy nothing, and the algorithms written on them.
 * Link with libweft-powerlist; docs/powerlist.md has the full rules.
 *
 * When a call does not return WEFT_OK, weft_powerlist_error() says why. Any thread may make any
 * call.
 */
#ifndef WEFT_POWERLIST_H
#define WEFT_POWERLIST_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <weft.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Why this thread's last call failed. It lasts until another call fails on this thread. */
WEFT_API const char *weft_powerlist_error(void);

/* Elements */

/* A complex element is its real part, then its imaginary part, as in C, C++, FFTW and NumPy. */
typedef enum weft_powerlist_type {
    WEFT_POWERLIST_FLOAT = 1,
    WEFT_POWERLIST_DOUBLE,
    WEFT_POWERLIST_COMPLEX_FLOAT,
    WEFT_POWERLIST_COMPLEX_DOUBLE
} weft_powerlist_type;

/* The bytes of one element; 0 if there is no such type. */
WEFT_API size_t weft_powerlist_type_size(weft_powerlist_type type);

/* "float", "double", "complex float", "complex double" or "unknown". */
WEFT_API const char *weft_powerlist_type_name(weft_powerlist_type type);

/* Views */

#define WEFT_POWERLIST_MAX_DIMENSIONS 4
#define WEFT_POWERLIST_MAX_LEVELS 40 /* a view has at most 2^40 elements */

/* A value, made by the calls below, that owns nothing and may be copied. Number its elements in
 * row-major order: element i lies at `first` plus strides[k] for each bit k that is set in i. */
typedef struct weft_powerlist {
    void *first;
    weft_powerlist_type type;
    uint32_t dimensions;
    uint8_t levels[WEFT_POWERLIST_MAX_DIMENSIONS]; /* log2 of the length along each dimension */
    ptrdiff_t strides[WEFT_POWERLIST_MAX_LEVELS];  /* in bytes */
    uint64_t reserved[2];
} weft_powerlist;

/* A call that fails leaves its result as it was, and a result may replace an argument. */

/* Each length is a power of two. `steps` gives the distance between neighbours along each
 * dimension, in elements and of either sign; null is row-major order. */
WEFT_API weft_status weft_powerlist_view(const void *data, weft_powerlist_type type,
                                         unsigned dimensions, const size_t *lengths,
                                         const ptrdiff_t *steps, weft_powerlist *result);
WEFT_API weft_status weft_powerlist_view_vector(const void *data, weft_powerlist_type type,
                                                size_t length, weft_powerlist *result);
WEFT_API weft_status weft_powerlist_view_matrix(const void *data, weft_powerlist_type type,
                                                size_t rows, size_t columns,
                                                weft_powerlist *result);

/* These return 0 or null for a bad argument. `index` counts in row-major order. */
WEFT_API size_t weft_powerlist_count(const weft_powerlist *list);
WEFT_API size_t weft_powerlist_length(const weft_powerlist *list, unsigned dimension);
WEFT_API void *weft_powerlist_at(const weft_powerlist *list, size_t index);

/* Tie puts q after p, and zip takes from each in turn. They must have the same type, shape and
 * strides, and may lie anywhere. */
WEFT_API weft_status weft_powerlist_tie(const weft_powerlist *p, const weft_powerlist *q,
                                        unsigned dimension, weft_powerlist *result);
WEFT_API weft_status weft_powerlist_zip(const weft_powerlist *p, const weft_powerlist *q,
                                        unsigned dimension, weft_powerlist *result);

/* The p and q whose tie, or zip, is the list. */
WEFT_API weft_status weft_powerlist_untie(const weft_powerlist *list, unsigned dimension,
                                          weft_powerlist *p, weft_powerlist *q);
WEFT_API weft_status weft_powerlist_unzip(const weft_powerlist *list, unsigned dimension,
                                          weft_powerlist *p, weft_powerlist *q);

/* One of 2^level parts: the block of that number, or every 2^level-th position from `index` on. */
WEFT_API weft_status weft_powerlist_untie_part(const weft_powerlist *list, unsigned dimension,
                                               unsigned level, size_t index, weft_powerlist *part);
WEFT_API weft_status weft_powerlist_unzip_part(const weft_powerlist *list, unsigned dimension,
                                               unsigned level, size_t index, weft_powerlist *part);

/* Their inverses, on an array of 2^level parts that are spaced as the elements of a view are. */
WEFT_API weft_status weft_powerlist_tie_parts(const weft_powerlist *parts, unsigned dimension,
                                              unsigned level, weft_powerlist *result);
WEFT_API weft_status weft_powerlist_zip_parts(const weft_powerlist *parts, unsigned dimension,
                                              unsigned level, weft_powerlist *result);

/* The same elements: backwards, with two dimensions exchanged, or in order in another shape. */
WEFT_API weft_status weft_powerlist_reverse(const weft_powerlist *list, unsigned dimension,
                                            weft_powerlist *result);
WEFT_API weft_status weft_powerlist_swap(const weft_powerlist *list, unsigned one, unsigned other,
                                         weft_powerlist *result);
WEFT_API weft_status weft_powerlist_reshape(const weft_powerlist *list, unsigned dimensions,
                                            const size_t *lengths, weft_powerlist *result);

/* Algorithms
 *
 * The views of one call have one type. An output may overlap neither itself nor an input, and
 * WEFT_MISUSE means that nothing was written. */

/* All zero is the default, so initialise the whole struct. A null pointer is the default too. */
typedef struct weft_powerlist_recursion {
    size_t leaf;          /* a length or side up to this is not split; 1 is the pure definition */
    unsigned threads;     /* 0 for OpenMP's default */
    uint64_t reserved[4]; /* must be zero */
} weft_powerlist_recursion;

WEFT_API weft_status weft_powerlist_copy(const weft_powerlist *input, const weft_powerlist *output,
                                         const weft_powerlist_recursion *recursion);
WEFT_API weft_status weft_powerlist_transpose(const weft_powerlist *input,
                                              const weft_powerlist *output,
                                              const weft_powerlist_recursion *recursion);

/* c = a b, splitting: rows and columns first; every side at once; the longest side. */
WEFT_API weft_status weft_powerlist_product(const weft_powerlist *a, const weft_powerlist *b,
                                            const weft_powerlist *c,
                                            const weft_powerlist_recursion *recursion);
WEFT_API weft_status weft_powerlist_product_blocked(const weft_powerlist *a,
                                                    const weft_powerlist *b,
                                                    const weft_powerlist *c,
                                                    const weft_powerlist_recursion *recursion);
WEFT_API weft_status weft_powerlist_product_oblivious(const weft_powerlist *a,
                                                      const weft_powerlist *b,
                                                      const weft_powerlist *c,
                                                      const weft_powerlist_recursion *recursion);

/* On complex vectors, which here may overlap. As in NumPy, the inverse divides by the length. */
WEFT_API weft_status weft_powerlist_fft(const weft_powerlist *input, const weft_powerlist *output,
                                        bool inverse, const weft_powerlist_recursion *recursion);
WEFT_API weft_status weft_powerlist_fft_six_step(const weft_powerlist *input,
                                                 const weft_powerlist *output, bool inverse,
                                                 const weft_powerlist_recursion *recursion);

/* Adds to each element of a vector all those before it. */
WEFT_API weft_status weft_powerlist_prefix_sum(const weft_powerlist *list,
                                               const weft_powerlist_recursion *recursion);

/* Puts a real vector in ascending order, with any NaN last. */
WEFT_API weft_status weft_powerlist_sort(const weft_powerlist *list,
                                         const weft_powerlist_recursion *recursion);

#ifdef __cplusplus
}
#endif

/* These need the types above. */
#include <weft/powerlist/compute.h>
#include <weft/powerlist/plan.h>

#endif
