/* What inline code spells differently in C and in C++. */
#ifndef WEFT_DETAIL_LANGUAGE_H
#define WEFT_DETAIL_LANGUAGE_H

#ifdef __cplusplus
#define WEFT_NULL_ nullptr
#define WEFT_CAST_(type, value) static_cast<type>(value)
#define WEFT_ADDRESS_(pointer) reinterpret_cast<uintptr_t>(pointer)
#else
#define WEFT_NULL_ NULL
#define WEFT_CAST_(type, value) ((type)(value))
#define WEFT_ADDRESS_(pointer) ((uintptr_t)(pointer))
#endif

#define WEFT_INLINE_ static inline __attribute__((__always_inline__, __unused__))

#endif
