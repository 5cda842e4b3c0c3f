/* The promises of weft/pim.h, on dpu-sim and on upmem with a mock of the vendor's library. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <dpu.h>
#include <string.h>
#include <weft/pim.h>

#include "add.h"

#define TEST(name) static void name(__attribute__((unused)) void **state)
#define assert_ok(call) assert_string_equal((call) == WEFT_OK ? "" : weft_pim_error(), "")
#define assert_fails(call, status, words)                               \
    do {                                                                \
        assert_int_equal(call, status);                                 \
        if (!strstr(weft_pim_error(), words))                           \
            fail_msg("expected '%s' in '%s'", words, weft_pim_error()); \
    } while (0)

/* Odd, since a DPU's memory moves two words at a time. */
enum {
    DPUS = 3,
    CELLS = 7,
    REQUESTS = 5 * CELLS,
    UNTOUCHED = 0xABAB
};

static const weft_gpu_body usual = {.function = add, .dpu_program = PROGRAMS "/add_norec.dpu"};
static const weft_gpu_body in_wram = {.function = add, .dpu_program = PROGRAMS "/add_in_wram.dpu"};
static const weft_gpu_body in_mram = {.function = add, .dpu_program = PROGRAMS "/add_in_mram.dpu"};

static const char *kind;
static weft_pim *pim;
static weft_cell requests[DPUS][REQUESTS][2], replies[DPUS][REQUESTS], constants[DPUS];
static weft_gpu_batch batches[DPUS];

static bool is_simulated(void)
{
    return strcmp(kind, "dpu-sim") == 0;
}

/* Cell c of DPU d starts at 1000d + c, and a launch adds 5 * (d + 1) to it. */
static void load(const weft_gpu_body *body, const char *engine, const char *settings)
{
    weft_cell first[DPUS][CELLS];
    for (uint32_t dpu = 0; dpu < DPUS; dpu++) {
        for (uint32_t request = 0; request < REQUESTS; request++) {
            first[dpu][request % CELLS] = 1000 * dpu + request % CELLS;
            requests[dpu][request][0] = request % CELLS;
            requests[dpu][request][1] = 1;
            replies[dpu][request] = UNTOUCHED;
        }
        constants[dpu] = dpu;
        batches[dpu] = (weft_gpu_batch){.count = REQUESTS,
                                        .requests = (const weft_cell *)requests[dpu],
                                        .request_words = 2,
                                        .replies = replies[dpu],
                                        .reply_words = 1,
                                        .constants = &constants[dpu],
                                        .constant_words = 1};
    }
    assert_ok(weft_pim_load(pim, body, engine, is_simulated() ? settings : NULL, CELLS));
    assert_ok(weft_pim_scatter(pim, 0, CELLS, (const weft_cell *)first, CELLS));
}

static void expect_launches(uint32_t launches)
{
    weft_cell cells[DPUS][CELLS];
    assert_ok(weft_pim_gather(pim, 0, CELLS, (weft_cell *)cells, CELLS));
    for (uint32_t dpu = 0; dpu < DPUS; dpu++) {
        for (uint32_t cell = 0; cell < CELLS; cell++)
            assert_int_equal(cells[dpu][cell], 1000 * dpu + cell + launches * 5 * (dpu + 1));
    }
}

static int allocate(__attribute__((unused)) void **state)
{
    return weft_pim_allocate(kind, DPUS, NULL, &pim) == WEFT_OK ? 0 : -1;
}

static int release(__attribute__((unused)) void **state)
{
    weft_pim_free(pim);
    return 0;
}

