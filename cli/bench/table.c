#include "table.h"

#include <string.h>

#include "breakdown.h"
#include "many.h"
#include "ranking.h"
#include "results.h"
#include "rows.h"

enum {
    CELL_SIZE = 128
};

static void threads_cell(char *cell, const json_t *row)
{
    snprintf(cell, CELL_SIZE, "%.0f", row_number(row, "threads"));
}

static void asked_cell(char *cell, const json_t *row)
{
    snprintf(cell, CELL_SIZE, "%.0f", row_number(row, "threads_asked"));
}

static void engine_cell(char *cell, const json_t *row)
{
    const char *method = row_text(row, "method");
    snprintf(cell, CELL_SIZE, *method ? "%s (%s)" : "%s%s", row_text(row, "engine"), method);
}

static void role_cell(char *cell, const json_t *row)
{
    snprintf(cell, CELL_SIZE, "%s", row_text(row, "role"));
}

static void write_with_commas(char *cell, double number)
{
    char digits[CELL_SIZE / 2];
    int length = snprintf(digits, sizeof digits, "%.0f", number);
    for (int index = 0; index < length; index++) {
        if (index > 0 && (length - index) % 3 == 0)
            *cell++ = ',';
        *cell++ = digits[index];
    }
    *cell = '\0';
}

static void rate_cell(char *cell, const json_t *row)
{
    write_with_commas(cell, row_number(row, "commits_per_second"));
}

static void commits_cell(char *cell, const json_t *row)
{
    write_with_commas(cell, row_number(row, "commits"));
}

static void seconds_cell(char *cell, const json_t *row)
{
    snprintf(cell, CELL_SIZE, "%.3f", row_number(row, "seconds"));
}

static void cycles_cell(char *cell, const json_t *row)
{
    write_with_commas(cell, row_number(row, "cycles"));
}

static void rounds_cell(char *cell, const json_t *row)
{
    if (row_number(row, "rounds") > 0)
        write_with_commas(cell, row_number(row, "rounds"));
}

static void before_cell(char *cell, const json_t *row)
{
    write_with_commas(cell, row_number(row, "triangles_before"));
}

static void after_cell(char *cell, const json_t *row)
{
    write_with_commas(cell, row_number(row, "triangles_after"));
}

static void alone_cell(char *cell, const json_t *row)
{
    write_with_commas(cell, row_number(row, "alone_per_second"));
}

static void kept_cell(char *cell, const json_t *row)
{
    if (json_is_number(json_object_get(row, "kept")))
        snprintf(cell, CELL_SIZE, "%.1f%%", 100 * row_number(row, "kept"));
}

static void spread_cell(char *cell, const json_t *row)
{
    double median = row_number(row, "commits_per_second");
    if (median > 0)
        snprintf(cell, CELL_SIZE, "%.0f%%",
                 100 * (row_number(row, "fastest") - row_number(row, "slowest")) / median);
}

static void ratio_cell(char *cell, const json_t *row)
{
    double ratio = row_number(row, "ratio");
    if (json_is_number(json_object_get(row, "ratio")))
        snprintf(cell, CELL_SIZE, "%.*f", ratio < 1000 ? 2 : 0, ratio);
}

static void aborts_cell(char *cell, const json_t *row)
{
    double attempts = row_number(row, "commits") + row_number(row, "aborts");
    if (json_is_true(json_object_get(row, "aborts_hidden")))
        snprintf(cell, CELL_SIZE, "hidden");
    else if (attempts > 0)
        snprintf(cell, CELL_SIZE, "%.2f%%", 100 * row_number(row, "aborts") / attempts);
}

static void joules_cell(char *cell, const json_t *row)
{
    if (row_number(row, "joules") > 0)
        snprintf(cell, CELL_SIZE, "%.2f", row_number(row, "joules"));
}

static void efficiency_cell(char *cell, const json_t *row)
{
    if (row_number(row, "joules") > 0)
        write_with_commas(cell, row_number(row, "commits") / row_number(row, "joules"));
}

static void check_cell(char *cell, const json_t *row)
{
    snprintf(cell, CELL_SIZE, json_is_true(json_object_get(row, "verified")) ? "ok" : "FAILED");
}

typedef struct column {
    const char *heading;
    int width;                                   /* negative to align left */
    void (*fill)(char *cell, const json_t *row); /* leaves the cell alone if it has no value */
    const char *needs; /* a field that some row must have for the column to be shown */
} column;

