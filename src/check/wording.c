#include "check/wording.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdlib.h>

enum {
    SHOWN_NAME_BYTES = 64,
    LONGEST_CHARACTER = 4
};

static const char transaction_prefix[] = "T";
static const char location_prefix[] = "x";

const char *history_verb_name(history_verb verb)
{
    static const char *const names[] = {"begin", "read", "write", "commit", "abort"};
    return names[verb];
}

__attribute__((format(printf, 1, 2))) static phrase phrase_of(const char *format, ...)
{
    phrase phrase;
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(phrase.text, sizeof phrase.text, format, arguments);
    va_end(arguments);
    return phrase;
}

static phrase shorten(const char *name)
{
    phrase shown = {{0}};
    size_t length = 0;
    for (; *name; name++) {
        unsigned char byte = (unsigned char)*name;
        bool inside_character = (byte & 0xC0) == 0x80;
        if (length >= SHOWN_NAME_BYTES + (inside_character ? LONGEST_CHARACTER : 0))
            return phrase_of("%s...", shown.text);
        if (byte < ' ' || byte == 0x7F)
            length += (size_t)snprintf(shown.text + length, sizeof "\\xFF", "\\x%02X", byte);
        else
            shown.text[length++] = *name;
    }
    return shown;
}

phrase wording_transaction(const history *history, uint64_t number)
{
    return history->namer ? shorten(history->namer(history->transaction_names, number))
                          : phrase_of("%s%" PRIu64, transaction_prefix, number);
}

phrase wording_location(const history *history, uint64_t number)
{
    return history->namer ? shorten(history->namer(history->location_names, number))
                          : phrase_of("%s%" PRIu64, location_prefix, number);
}

static phrase wording_value(uint64_t value, bool negative)
{
    return negative ? phrase_of("%" PRId64, (int64_t)value) : phrase_of("%" PRIu64, value);
}

phrase wording_subject(const history *history, uint32_t index)
{
    uint32_t transaction = history->events[index].transaction;
    return wording_transaction(history,
                               numbering_number(&history->transaction_numbers, transaction));
}

phrase wording_action(const history *history, uint32_t index)
{
    const event *event = &history->events[index];
    const char *verb = history_verb_name(event->verb);
    if (!history_verb_accesses(event->verb))
        return phrase_of("%ss (line %" PRIu32 ")", verb, event->line);
    uint64_t location = numbering_number(&history->location_numbers, event->location);
    return phrase_of("%ss %s = %s (line %" PRIu32 ")", verb,
                     wording_location(history, location).text,
                     wording_value(event->value, event->negative).text, event->line);
}

FILE *explanation_open(history *history)
{
    free(history->explanation);
    history->explanation = NULL;
    return open_memstream(&history->explanation, &history->explanation_size);
}

void explanation_close(history *history, FILE *stream, history_verdict verdict)
{
    bool written = stream && !ferror(stream);
    bool closed = stream && fclose(stream) == 0;
    history->verdict = written && closed && history->explanation ? verdict : HISTORY_NO_MEMORY;
}

void explain(history *history, history_verdict verdict, const char *format, ...)
{
    FILE *stream = explanation_open(history);
    if (stream) {
        va_list arguments;
        va_start(arguments, format);
        (void)vfprintf(stream, format, arguments);
        va_end(arguments);
    }
    explanation_close(history, stream, verdict);
}

const char *history_explanation(const history *history)
{
    if (history->verdict == HISTORY_NO_MEMORY)
        return "out of memory";
    return history->verdict == HISTORY_OPAQUE ? "" : history->explanation;
}

static void print_name(const history *history, FILE *stream, const void *names, const char *prefix,
                       uint64_t number)
{
    if (history->namer)
        (void)fprintf(stream, "%s ", history->namer(names, number));
    else
        (void)fprintf(stream, "%s%" PRIu64 " ", prefix, number);
}

bool history_print(const history *history, FILE *stream)
{
    for (uint32_t index = 0; index < history->event_count; index++) {
        const event *event = &history->events[index];
        print_name(history, stream, history->transaction_names, transaction_prefix,
                   numbering_number(&history->transaction_numbers, event->transaction));
        (void)fputs(history_verb_name(event->verb), stream);
        if (history_verb_accesses(event->verb)) {
            (void)fputc(' ', stream);
            print_name(history, stream, history->location_names, location_prefix,
                       numbering_number(&history->location_numbers, event->location));
            (void)fputs(wording_value(event->value, event->negative).text, stream);
        }
        (void)fputc('\n', stream);
    }
    return fflush(stream) == 0 && !ferror(stream);
}
