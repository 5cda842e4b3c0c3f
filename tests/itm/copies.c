/* Every form of memcpy, memmove and memset, and the logging of a range, against the C library. */
#include "support.h"

/* How one side of a copy is reached, named as in the ABI. */
typedef enum side {
    SIDE_n,   /* not transactionally */
    SIDE_t,   /* transactionally */
    SIDE_taR, /* and after a read of the same bytes */
    SIDE_taW  /* and after a write of them */
} side;

/* Each returns the destination, which GCC uses in place of its own copy of that pointer. */
typedef void *copy_function(void *destination, const void *source, size_t size);
typedef void *fill_function(void *destination, int byte, size_t size);

#define TO_SHARED(X, from) X(from, t) X(from, taR) X(from, taW)
#define TO_ANY(X, from) X(from, n) TO_SHARED(X, from)
#define EACH_FORM(X) TO_SHARED(X, n) TO_ANY(X, t) TO_ANY(X, taR) TO_ANY(X, taW)
#define DECLARE(from, to) copy_function _ITM_memcpyR##from##W##to, _ITM_memmoveR##from##W##to;
#define DESCRIBE(from, to) \
    {SIDE_##from, SIDE_##to, _ITM_memcpyR##from##W##to, _ITM_memmoveR##from##W##to},

EACH_FORM(DECLARE)
fill_function _ITM_memsetW, _ITM_memsetWaR, _ITM_memsetWaW;
void _ITM_LB(const void *start, size_t size);

static const struct form {
    side from, to;
    copy_function *copy, *move;
} forms[] = {EACH_FORM(DESCRIBE)};

enum {
    HALF = 4096,
    FILL = 0xa7
};

static const size_t sizes[] = {0, 1, 7, 8, 9, 31, 33, 64, 257, 1500};
static const size_t offsets[] = {0, 3, 8, 29};
static _Alignas(64) unsigned char memory[2 * HALF];
static unsigned char original[sizeof memory];

static struct operation {
    side from, to;
    copy_function *copy; /* or else */
    fill_function *fill; /* or else a log and a plain fill */
    size_t source, destination, size;
} current;

static void *returned;

/* Makes the access that the name of a form says has gone before. */
static void prepare(side how, size_t start)
{
    static unsigned char scratch[HALF];
    if (how == SIDE_taR)
        _ITM_memcpyRtWn(scratch, memory + start, current.size);
    if (how == SIDE_taW)
        _ITM_memcpyRnWt(memory + start, original + start, current.size);
}

static void operate(void)
{
    unsigned char *destination = memory + current.destination;
    prepare(current.from, current.source);
    prepare(current.to, current.destination);
    if (current.copy) {
        returned = current.copy(destination, memory + current.source, current.size);
    } else if (current.fill) {
        returned = current.fill(destination, FILL, current.size);
    } else {
        _ITM_LB(destination, current.size);
        returned = memset(destination, FILL, current.size);
    }
}

static void assert_memory_holds(const unsigned char *expected, const char *after)
{
    if (memcmp(memory, expected, sizeof memory) != 0)
        fail_msg("wrong after a %s: %zu bytes from %zu (side %d) to %zu (side %d)", after,
                 current.size, current.source, current.from, current.destination, current.to);
}

static void check_every_size(struct operation operation)
{
    for (size_t i = 0; i < LENGTH(sizes); i++) {
        unsigned char expected[sizeof memory];
        current = operation;
        current.size = sizes[i];
        memcpy(memory, original, sizeof memory);
        memcpy(expected, original, sizeof memory);
        if (current.copy)
            memcpy(expected + current.destination, original + current.source, current.size);
        else
            memset(expected + current.destination, FILL, current.size);

        if (current.to != SIDE_n) {
            run_instrumented(operate, CANCEL);
            assert_memory_holds(original, "cancel");
        }
        run_instrumented(operate, COMMIT);
        assert_memory_holds(expected, "commit");
        if (on_weft())
            assert_ptr_equal(returned, memory + current.destination);
    }
}

static void check_copy(const struct form *form, copy_function *copy, size_t from, size_t to)
{
    check_every_size((struct operation){
        .from = form->from, .to = form->to, .copy = copy, .source = from, .destination = to});
}

TEST(separate_ranges_are_copied_at_any_alignment)
{
    for (const struct form *form = forms; form < forms + LENGTH(forms); form++) {
        for (size_t i = 0; i < LENGTH(offsets); i++) {
            check_copy(form, form->copy, offsets[i], HALF + 8);
            check_copy(form, form->move, HALF + 3, offsets[i]);
        }
    }
}

TEST(overlapping_ranges_are_moved_in_both_directions)
{
    static const size_t distances[] = {0, 1, 8, 37, 600};
    for (const struct form *form = forms; form < forms + LENGTH(forms); form++) {
        if (form->from == SIDE_n || form->to == SIDE_n)
            continue; /* the ABI forbids these to overlap */
        for (size_t i = 0; i < LENGTH(distances); i++) {
            check_copy(form, form->move, 5, 5 + distances[i]);
            check_copy(form, form->move, 5 + distances[i], 5);
        }
    }
}

static void check_fill(fill_function *fill, side to)
{
    for (size_t i = 0; i < LENGTH(offsets); i++)
        check_every_size((struct operation){.to = to, .fill = fill, .destination = offsets[i]});
}

TEST(ranges_are_filled)
{
    check_fill(_ITM_memsetW, SIDE_t);
    check_fill(_ITM_memsetWaR, SIDE_taR);
    check_fill(_ITM_memsetWaW, SIDE_taW);
}

TEST(logged_range_is_restored)
{
    check_fill(NULL, SIDE_t);
}

int test_copies(void)
{
    random_source seed = {1};
    for (size_t i = 0; i < sizeof original; i++)
        original[i] = (unsigned char)random_below(&seed, 256);

    const struct CMUnitTest copies[] = {
        cmocka_unit_test(separate_ranges_are_copied_at_any_alignment),
        cmocka_unit_test(overlapping_ranges_are_moved_in_both_directions),
        cmocka_unit_test(ranges_are_filled),
        cmocka_unit_test(logged_range_is_restored),
    };
    return cmocka_run_group_tests(copies, NULL, NULL);
}