/* A table of these ends with a null heading. */
static const column with_speed[] = {
    {"asked", 7, asked_cell, "threads_asked"},
    {"threads", 7, threads_cell, NULL},
    {"engine", -25, engine_cell, NULL},
    {"role", -9, role_cell, "role"},
    {"cycles", 13, cycles_cell, "cycles"},
    {"commits/s", 13, rate_cell, NULL},
    {"alone", 13, alone_cell, "role"},
    {"kept", 6, kept_cell, "role"},
    {"spread", 6, spread_cell, "seconds"},
    {"ratio", 6, ratio_cell, NULL},
    {"aborts", 7, aborts_cell, NULL},
    {"rounds", 7, rounds_cell, "rounds"},
    {"triangles", 9, before_cell, "triangles_before"},
    {"refined", 9, after_cell, "triangles_after"},
    {"joules", 8, joules_cell, "joules"},
    {"commits/J", 11, efficiency_cell, "joules"},
    {"check", 0, check_cell, NULL},
    {0},
};

static const column without_speed[] = {
    {"asked", 7, asked_cell, "threads_asked"},
    {"threads", 7, threads_cell, NULL},
    {"engine", -25, engine_cell, NULL},
    {"commits", 10, commits_cell, NULL},
    {"aborts", 7, aborts_cell, NULL},
    {"rounds", 7, rounds_cell, "rounds"},
    {"triangles", 9, before_cell, "triangles_before"},
    {"refined", 9, after_cell, "triangles_after"},
    {"seconds to simulate", 19, seconds_cell, NULL},
    {"check", 0, check_cell, NULL},
    {0},
};

static bool some_row_has(const json_t *rows, const char *key)
{
    for (size_t index = 0; index < json_array_size(rows); index++) {
        const json_t *value = json_object_get(json_array_get(rows, index), key);
        if (value && !json_is_null(value))
            return true;
    }
    return false;
}

/* A column that aligns left grows to hold its longest cell. */
static int width_of(const column *self, const json_t *rows)
{
    int width = self->width;
    for (size_t index = 0; index < json_array_size(rows) && width < 0; index++) {
        char cell[CELL_SIZE] = "";
        self->fill(cell, json_array_get(rows, index));
        if ((int)strlen(cell) > -width)
            width = -(int)strlen(cell);
    }
    return width;
}

/* With no row, prints the headings. */
static void print_table_line(FILE *stream, const column *columns, const json_t *rows,
                             const json_t *row)
{
    const char *separator = "";
    for (const column *next = columns; next->heading; next++) {
        if (next->needs && !some_row_has(rows, next->needs))
            continue;
        char cell[CELL_SIZE] = "-";
        if (row)
            next->fill(cell, row);
        fprintf(stream, "%s%*s", separator, width_of(next, rows), row ? cell : next->heading);
        separator = "  ";
    }
    fputc('\n', stream);
}

void table_print(FILE *stream, const json_t *rows)
{
    const json_t *first = json_array_get(rows, 0);
    const bool has_speed = some_row_has(rows, "commits_per_second");
    const column *columns = has_speed ? with_speed : without_speed;
    fprintf(stream, "%s on %s: ", row_text(first, "workload"), row_text(first, "target"));
    format_print_settings(stream, json_object_get(first, "settings"));
    fputs("\n\n", stream);
    print_table_line(stream, columns, rows, NULL);
    for (size_t index = 0; index < json_array_size(rows); index++)
        print_table_line(stream, columns, rows, json_array_get(rows, index));
    fputc('\n', stream);
    breakdown_print(stream, rows, width_of(&(column){"engine", -25, engine_cell, NULL}, rows));
    if (has_speed)
        fprintf(stream, "%s. The ratio is to %s; higher is faster.\n",
                some_row_has(rows, "cycles") ? "Cycles and rates are simulated"
                                             : "Medians of alternating runs",
                row_text(first, "baseline"));
    if (some_row_has(rows, "role"))
        fputs("Each role also ran alone on the same engine, and kept that share of its speed.\n",
              stream);
    if (some_row_has(rows, "device"))
        fprintf(stream, "Times are of %s. Device %s: %s.\n", row_text(first, "timed"),
                row_text(first, "device"), row_text(first, "device_description"));
    many_print(stream, rows);
    ranking_print(stream, rows);
}
