/* What the router's unit tests share. */
#ifndef TESTS_ROUTE_FIXTURE_H
#define TESTS_ROUTE_FIXTURE_H

#include "route/board.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

/* Expects the given error, or none if it is empty. */
static inline board read_expecting(const char *text, uint16_t layers, const char *error)
{
    board board;
    text_reader reader;
    assert_true(text_open_memory(&reader, text, strlen(text), "file"));
    bool read = board_read(&board, &reader, layers);
    text_close(&reader);
    assert_string_equal(reader.error, error);
    assert_int_equal(read, *error == '\0');
    return board;
}

static inline board board_from(const char *text)
{
    return read_expecting(text, 0, "");
}

#endif
