#include "engines.h"

#include <stdbool.h>
#include <string.h>

#ifdef __x86_64__
#include <cpuid.h>
#endif

#include "engine_mutex.h"

padded_mutex engine_mutex = {PTHREAD_MUTEX_INITIALIZER};

static bool has_hardware_transactions(void)
{
#ifdef __x86_64__
    unsigned eax = 0;
    unsigned ebx = 0;
    unsigned ecx = 0;
    unsigned edx = 0;
    return __get_cpuid_count(7, 0, &eax, &ebx, &ecx, &edx) && (ebx & bit_RTM) != 0;
#else
    return false;
#endif
}

const char *libitm_method(unsigned threads)
{
    static const char *const methods[] = {
        "serialirr_onwrite", "serialirr", "serial", "gl_wt", "ml_wt", "htm"};
    const char *chosen = getenv("ITM_DEFAULT_METHOD");
    for (size_t i = 0; chosen && i < sizeof methods / sizeof *methods; i++) {
        if (strcmp(chosen, methods[i]) == 0)
            return methods[i];
    }
    if (threads == 1)
        return "serialirr";
    return has_hardware_transactions() ? "htm" : "ml_wt";
}
