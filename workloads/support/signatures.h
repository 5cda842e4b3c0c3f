/* Knows by their first bytes the files that people give to a reader by mistake. */
#ifndef SUPPORT_SIGNATURES_H
#define SUPPORT_SIGNATURES_H

#include <stddef.h>

/* What the file is and what to do about it, as the cause in a message. Null if it is not known. */
const char *signature_advice(const void *start, size_t size);

#endif
