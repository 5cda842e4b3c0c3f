/* Any board or maze that is accepted is within the limits, and has all its points inside it. */
#include "route/board.h"

#include "fuzz.h"

static const char name[] = "board";

static bool is_inside(const board *board, point point)
{
    return point.x < board->width && point.y < board->height &&
           point.z + board_pad_depth(board) <= board->layers;
}

static void read_with_layers(const uint8_t *data, size_t size, uint16_t layers)
{
    text_reader reader;
    board board;
    text_open_memory(&reader, data, size, name);
    bool read = board_read(&board, &reader, layers);
    text_close(&reader);
    if (!read) {
        require_clear_error(reader.error, name);
        REQUIRE(!board.pads && !board.joints);
        return;
    }
    REQUIRE(board_cell_count(&board) > 0 && board_cell_count(&board) <= BOARD_CELL_LIMIT);
    REQUIRE(layers == 0 || board.layers == layers);
    for (size_t i = 0; i < board.pad_count; i++)
        REQUIRE(is_inside(&board, board.pads[i]));
    for (size_t i = 0; i < board.joint_count; i++)
        REQUIRE(is_inside(&board, board.joints[i].from) && is_inside(&board, board.joints[i].to));
    board_free(&board);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    read_with_layers(data, size, 0);
    read_with_layers(data, size, 3);
    return 0;
}
