/* What the fuzzing harnesses share. */
#ifndef TESTS_FUZZ_H
#define TESTS_FUZZ_H

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* An assertion that NDEBUG leaves in place. */
#define REQUIRE(condition) \
    ((condition)           \
         ? (void)0         \
         : (fprintf(stderr, "%s:%d: not so: %s\n", __FILE__, __LINE__, #condition), abort()))

/* A refusal names the file and a cause, on one line that is safe for a terminal. */
static inline void require_clear_error(const char *error, const char *name)
{
    size_t length = strlen(name);
    REQUIRE(strncmp(error, name, length) == 0 && error[length] == ':');
    const char *cause = strstr(error + length, ": ");
    REQUIRE(cause && cause[2] != '\0');
    for (; *error; error++)
        REQUIRE((unsigned char)*error >= ' ');
}

#endif
