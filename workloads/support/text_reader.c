/* From bytes to lines: encodings and line endings. text_tokens.c takes the lines apart. */
#include "support/text_reader.h"

#include "support/signatures.h"
#include "support/text_blanks.h"

#include <errno.h>
#include <inttypes.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

enum {
    CHUNK_SIZE = 1 << 16,
    LONGEST_CHARACTER = 4,
    CONTROL_Z = 0x1A, /* DOS ended files with it, and `copy` on Windows still does */
    /* An unfinished line, one more chunk, and a terminator. */
    BUFFER_SIZE = TEXT_LINE_LIMIT + CHUNK_SIZE + 1
};

bool text_fail(text_reader *reader, const char *format, ...)
{
    if (text_failed(reader))
        return false;

    char cause[400];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    /* A file with no lines is at fault where its first should be. */
    (void)snprintf(reader->error, sizeof reader->error, "%.4096s:%" PRIu64 ": %s", reader->name,
                   reader->line ? reader->line : 1, cause);
    reader->cursor = NULL;
    return false;
}

static bool fail_with_errno(text_reader *reader)
{
    (void)snprintf(reader->error, sizeof reader->error, "%.4096s: %s", reader->name,
                   strerror(errno));
    return false;
}

bool text_open_stream(text_reader *reader, FILE *stream, const char *name)
{
    *reader = (text_reader){.name = name, .stream = stream};
    if (!stream)
        return fail_with_errno(reader);
    reader->buffer = malloc(BUFFER_SIZE);
    if (!reader->buffer)
        return fail_with_errno(reader);
    reader->unread = reader->end = reader->buffer;
    *reader->end = '\0';
    return true;
}

static bool open_owned(text_reader *reader, FILE *stream, const char *name)
{
    bool opened = text_open_stream(reader, stream, name);
    reader->owns_stream = stream != NULL;
    return opened;
}

bool text_open(text_reader *reader, const char *path)
{
    if (strcmp(path, "-") == 0)
        return text_open_stream(reader, stdin, "standard input");
    return open_owned(reader, fopen(path, "rb"), path);
}

bool text_open_memory(text_reader *reader, const void *data, size_t size, const char *name)
{
    /* fmemopen() may refuse an empty buffer. It writes nothing in this mode. */
    FILE *stream = size ? fmemopen((void *)data, size, "rb") : fopen("/dev/null", "rb");
    return open_owned(reader, stream, name);
}

void text_close(text_reader *reader)
{
    if (reader->owns_stream)
        (void)fclose(reader->stream);
    free(reader->buffer);
    reader->owns_stream = false;
    reader->stream = NULL;
    reader->buffer = reader->unread = reader->end = reader->cursor = NULL;
}

static void append_character(text_reader *reader, uint32_t code)
{
    static const uint8_t lead[] = {0x00, 0xC0, 0xE0, 0xF0};
    int following = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
    *reader->end++ = (char)(lead[following] | code >> (6 * following));
    while (following-- > 0)
        *reader->end++ = (char)(0x80 | (code >> (6 * following) & 0x3F));
}

/* Returns a UTF-16 code unit, or EOF. */
static int read_unit(text_reader *reader)
{
    int first = getc_unlocked(reader->stream);
    if (first == EOF)
        return EOF;
    int second = getc_unlocked(reader->stream);
    if (second == EOF) {
        reader->malformed = true;
        return EOF;
    }
    return reader->encoding == TEXT_UTF16_BIG ? first << 8 | second : second << 8 | first;
}

static void append_utf16(text_reader *reader, const char *limit)
{
    while (reader->end + LONGEST_CHARACTER <= limit) {
        int code = read_unit(reader);
        if (code >= 0xD800 && code <= 0xDFFF) {
            int low = code < 0xDC00 ? read_unit(reader) : EOF;
            if (low >= 0xDC00 && low <= 0xDFFF)
                code = 0x10000 + ((code - 0xD800) << 10) + (low - 0xDC00);
            else
                reader->malformed = true;
        }
        if (reader->malformed)
            *reader->end++ = '\0'; /* so that the fault is reported on its own line */
        if (reader->malformed || code == EOF) {
            reader->exhausted = true;
            return;
        }
        append_character(reader, (uint32_t)code);
    }
}

