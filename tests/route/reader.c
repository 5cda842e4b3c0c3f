#include "fixture.h"

static void assert_point(point found, int x, int y, int z)
{
    assert_int_equal(found.x, x);
    assert_int_equal(found.y, y);
    assert_int_equal(found.z, z);
}

static void reads_a_board(void **state)
{
    (void)state;
    board board = board_from("# a note\nb 7 5\nP 6 4\nj 1 2 3 4\ne");
    assert_false(board.is_maze);
    assert_point((point){board.width, board.height, board.layers}, 7, 5, 2);
    assert_int_equal(board.pad_count, 1);
    assert_point(board.pads[0], 6, 4, 0);
    assert_int_equal(board.joint_count, 1);
    assert_point(board.joints[0].from, 1, 2, 0);
    assert_point(board.joints[0].to, 3, 4, 0);
    board_free(&board);
}

/* In a maze 'P' is a joint, not a pad. */
static void reads_a_maze(void **state)
{
    (void)state;
    board board = read_expecting("D 7 6 3\nP 1 2 0 4 5 2\nw 3 2 1\n", 3, "");
    assert_true(board.is_maze);
    assert_point((point){board.width, board.height, board.layers}, 7, 6, 3);
    assert_int_equal(board.pad_count, 1);
    assert_point(board.pads[0], 3, 2, 1);
    assert_int_equal(board.joint_count, 1);
    assert_point(board.joints[0].from, 1, 2, 0);
    assert_point(board.joints[0].to, 4, 5, 2);
    board_free(&board);
}

static void names_the_line_and_the_cause(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"", "file:1: expected 'B width height' for a board or 'd x y z' for a maze, found the end "
             "of the file"},
        {"\nP 1 1\n",
         "file:2: expected 'B width height' for a board or 'd x y z' for a maze, found 'P'"},
        {"B 0 5\nE", "file:1: the width must be a whole number from 1 to 32768, found '0'"},
        {"B 5 5 2\nE", "file:1: expected the end of the line, found '2'"},
        {"B 9000 9000\nE", "file:1: 9000 x 9000 x 2 cells are more than the limit of 67108864"},
        {"d 32768 32768 256",
         "file:1: 32768 x 32768 x 256 cells are more than the limit of 67108864"},
        {"B 5 4\nP 5 0\nE", "file:2: x must be a whole number from 0 to 4, found '5'"},
        {"B 5 4\nJ 0 0 4 4\nE", "file:2: y must be a whole number from 0 to 3, found '4'"},
        {"B 5 4\nP -1 0\nE", "file:2: x must be a whole number from 0 to 4, found '-1'"},
        {"B 5 4\nJ 0 0 1\n1\nE",
         "file:2: y must be a whole number from 0 to 3, found the end of the line"},
        {"B 5 4\nP 1 1 1\nE", "file:2: expected the end of the line, found '1'"},
        {"B 5 4\nB 5 4\nE", "file:2: expected 'P x y', 'J x1 y1 x2 y2' or 'E', found 'B'"},
        {"B 5 4\nP 1 1\n", "file:2: the board has no last line 'E', so it may have been cut short"},
        {"B 5 4\nE\nJ 0 0 1 1\n", "file:3: expected nothing after 'E', found 'J'"},
        {"d 5 4 2\np 0 0 0 1 1 2", "file:2: z must be a whole number from 0 to 1, found '2'"},
        {"d 5 4 2\nE", "file:2: expected 'p x1 y1 z1 x2 y2 z2' or 'w x y z', found 'E'"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++)
        assert_null(read_expecting(cases[i][0], 0, cases[i][1]).pads);
    read_expecting("d 5 4 3", 2,
                   "file:1: the maze has a depth of 3, which cannot be changed to 2 layers");
}

static void assert_limited(const char *line, const char *error)
{
    char *text;
    size_t length;
    FILE *stream = open_memstream(&text, &length);
    fputs("B 1 1\n", stream);
    for (int i = 0; i <= BOARD_ITEM_LIMIT; i++)
        fputs(line, stream);
    fclose(stream);
    read_expecting(text, 0, error);
    free(text);
}

static void pads_and_joints_have_a_limit(void **state)
{
    (void)state;
    assert_limited("P 0 0\n", "file:4194306: more pads than the limit of 4194304");
    assert_limited("J 0 0 0 0\n", "file:4194306: more joints than the limit of 4194304");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reads_a_board),
        cmocka_unit_test(reads_a_maze),
        cmocka_unit_test(names_the_line_and_the_cause),
        cmocka_unit_test(pads_and_joints_have_a_limit),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
