/* A bar chart of rows, drawn by gnuplot. Each function returns an exit status, having reported any
 * error. */
#ifndef CLI_BENCH_PLOT_H
#define CLI_BENCH_PLOT_H

#include <jansson.h>

/* Finds out, before anything is measured, whether a plot can be made. */
int plot_probe(const char *path);

/* Writes the whole SVG file, or leaves the path as it was. */
int plot_write(const char *path, const json_t *rows);

#endif