static void launch_twice(void)
{
    weft_gpu_stats stats;
    assert_ok(weft_pim_launch(pim, batches, &stats));
    assert_int_equal(stats.commits, DPUS * REQUESTS);
    for (uint32_t dpu = 0; dpu < DPUS; dpu++) {
        weft_cell sum = 0;
        for (uint32_t request = 0; request < REQUESTS; request++)
            sum += replies[dpu][request] - (1000 * dpu + request % CELLS);
        assert_int_equal(sum, CELLS * (1 + 2 + 3 + 4 + 5) * (dpu + 1));
    }
    assert_ok(weft_pim_launch(pim, batches, NULL));
    expect_launches(2);
}

TEST(each_dpu_keeps_its_own_cells_wherever_they_lie)
{
    load(&usual, NULL, NULL);
    launch_twice();
    load(&in_wram, "tiny-etl-wt", "data=wram,tasklets=3");
    launch_twice();
    load(&in_mram, "vr-ctl-wb", "logs=mram,locks=mram,table=8192");
    launch_twice();
}

TEST(one_dpus_failure_commits_nothing_on_any)
{
    load(&usual, NULL, NULL);
    assert_ok(weft_pim_launch(pim, batches, NULL));
    replies[0][0] = UNTOUCHED;
    requests[DPUS - 1][20][0] = CELLS;
    weft_gpu_stats stats;
    assert_fails(weft_pim_launch(pim, batches, &stats), WEFT_MISUSE,
                 "DPU 2: request 20 used cell 7");
    assert_int_equal(stats.commits, 0);
    assert_int_equal(replies[0][0], UNTOUCHED);
    expect_launches(1);

    requests[DPUS - 1][20][0] = 20 % CELLS;
    assert_ok(weft_pim_launch(pim, batches, NULL));
    expect_launches(2);
}

TEST(a_full_log_in_one_dpu_commits_nothing_on_any)
{
    load(&(weft_gpu_body){.function = add, .dpu_program = PROGRAMS "/add_one_write.dpu"}, NULL,
         "writes=1");
    constants[1] = SPILL;
    assert_fails(weft_pim_launch(pim, batches, NULL), WEFT_NO_MEMORY, "DPU 1: request");
    assert_non_null(
        strstr(weft_pim_error(), is_simulated() ? "setting writes" : ".dpu with more WRITES"));
    assert_int_equal(replies[0][0], UNTOUCHED);
    expect_launches(0);
    constants[1] = 1;
    launch_twice();
    assert_fails(weft_pim_launch(pim, NULL, NULL), WEFT_MISUSE, "a batch for each");
    assert_int_equal(weft_pim_stats_at(pim, 0)->commits, 0);
}

TEST(a_scatter_between_launches_reaches_the_dpus)
{
    load(&usual, NULL, NULL);
    assert_ok(weft_pim_launch(pim, batches, NULL));
    assert_ok(weft_pim_scatter(pim, 3, 1, &(weft_cell){50}, 0));
    batches[1].count = 0;
    assert_ok(weft_pim_launch(pim, batches, NULL));
    weft_cell found[DPUS][3] = {{0}};
    assert_ok(weft_pim_gather(pim, 2, 2, (weft_cell *)found, 3));
    const weft_cell expected[DPUS][3] = {{12, 55, 0}, {1012, 50, 0}, {2032, 65, 0}};
    assert_memory_equal(found, expected, sizeof found);
    assert_int_equal(weft_pim_stats_at(pim, 1)->commits, 0);
    assert_null(weft_pim_stats_at(pim, DPUS));
}

TEST(a_refused_program_leaves_the_old_one_and_its_cells)
{
    load(&usual, NULL, NULL);
    assert_ok(weft_pim_launch(pim, batches, NULL));
    assert_fails(weft_pim_load(pim, &in_wram, NULL, is_simulated() ? "data=wram" : NULL, 20000),
                 WEFT_NO_MEMORY, "WRAM");
    assert_fails(weft_pim_load(pim, &usual, NULL, NULL, SIZE_MAX), WEFT_NO_MEMORY, "of MRAM");
    assert_fails(weft_pim_load(pim, &usual, "rounds", NULL, 1), WEFT_MISUSE, "norec");
    assert_fails(weft_pim_load(pim, &(weft_gpu_body){0}, NULL, NULL, 1), WEFT_MISUSE, "the body's");
    assert_ok(weft_pim_launch(pim, batches, NULL));
    expect_launches(2);
}

