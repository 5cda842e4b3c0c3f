/* The board format of Lee-TM and the maze format of STAMP. The first line tells them apart. */
#include "route/board.h"

typedef struct format {
    const char *pad;
    const char *joint;
    const char *end; /* null if the file just stops */
    const char *expected;
} format;

static const format board_format = {"P", "J", "E", "'P x y', 'J x1 y1 x2 y2' or 'E'"};
static const format maze_format = {"w", "p", NULL, "'p x1 y1 z1 x2 y2 z2' or 'w x y z'"};

static bool read_number(text_reader *reader, const char *what, int least, int most, uint16_t *value)
{
    int64_t number;
    if (!text_integer(reader, what, least, most, &number))
        return false;
    *value = (uint16_t)number;
    return true;
}

static bool read_size(board *board, text_reader *reader, uint16_t layers)
{
    static const char expected[] = "'B width height' for a board or 'd x y z' for a maze";

    if (!text_next_line(reader))
        return text_fail(reader, "expected %s, found the end of the file", expected);
    board->is_maze = text_keyword(reader, "d");
    if (!board->is_maze && !text_keyword(reader, "B"))
        return text_expected(reader, expected);

    board->layers = layers ? layers : BOARD_DEFAULT_LAYERS;
    if (!read_number(reader, "the width", 1, BOARD_SIDE_LIMIT, &board->width) ||
        !read_number(reader, "the height", 1, BOARD_SIDE_LIMIT, &board->height) ||
        (board->is_maze && !read_number(reader, "the depth", 1, BOARD_LAYER_LIMIT, &board->layers)))
        return false;
    if (layers && layers != board->layers)
        return text_fail(reader, "the maze has a depth of %d, which cannot be changed to %d layers",
                         board->layers, layers);
    if (board_cell_count(board) > BOARD_CELL_LIMIT)
        return text_fail(reader, "%d x %d x %d cells are more than the limit of %d", board->width,
                         board->height, board->layers, BOARD_CELL_LIMIT);
    return text_line_end(reader);
}

static bool read_point(const board *board, text_reader *reader, point *point)
{
    point->z = 0;
    return read_number(reader, "x", 0, board->width - 1, &point->x) &&
           read_number(reader, "y", 0, board->height - 1, &point->y) &&
           (!board->is_maze || read_number(reader, "z", 0, board->layers - 1, &point->z));
}

static bool read_pad(board *board, text_reader *reader)
{
    point pad;
    if (board->pad_count == BOARD_ITEM_LIMIT)
        return text_fail(reader, "more %s than the limit of %d", board->is_maze ? "walls" : "pads",
                         BOARD_ITEM_LIMIT);
    return read_point(board, reader, &pad) && text_line_end(reader) &&
           (board_add_pad(board, pad) || text_fail(reader, "out of memory"));
}

static bool read_joint(board *board, text_reader *reader)
{
    joint joint;
    if (board->joint_count == BOARD_ITEM_LIMIT)
        return text_fail(reader, "more joints than the limit of %d", BOARD_ITEM_LIMIT);
    return read_point(board, reader, &joint.from) && read_point(board, reader, &joint.to) &&
           text_line_end(reader) &&
           (board_add_joint(board, joint) || text_fail(reader, "out of memory"));
}

static void read_items(board *board, text_reader *reader, const format *format)
{
    while (text_next_line(reader)) {
        if (text_keyword(reader, format->pad)) {
            read_pad(board, reader);
        } else if (text_keyword(reader, format->joint)) {
            read_joint(board, reader);
        } else if (format->end && text_keyword(reader, format->end)) {
            if (text_line_end(reader) && text_next_line(reader))
                text_expected(reader, "nothing after 'E'");
            return;
        } else {
            text_expected(reader, format->expected);
        }
    }
    if (format->end)
        text_fail(reader, "the board has no last line 'E', so it may have been cut short");
}

bool board_read(board *board, text_reader *reader, uint16_t layers)
{
    *board = (struct board){0};
    reader->comment = '#';
    if (read_size(board, reader, layers))
        read_items(board, reader, board->is_maze ? &maze_format : &board_format);
    if (text_failed(reader))
        board_free(board);
    return !text_failed(reader);
}
