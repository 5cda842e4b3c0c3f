/* The cluster's planner, against cases worked by hand, and its measuring on any number of ranks. */
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <string.h>
#include <weft/powerlist.h>

#include <cmocka.h>

static weft_powerlist_problem product(size_t rows, size_t inner, size_t columns)
{
    return (weft_powerlist_problem){
        .type = WEFT_POWERLIST_DOUBLE, .rows = rows, .inner = inner, .columns = columns};
}

static weft_powerlist_problem fft(size_t length)
{
    return (weft_powerlist_problem){.type = WEFT_POWERLIST_COMPLEX_DOUBLE, .length = length};
}

static weft_powerlist_rates given(double compute, double transfer, double latency)
{
    return (weft_powerlist_rates){
        .compute.value = compute, .transfer.value = transfer, .latency.value = latency};
}

static void takes(weft_powerlist_problem problem, weft_powerlist_rates rates, unsigned ranks,
                  double seconds)
{
    weft_powerlist_prediction time;
    assert_int_equal(weft_powerlist_predict(&problem, &rates, ranks, &time), WEFT_OK);
    if (!(fabs(time.seconds - seconds) <= 1e-9 * seconds))
        fail_msg("%u ranks: predicted %.12g s, not %.12g", ranks, time.seconds, seconds);
}

static weft_powerlist_prediction choice(weft_powerlist_problem problem, weft_powerlist_rates rates,
                                        unsigned most_ranks)
{
    weft_powerlist_prediction best;
    assert_int_equal(weft_powerlist_plan_cluster(&problem, &rates, most_ranks, &best), WEFT_OK);
    return best;
}

/* A multiplication with its addition takes a second, and so does an element's transfer. */
static void predicts_a_product_as_worked_by_hand(void **state)
{
    (void)state;
    const weft_powerlist_rates rates = given(2, 8, 0.25);
    takes(product(4, 4, 4), rates, 1, 64);
    /* Half of A and all of B go out, and half of C comes back. */
    takes(product(4, 4, 4), rates, 2, (8 + 16 + 1) + 32 + (8 + 0.25));
    takes(product(4, 4, 4), rates, 4, 3 * (8 + 8 + 1) + 16 + 3 * (4 + 0.25));
    /* The inner dimension is cut, so all of C comes back. */
    takes(product(2, 100, 2), rates, 2, (200 + 1) + 200 + (4 + 0.25));
    takes(product(1, 1, 1), rates, 4096, 1);
}

/* 1,024 inner indices come in four panels, so only a quarter of the quicker stage shows. */
static void overlaps_panels_with_computing(void **state)
{
    (void)state;
    const double unit = 1024 * 1024;
    takes(product(1024, 1024, 1024), given(2 * unit, 8 * unit, 0), 2, 1.5 / 4 + 512 + 0.5);
    takes(product(1024, 1024, 1024), given(2 * unit, 8 * unit / 1024, 0), 2, 1536 + 128 + 512);
}

/* On two ranks, 16 elements are 4 columns, each of 40 operations and 24 for its twiddles, and then
 * 4 rows of 40. The root sends 8 elements, exchanges 4 and gets 8 back. */
static void predicts_an_fft_as_worked_by_hand(void **state)
{
    (void)state;
    const weft_powerlist_rates rates = given(1, 16, 0.25);
    takes(fft(16), rates, 1, 5 * 16 * 4);
    takes(fft(16), rates, 2, 2 * 64 + 2 * 40 + 20 + 3 * 0.25);
    takes(fft(16), rates, 4, 64 + 40 + (12 + 3 + 12) + 9 * 0.25);
    takes(fft(16), rates, 4096, 64 + 40 + (12 + 3 + 12) + 9 * 0.25);
}

static void takes_more_ranks_only_while_they_pay(void **state)
{
    (void)state;
    const weft_powerlist_problem large = product(4096, 4096, 4096);
    assert_int_equal(choice(large, given(1e12, 1e6, 0), 4096).ranks, 1);
    assert_int_equal(choice(large, given(1e6, 1e15, 0), 4096).ranks, 4096);
    assert_int_equal(choice(large, given(1e6, 1e15, 0), 4096).depth, 12);
    assert_int_equal(choice(large, given(1e6, 1e15, 0), 6).ranks, 6);
    assert_int_equal(choice(large, given(1e6, 1e15, 0), 6).depth, 3);
    /* 1, 2, 4 and 8 ranks compute for 128, 64, 32 and 16 s, and transfer for 0, 32, 60 and 98. */
    assert_int_equal(choice(product(4, 4, 4), given(1, 8, 0), 4096).ranks, 4);
    assert_int_equal(choice(fft(16), given(1, 16, 0), 4096).ranks, 4);
}

static void refused(weft_powerlist_problem problem, weft_powerlist_rates rates, unsigned ranks,
                    const char *cause)
{
    weft_powerlist_prediction best;
    assert_int_equal(weft_powerlist_plan_cluster(&problem, &rates, ranks, &best), WEFT_MISUSE);
    assert_non_null(strstr(weft_powerlist_error(), cause));
}