/* Without a mark, UTF-16 shows in the zero byte of its first character. */
static void detect_encoding(text_reader *reader)
{
    uint8_t start[2];
    size_t count = fread(start, 1, sizeof start, reader->stream);
    reader->encoding = TEXT_UTF8;
    if (count == 2 && start[0] == 0xFF && start[1] == 0xFE) {
        reader->encoding = TEXT_UTF16_LITTLE;
    } else if (count == 2 && start[0] == 0xFE && start[1] == 0xFF) {
        reader->encoding = TEXT_UTF16_BIG;
    } else if (count == 2 && (start[0] == 0) != (start[1] == 0)) {
        reader->encoding = start[0] ? TEXT_UTF16_LITTLE : TEXT_UTF16_BIG;
        append_character(reader, (uint32_t)(start[0] | start[1]));
    } else {
        memcpy(reader->end, start, count);
        reader->end += count;
    }
}

/* Moves the unfinished line to the front of the buffer and reads on. */
static bool refill(text_reader *reader)
{
    size_t kept = (size_t)(reader->end - reader->unread);
    memmove(reader->buffer, reader->unread, kept);
    reader->unread = reader->buffer;
    reader->end = reader->buffer + kept;
    const char *limit = reader->end + CHUNK_SIZE;

    if (reader->encoding == TEXT_UNDETECTED)
        detect_encoding(reader);
    if (reader->encoding == TEXT_UTF8) {
        reader->end += fread(reader->end, 1, (size_t)(limit - reader->end), reader->stream);
        reader->exhausted = reader->end < limit;
    } else {
        append_utf16(reader, limit);
    }
    *reader->end = '\0';
    return !ferror(reader->stream) || fail_with_errno(reader);
}

/* Returns the next line, without its ending. Null at the end of the file, and on failure. */
static char *take_line(text_reader *reader)
{
    size_t length;
    for (;;) {
        if (reader->after_return && reader->unread < reader->end) {
            reader->unread += *reader->unread == '\n';
            reader->after_return = false;
        }
        length = strcspn(reader->unread, "\r\n");
        if (reader->unread + length < reader->end || reader->exhausted || length > TEXT_LINE_LIMIT)
            break;
        if (!refill(reader))
            return NULL;
    }
    if (reader->unread == reader->end)
        return NULL;

    char *line = reader->unread;
    char *ending = line + length;
    const char *advice =
        reader->line == 0 ? signature_advice(line, (size_t)(reader->end - line)) : NULL;
    reader->line++;
    if (advice)
        text_fail(reader, "%s", advice);
    else if (length > TEXT_LINE_LIMIT)
        text_fail(reader, "the line is longer than %d bytes", TEXT_LINE_LIMIT);
    else if (reader->malformed && ending + 1 == reader->end && *ending == '\0')
        text_fail(reader, "the file starts as UTF-16, but this is not a UTF-16 character");
    else if (ending < reader->end && *ending == '\0')
        text_fail(reader, "a zero byte: this is not UTF-8 or UTF-16 text");
    if (text_failed(reader))
        return NULL;

    reader->after_return = *ending == '\r';
    reader->unread = ending < reader->end ? ending + 1 : ending;
    while (ending > line && ending[-1] == CONTROL_Z)
        ending--;
    *ending = '\0';
    return line;
}

bool text_next_line(text_reader *reader)
{
    static const char mark[] = "\xEF\xBB\xBF";

    reader->cursor = NULL;
    while (!text_failed(reader)) {
        char *line = take_line(reader);
        if (!line)
            break;
        /* On any line, because files get joined end to end. */
        while (strncmp(line, mark, sizeof mark - 1) == 0)
            line += sizeof mark - 1;
        char *comment = reader->comment ? strchr(line, reader->comment) : NULL;
        if (comment)
            *comment = '\0';
        line = text_skip_blanks(line);
        if (*line) {
            reader->cursor = line;
            return true;
        }
    }
    return false;
}
