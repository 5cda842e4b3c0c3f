/* Weft works in a program whose seccomp filter refuses membarrier(2), as some sandboxes do. */
#include "support.h"

#include <errno.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <sys/prctl.h>
#include <sys/syscall.h>

enum {
    THREADS = 4,
    INCREMENTS = 20000,
    NO_SECCOMP = 77
};

static long counter;

static void increment_often(size_t index)
{
    (void)index;
    for (int i = 0; i < INCREMENTS; i++) {
        weft_run_with(i % 5000 == 0 ? IRREVOCABLE : NULL, increment_body, &counter);
        if (i % 5000 == 1)
            weft_quiesce();
    }
}

static void count_on_threads(void)
{
    counter = 0;
    increment_often(0);
    run_threads(THREADS, increment_often);
    REQUIRE(counter == (THREADS + 1L) * INCREMENTS);
}

static void filter_membarrier(uint32_t action)
{
    struct sock_filter code[] = {
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_membarrier, 0, 1),
        BPF_STMT(BPF_RET | BPF_K, action),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
    };
    struct sock_fprog program = {.len = LENGTH(code), .filter = code};
    if (prctl(PR_SET_NO_NEW_PRIVS, 1L, 0L, 0L, 0L) != 0 ||
        prctl(PR_SET_SECCOMP, (long)SECCOMP_MODE_FILTER, &program) != 0)
        _exit(NO_SECCOMP);
}

/* Starts this program again, so that the library loads under the filter. */
static void count_in_a_new_program(void)
{
    execl("/proc/self/exe", "membarrier", "count", (char *)NULL);
    require(false, "execl");
}

static outcome run_filtered(void (*function)(void))
{
    outcome result = run_in_child(function);
    if (result.status == NO_SECCOMP)
        skip();
    return result;
}

static void assert_counts(void (*function)(void))
{
    outcome result = run_filtered(function);
    if (result.status != 0)
        fail_msg("the child ended with status %d: %s", result.status, result.errors);
}

static void refuse_from_the_start(void)
{
    filter_membarrier(SECCOMP_RET_ERRNO | ENOSYS);
    count_in_a_new_program();
}

TEST(missing_membarrier_does_not_stop_the_engine)
{
    assert_counts(refuse_from_the_start);
}

static void refuse_after_the_first_transaction(void)
{
    weft_run(increment_body, &counter);
    filter_membarrier(SECCOMP_RET_ERRNO | EPERM);
    count_on_threads();
}

/* A thread that already relies on the call cannot be stopped safely without it, so the engine may
 * give up. It must then name the remedy. */
TEST(membarrier_refused_later_does_not_lose_updates_silently)
{
    outcome result = run_filtered(refuse_after_the_first_transaction);
    if (result.status != 0) {
        assert_int_equal(result.status, 128 + SIGABRT);
        assert_non_null(strstr(result.errors, "WEFT_MEMBARRIER=0"));
    }
}

static void forbid_and_opt_out(void)
{
    REQUIRE(setenv("WEFT_MEMBARRIER", "0", 1) == 0);
    filter_membarrier(SECCOMP_RET_KILL_PROCESS);
    count_in_a_new_program();
}

TEST(fallback_does_not_call_membarrier)
{
    assert_counts(forbid_and_opt_out);
}

int main(int argc, char **argv)
{
    if (argc == 2 && strcmp(argv[1], "count") == 0) {
        count_on_threads();
        return EXIT_SUCCESS;
    }
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(missing_membarrier_does_not_stop_the_engine),
        cmocka_unit_test(membarrier_refused_later_does_not_lose_updates_silently),
        cmocka_unit_test(fallback_does_not_call_membarrier),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