TEST(bad_arguments_are_refused)
{
    weft_cell cells[DPUS * CELLS] = {0};
    weft_pim *other = pim;
    assert_fails(weft_pim_launch(pim, batches, NULL), WEFT_MISUSE, "weft_pim_load()");
    assert_fails(weft_pim_gather(NULL, 0, 1, cells, 1), WEFT_MISUSE, "null");
    assert_fails(weft_pim_allocate("cpu", 1, NULL, &other), WEFT_MISUSE, "dpu-sim or upmem");
    assert_null(other);
    assert_fails(weft_pim_allocate(kind, 0, NULL, &other), WEFT_MISUSE, "from 1 to");
    assert_fails(weft_pim_allocate(kind, 1, "colour=3", &other), WEFT_MISUSE, "colour");
    load(&usual, NULL, NULL);
    assert_fails(weft_pim_scatter(pim, 1, CELLS, cells, 0), WEFT_MISUSE, "past the end");
    assert_fails(weft_pim_gather(pim, 0, 2, cells, 1), WEFT_MISUSE, "overlap");
    assert_fails(weft_pim_launch(pim, NULL, NULL), WEFT_MISUSE, "a batch for each");
    assert_fails(weft_pim_scatter(pim, 0, 1, cells, SIZE_MAX), WEFT_MISUSE, "stride");
    assert_fails(weft_pim_gather(pim, 0, 1, cells, SIZE_MAX), WEFT_MISUSE, "stride");
    batches[2] = (weft_gpu_batch){.count = 1U << 31, .requests = cells, .request_words = 1U << 31};
    assert_fails(weft_pim_launch(pim, batches, NULL), WEFT_NO_MEMORY, "split the batch");
    batches[1].count = 1 << 24;
    assert_fails(weft_pim_launch(pim, batches, NULL), WEFT_NO_MEMORY, "split the batch");
    batches[1].requests = NULL;
    assert_fails(weft_pim_launch(pim, batches, NULL), WEFT_MISUSE, "DPU 1: an array");
    expect_launches(0);
}

TEST(a_launch_takes_as_long_as_its_slowest_dpu)
{
    load(&usual, NULL, NULL);
    batches[0].count = batches[2].count = 1;
    weft_gpu_stats stats;
    assert_ok(weft_pim_launch(pim, batches, &stats));
    assert_true(weft_pim_stats_at(pim, 0)->cycles > 0);
    assert_true(weft_pim_stats_at(pim, 0)->cycles < stats.cycles);
    assert_int_equal(weft_pim_stats_at(pim, 1)->cycles, stats.cycles);
    assert_int_equal((uint64_t)(stats.simulated_seconds * 350e6 + 0.5), stats.cycles);
    assert_non_null(weft_pim_counter_at(pim, 0));
}

TEST(a_simulator_refuses_settings_that_a_chip_could_not_have)
{
    assert_fails(weft_pim_load(pim, &usual, NULL, "reads=1000", 1), WEFT_NO_MEMORY, "logs=mram");
    assert_fails(weft_pim_load(pim, &usual, "vr-etl-wb", "table=16384", 1), WEFT_NO_MEMORY,
                 "locks=mram");
    assert_fails(weft_pim_load(pim, &usual, NULL, "table=3", 1), WEFT_MISUSE, "power of two");
    assert_fails(weft_pim_load(pim, &usual, NULL, "stack_bytes=512", 1), WEFT_MISUSE, "768");
    assert_fails(weft_pim_load(pim, &usual, NULL, "stack_bytes=1001", 1), WEFT_MISUSE, "of 8");
    assert_fails(weft_pim_load(pim, &usual, NULL, "tasklets=0", 1), WEFT_MISUSE, "tasklets");
    assert_fails(weft_pim_load(pim, &usual, NULL, "tasklets=25", 1), WEFT_MISUSE, "tasklets");
    assert_ok(weft_pim_load(pim, &usual, NULL, "reads=1000,logs=mram", 1));
}