static void names_what_is_wrong(void **state)
{
    (void)state;
    const weft_powerlist_rates rates = given(1, 1, 1);
    refused(fft(1000), rates, 2, "power of two");
    refused((weft_powerlist_problem){.type = WEFT_POWERLIST_FLOAT, .length = 8}, rates, 2,
            "complex");
    refused(product(4, 0, 4), rates, 2, "4x0x4");
    refused(fft(8), rates, 0, "not 0");
    refused(fft(8), rates, 4097, "not 4097");
    refused(fft(8), given(0, 1, 1), 2, "above 0");
    refused(fft(8), given(1, (double)NAN, 1), 2, "finite");
    refused(fft(8), given(1, 1, -1), 2, "latency");
    refused(fft(8), given(1e-320, 1, 1), 2, "too long");
}

static void refuses_what_was_not_initialised(void **state)
{
    (void)state;
    weft_powerlist_problem problem = fft(8);
    weft_powerlist_rates rates = given(1, 1, 1);
    problem.reserved[3] = 1;
    refused(problem, rates, 2, "reserved fields of the problem");
    problem = fft(8);
    rates.reserved[3] = 1;
    refused(problem, rates, 2, "reserved fields of the rates");

    weft_powerlist_rates bad[] = {rates, given((double)NAN, 1, 1), given(1, -1, 1),
                                  given(1, 1, HUGE_VAL)};
    for (size_t index = 0; index < sizeof bad / sizeof *bad; index++)
        assert_int_equal(weft_powerlist_measure(&problem, NULL, &bad[index]), WEFT_MISUSE);
}

static void measures_only_what_was_not_given(void **state)
{
    (void)state;
    const bool alone = weft_powerlist_ranks() == 1;
    weft_powerlist_problem problem = product(40, 30, 20);
    weft_powerlist_rates rates = given(0, 0, 0);
    assert_int_equal(weft_powerlist_measure(&problem, NULL, &rates), WEFT_OK);
    assert_true(rates.compute.value > 0 && rates.transfer.value > 0 && rates.latency.value > 0);
    assert_int_equal(rates.compute.source, WEFT_POWERLIST_FROM_LEAF);
    assert_int_equal(rates.transfer.source,
                     alone ? WEFT_POWERLIST_FROM_COPY : WEFT_POWERLIST_FROM_RANKS);
    assert_int_equal(rates.latency.source,
                     alone ? WEFT_POWERLIST_ASSUMED : WEFT_POWERLIST_FROM_RANKS);

    problem = fft(1024);
    rates = weft_powerlist_rank() == 0 ? given(0, 7, 3) : given(0, 0, 0);
    assert_int_equal(weft_powerlist_measure(&problem, NULL, &rates), WEFT_OK);
    assert_true(rates.compute.value > 0 && rates.transfer.value == 7 && rates.latency.value == 3);
    assert_int_equal(rates.transfer.source, WEFT_POWERLIST_GIVEN);

    problem = fft(weft_powerlist_rank() == 0 ? 1000 : 1024);
    assert_int_equal(weft_powerlist_measure(&problem, NULL, &rates), WEFT_MISUSE);
    assert_non_null(strstr(weft_powerlist_error(), "not 1000"));
}

static void the_real_call_follows_the_choice(void **state)
{
    (void)state;
    enum {
        SIDE = 8
    };
    const unsigned most = weft_powerlist_ranks() > 1 ? 2 : 1;
    const weft_powerlist_prediction best =
        choice(product(SIDE, SIDE, SIDE), given(1, 1e9, 0), most);
    const weft_powerlist_options options = {.ranks = best.ranks, .depth = best.depth};
    const double a[SIDE * SIDE] = {3};
    double c[SIDE * SIDE];
    weft_powerlist_stats run;
    assert_int_equal(weft_powerlist_compute_product(WEFT_POWERLIST_DOUBLE, SIDE, SIDE, SIDE, a, a,
                                                    c, &options, &run),
                     WEFT_OK);
    if (weft_powerlist_rank() == 0) {
        assert_true(c[0] == 9);
        assert_int_equal(run.ranks, most);
        assert_int_equal(run.depth, best.depth);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(predicts_a_product_as_worked_by_hand),
        cmocka_unit_test(overlaps_panels_with_computing),
        cmocka_unit_test(predicts_an_fft_as_worked_by_hand),
        cmocka_unit_test(takes_more_ranks_only_while_they_pay),
        cmocka_unit_test(names_what_is_wrong),
        cmocka_unit_test(refuses_what_was_not_initialised),
        cmocka_unit_test(measures_only_what_was_not_given),
        cmocka_unit_test(the_real_call_follows_the_choice),
    };
    if (weft_powerlist_start() != WEFT_OK)
        return 1;
    const int failures = cmocka_run_group_tests(tests, NULL, NULL);
    weft_powerlist_finish();
    return failures;
}
