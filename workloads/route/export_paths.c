#include "route/export.h"

void routing_write_paths(FILE *stream, const routing *routing)
{
    for (size_t joint = 0; joint < routing->joint_count; joint++) {
        const path *path = routing->paths[joint];
        for (size_t i = 0; path && i < path->length; i++) {
            point cell = path->cells[i];
            fprintf(stream, "%s%d,%d,%d", i ? " " : "", cell.x, cell.y, cell.z);
        }
        fputc('\n', stream);
    }
}
