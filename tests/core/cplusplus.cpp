/* The header as C++17, where an exception that leaves a block rolls it back. */
#include <weft.h>

#include <csetjmp>
#include <cstdarg>
#include <cstddef>
#include <cstdint>
#include <stdexcept>
#include <thread>
#include <type_traits>

extern "C" {
#include <cmocka.h>
}

#define TEST(name) static void name([[maybe_unused]] void **state)

static long word;
static long commits;
static long aborts;

static void count(void *counter)
{
    ++*static_cast<long *>(counter);
}

static void add_with_hooks(weft_tx *tx, long amount)
{
    weft_store(tx, &word, weft_load(tx, &word) + amount);
    weft_on_commit(tx, count, &commits);
    weft_on_abort(tx, count, &aborts);
}

static void assert_outcome(long expected_word, long expected_commits, long expected_aborts)
{
    const long outcome[] = {word, commits, aborts};
    word = commits = aborts = 0;
    assert_int_equal(outcome[0], expected_word);
    assert_int_equal(outcome[1], expected_commits);
    assert_int_equal(outcome[2], expected_aborts);
}

template <typename T> static void assert_round_trip(T value)
{
    static T place;
    static bool read_back;
    WEFT_ATOMIC(tx) {
        static_assert(std::is_same_v<decltype(weft_load(tx, &place)), T>);
        weft_store(tx, &place, value);
        read_back = weft_load(tx, static_cast<const T *>(&place)) == value;
    }
    assert_true(read_back);
    assert_true(place == value);
}

TEST(no_type_is_mangled)
{
    enum class colour : short {
        red,
        green
    };
    assert_round_trip(true);
    assert_round_trip(colour::green);
    assert_round_trip(-7);
    assert_round_trip(1.5F);
    assert_round_trip(1.0L / 3);
    assert_round_trip(&word);
    assert_round_trip(&count);
}

static long add_and_return()
{
    WEFT_ATOMIC(tx) {
        add_with_hooks(tx, 1);
        return weft_load(tx, &word);
    }
    return -1;
}

TEST(return_does_not_skip_the_commit)
{
    assert_int_equal(add_and_return(), 1);
    assert_outcome(1, 1, 0);
}

TEST(cancelled_block_is_not_committed_by_its_destructor)
{
    weft_options options{};
    weft_status status = WEFT_OK;
    WEFT_ATOMIC_WITH(tx, &options, &status) {
        add_with_hooks(tx, 1);
        weft_cancel(tx);
    }
    assert_int_equal(status, WEFT_CANCELLED);
    assert_outcome(0, 0, 1);
}

template <typename Function> static bool throws(Function function)
{
    try {
        function();
    } catch (const std::runtime_error &) {
        return true;
    }
    return false;
}

static void throw_from_a_block(weft_status *status)
{
    WEFT_ATOMIC_WITH(tx, nullptr, status) {
        add_with_hooks(tx, 100);
        throw std::runtime_error("thrown in a block");
    }
}

TEST(exception_does_not_commit_half_a_block)
{
    weft_status status = WEFT_OK;
    assert_true(throws([&] { throw_from_a_block(&status); }));
    assert_int_not_equal(status, WEFT_OK);
    assert_outcome(0, 0, 1);
    assert_int_equal(add_and_return(), 1);
    assert_outcome(1, 1, 0);
}

TEST(exception_through_two_blocks_does_not_commit_either)
{
    assert_true(throws([] {
        WEFT_ATOMIC(tx) {
            add_with_hooks(tx, 1);
            throw_from_a_block(nullptr);
        }
    }));
    assert_outcome(0, 0, 2);
}

TEST(exception_caught_in_the_outer_block_does_not_undo_it)
{
    static bool caught;
    WEFT_ATOMIC(tx) {
        add_with_hooks(tx, 1);
        caught = throws([] { throw_from_a_block(nullptr); });
        add_with_hooks(tx, 1);
    }
    assert_true(caught);
    assert_outcome(2, 2, 1);
}

TEST(block_in_a_destructor_is_not_undone_by_an_exception_in_flight)
{
    struct guard {
        ~guard()
        {
            add_and_return();
        }
    };
    assert_true(throws([] {
        guard on_the_way_out;
        throw std::runtime_error("thrown outside a block");
    }));
    assert_outcome(1, 1, 0);
}

TEST(restart_from_a_destructor_does_not_lose_an_update)
{
    constexpr long rounds = 20000;
    static long source;
    static long copy;
    auto work = [] {
        for (long i = 0; i < rounds; i++) {
            WEFT_ATOMIC(tx) {
                weft_store(tx, &copy, weft_load(tx, &source));
            }
            weft_run(
                [](weft_tx *tx, void *) { weft_store(tx, &source, weft_load(tx, &source) + 1); },
                nullptr);
        }
    };
    std::thread other(work);
    work();
    other.join();
    assert_int_equal(source, 2 * rounds);
    assert_int_equal(copy, 2 * rounds - 1);
}

TEST(exception_through_weft_run_does_not_leave_the_transaction_open)
{
    static long word;
    bool caught = false;
    try {
        weft_run(
            [](weft_tx *tx, void *) {
                weft_store(tx, &word, 7);
                throw 1;
            },
            nullptr);
    } catch (int) {
        caught = true;
    }
    weft_quiesce(); /* which is misuse inside a block */
    assert_true(caught);
    assert_int_equal(word, 0);
}

int main()
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(exception_through_weft_run_does_not_leave_the_transaction_open),
        cmocka_unit_test(no_type_is_mangled),
        cmocka_unit_test(return_does_not_skip_the_commit),
        cmocka_unit_test(cancelled_block_is_not_committed_by_its_destructor),
        cmocka_unit_test(exception_does_not_commit_half_a_block),
        cmocka_unit_test(exception_through_two_blocks_does_not_commit_either),
        cmocka_unit_test(exception_caught_in_the_outer_block_does_not_undo_it),
        cmocka_unit_test(block_in_a_destructor_is_not_undone_by_an_exception_in_flight),
        cmocka_unit_test(restart_from_a_destructor_does_not_lose_an_update),
    };
    return cmocka_run_group_tests(tests, nullptr, nullptr);
}
