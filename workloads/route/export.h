/* A routing as text and as a picture. The caller checks the stream for errors. */
#ifndef ROUTE_EXPORT_H
#define ROUTE_EXPORT_H

#include "route/router.h"

#include <stdio.h>

/* A line for each joint: its cells as x,y,z with blanks between, or nothing if it has no path. */
void routing_write_paths(FILE *stream, const routing *routing);

void routing_write_svg(FILE *stream, const board *board, const routing *routing, const char *title);

#endif
