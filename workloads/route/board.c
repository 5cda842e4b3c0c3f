#include "route/board.h"

#include <stdlib.h>

/* Returns the array with room for one more item, or null. It is full at each power of two. */
static void *make_room(void *items, size_t count, size_t item_size)
{
    if ((count & (count - 1)) != 0)
        return items;
    return realloc(items, (count ? 2 * count : 1) * item_size);
}

bool board_add_pad(board *board, point pad)
{
    point *pads = make_room(board->pads, board->pad_count, sizeof *pads);
    if (!pads)
        return false;
    board->pads = pads;
    pads[board->pad_count++] = pad;
    return true;
}

bool board_add_joint(board *board, joint joint)
{
    struct joint *joints = make_room(board->joints, board->joint_count, sizeof *joints);
    if (!joints)
        return false;
    board->joints = joints;
    joints[board->joint_count++] = joint;
    return true;
}

void board_free(board *board)
{
    free(board->pads);
    free(board->joints);
    *board = (struct board){0};
}

unsigned point_distance(point first, point second)
{
    return (unsigned)(abs(first.x - second.x) + abs(first.y - second.y) + abs(first.z - second.z));
}