TEST(a_chips_program_is_what_it_was_built_as)
{
    assert_fails(weft_pim_load(pim, &in_wram, "norec", NULL, 1), WEFT_MISUSE,
                 "tiny-etl-wt, not norec");
    assert_fails(weft_pim_load(pim, &usual, NULL, "tasklets=2", 1), WEFT_MISUSE, "no setting");
    assert_fails(weft_pim_load(pim, &(weft_gpu_body){.dpu_program = "./absent"}, NULL, NULL, 1),
                 WEFT_MISUSE, "./absent");
    assert_fails(weft_pim_load(pim, &(weft_gpu_body){.dpu_program = "libm.so.6"}, NULL, NULL, 1),
                 WEFT_MISUSE, "not built with weft/upmem.h");
    const weft_gpu_body outdated = {.dpu_program = PROGRAMS "/add_outdated.dpu"};
    assert_fails(weft_pim_load(pim, &outdated, NULL, NULL, 1), WEFT_MISUSE, "another version");
}

/* The mock's heap is far less than 64 MiB. */
TEST(a_launch_must_fit_the_heap_that_the_program_leaves)
{
    load(&usual, NULL, NULL);
    assert_ok(weft_pim_load(pim, &usual, NULL, "scratch=100000", CELLS));
    assert_fails(weft_pim_launch(pim, batches, NULL), WEFT_NO_MEMORY, "own variables");
}

TEST(a_fault_loses_no_cell_and_ends_the_set)
{
    load(&usual, NULL, NULL);
    assert_ok(weft_pim_launch(pim, batches, NULL));
    mock_next_launch_faults = true;
    assert_fails(weft_pim_launch(pim, batches, NULL), WEFT_DEVICE_FAILED, "a fault");
    assert_fails(weft_pim_launch(pim, batches, NULL), WEFT_DEVICE_FAILED, "allocate them again");
    expect_launches(1);
    weft_pim_free(pim);
    assert_fails(weft_pim_allocate(kind, MOCK_DPUS + 1, NULL, &pim), WEFT_UNAVAILABLE, "so many");
}

#define WITH_SET(test) cmocka_unit_test_setup_teardown(test, allocate, release)
#define OF_BOTH_KINDS                                                 \
    WITH_SET(each_dpu_keeps_its_own_cells_wherever_they_lie),         \
        WITH_SET(one_dpus_failure_commits_nothing_on_any),            \
        WITH_SET(a_full_log_in_one_dpu_commits_nothing_on_any),       \
        WITH_SET(a_scatter_between_launches_reaches_the_dpus),        \
        WITH_SET(a_refused_program_leaves_the_old_one_and_its_cells), \
        WITH_SET(bad_arguments_are_refused)

int main(void)
{
    const struct CMUnitTest simulated[] = {
        OF_BOTH_KINDS, WITH_SET(a_launch_takes_as_long_as_its_slowest_dpu),
        WITH_SET(a_simulator_refuses_settings_that_a_chip_could_not_have)};
    const struct CMUnitTest mocked[] = {
        OF_BOTH_KINDS, WITH_SET(a_chips_program_is_what_it_was_built_as),
        WITH_SET(a_launch_must_fit_the_heap_that_the_program_leaves),
        WITH_SET(a_fault_loses_no_cell_and_ends_the_set)};
    kind = "dpu-sim";
    const int failures = cmocka_run_group_tests(simulated, NULL, NULL);
    kind = "upmem";
    return failures + cmocka_run_group_tests(mocked, NULL, NULL);
}
