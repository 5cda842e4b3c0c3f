#include "history_file.h"

#include "support/numbers.h"

#include <inttypes.h>
#include <strings.h>

enum {
    FORMAT_VERSION = 1
};

static const char version_marker[] = "weft-history";

static bool read_verb(text_reader *reader, history_verb *verb)
{
    for (*verb = HISTORY_BEGIN; *verb <= HISTORY_ABORT; (*verb)++)
        if (text_keyword(reader, history_verb_name(*verb)))
            return true;
    return false;
}

static bool number_name(text_reader *reader, name_table *table, const char *name, uint64_t *number)
{
    *number = name_table_number(table, name);
    return *number != NO_INDEX || text_fail(reader, "out of memory");
}

/* A value is 64 bits, written as a signed or an unsigned number. */
static bool read_value(text_reader *reader, history_event *event)
{
    if (!text_has_token(reader))
        return text_expected(reader, "a value");
    const char *token = text_token(reader);
    uint64_t magnitude;
    if (!number_parse_whole(token, &event->negative, &magnitude) ||
        (event->negative && magnitude > (uint64_t)INT64_MIN))
        return text_fail(reader,
                         "a value must be a whole number from %" PRId64 " to %" PRIu64 ", found %s",
                         INT64_MIN, UINT64_MAX, text_quote(reader, token));
    event->value = event->negative ? -magnitude : magnitude;
    return true;
}

static bool read_access(history_file *file, text_reader *reader, history_event *event)
{
    if (!text_has_token(reader))
        return text_expected(reader, "a location and a value");
    return number_name(reader, &file->locations, text_token(reader), &event->location) &&
           read_value(reader, event);
}

static bool read_line(history_file *file, text_reader *reader)
{
    history_event event = {.line = reader->line};
    const char *name = text_token(reader);
    if (!read_verb(reader, &event.verb)) {
        if (strcasecmp(name, version_marker) == 0)
            return text_format_version(reader, FORMAT_VERSION);
        if (strcasecmp(name, "weft-profile") == 0)
            return text_fail(reader, "this is a profile, which `weft report` reads");
        return text_expected(reader, "'begin', 'read', 'write', 'commit' or 'abort' after the "
                                     "transaction's name");
    }
    return number_name(reader, &file->transactions, name, &event.transaction) &&
           (!history_verb_accesses(event.verb) || read_access(file, reader, &event)) &&
           text_line_end(reader) &&
           (history_add(file->history, event) ||
            text_fail(reader, "%s", history_explanation(file->history)));
}

static const char *name_of(const void *table, uint64_t number)
{
    return name_table_name(table, (uint32_t)number);
}

bool history_file_read(history_file *file, text_reader *reader)
{
    *file = (history_file){.history = history_create()};
    if (!file->history)
        return text_fail(reader, "out of memory");
    history_set_names(file->history, name_of, &file->transactions, &file->locations);
    reader->comment = '#';
    /* A recorder that crashed leaves an empty file, which must not pass for opaque. */
    if (!text_next_line(reader))
        return text_fail(reader, "not a history: the file is empty");
    do
        read_line(file, reader);
    while (text_next_line(reader));
    return !text_failed(reader);
}

void history_file_free(history_file *file)
{
    history_destroy(file->history);
    name_table_free(&file->transactions);
    name_table_free(&file->locations);
}
